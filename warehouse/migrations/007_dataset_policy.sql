create table country_region (
    region_set varchar not null,
    country varchar not null,
    region varchar,
    load_id integer
);
insert into country_region (region_set, country, region) values
    ('standard', 'USA', 'US'), ('standard', 'JPN', 'Japan'), ('standard', 'CHN', 'China'),
    ('standard', 'BRA', 'Brazil'), ('standard', 'IND', 'India');
insert into country_region (region_set, country, region)
select 'standard', unnest(string_split(
    'AUT BEL BGR CHE CYP CZE DEU DNK ESP EST FIN FRA GBR GRC HRV HUN IRL ISL ITA LTU LUX LVA MLT NLD NOR POL PRT ROU SVK SVN SWE TUR', ' '
)), 'Europe';

create table patenting_industry (
    scheme varchar not null,
    code varchar not null,
    sector bigint,
    load_id integer
);
insert into patenting_industry (scheme, code, sector)
select 'isic4', unnest(range(10, 34) || range(58, 64) || range(69, 76))::varchar, 1
union all
select 'isic3', unnest(range(15, 38) || [64, 71, 72, 73, 74])::varchar, 1;

create table world_io_industry (
    scheme varchar not null,
    year integer not null,
    country varchar not null,
    industry varchar not null,
    classification varchar,
    division varchar,
    output_usd_m double,
    value_added_usd_m double,
    load_id integer
);

create table world_io_flow (
    scheme varchar not null,
    year integer not null,
    exporter varchar not null,
    industry varchar not null,
    importer varchar not null,
    value_usd_m double,
    load_id integer
);

create table supplied_region_trade (
    region_set varchar not null,
    year integer not null,
    origin varchar not null,
    destination varchar not null,
    sector bigint not null,
    value_usd_m double,
    load_id integer
);

create table supplied_region_year (
    region_set varchar not null,
    year integer not null,
    region varchar not null,
    gdp_usd double,
    labour double,
    rd_to_gdp double,
    price_level double,
    patent_fee_usd double,
    load_id integer
);

create table supplied_sector_year (
    year integer not null,
    sector bigint not null,
    value_added_share double,
    load_id integer
);

create table policy_setting (
    home_region varchar not null,
    europe_region varchar,
    rd_regions varchar not null,
    rest_region varchar not null,
    world_table varchar,
    min_sector_probability double not null check (min_sector_probability between 0 and 1),
    min_prediction_families integer not null check (min_prediction_families > 0),
    wipo_offices varchar,
    wipo_comparison_offices varchar not null
);
insert into policy_setting values ('US', 'Europe', 'US,Europe,Japan', 'RoW', null, 0.5, 20, 'IND', 'CHN,BRA,RUS,MEX');

create table patent_filing (
    patent_id varchar not null,
    office varchar,
    priority_year integer,
    is_granted boolean,
    applicants bigint,
    inventors bigint,
    citing_families bigint,
    load_id integer
);

create table patent_fee (
    patent_id varchar not null,
    country varchar not null,
    load_id integer
);

create table class_industry (
    class_code varchar not null,
    industry varchar not null,
    probability double,
    load_id integer
);

create table office_filing (
    office varchar not null,
    origin varchar not null,
    year integer not null,
    applications double,
    load_id integer
);

create table supplied_region_patent (
    region_set varchar not null,
    year integer not null,
    origin varchar not null,
    destination varchar not null,
    families double,
    load_id integer
);

create table policy_target (
    year integer not null,
    moment varchar not null,
    value double,
    load_id integer
);

create table supplied_parameter (
    calibration varchar not null,
    region_set varchar not null,
    year integer not null,
    parameter varchar not null,
    region varchar not null,
    destination varchar not null,
    value double,
    load_id integer
);

create table stored_parameter (
    run_id bigint not null,
    calibration varchar not null,
    region_set varchar not null,
    year integer not null,
    parameter varchar not null,
    region varchar not null,
    destination varchar not null,
    value double
);
