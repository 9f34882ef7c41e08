create table patent (
    patent_id varchar not null,
    patent_type varchar,
    title varchar,
    grant_date date,
    grant_year integer,
    application_id varchar,
    application_date date,
    application_year integer,
    impossible_date varchar,
    publication_date date,
    country varchar,
    us_state varchar,
    assignee_id varchar,
    assignee_type bigint,
    family_id varchar,
    extended_family_id varchar,
    claims bigint,
    uspc varchar,
    ipc varchar,
    cpc varchar,
    subcategory bigint,
    is_withdrawn boolean,
    is_at_risk boolean,
    load_id integer
);

create table citation (
    citing_id varchar not null,
    cited_id varchar not null,
    cited_by varchar,
    load_id integer
);

create table patent_inventor (
    patent_id varchar not null,
    sequence bigint not null,
    inventor_id varchar,
    first_name varchar,
    last_name varchar,
    city varchar,
    country varchar,
    location_id varchar,
    load_id integer
);

create table patent_assignee (
    patent_id varchar not null,
    assignee_id varchar not null,
    sequence bigint,
    country varchar,
    location_id varchar,
    load_id integer
);

create table assignee (
    assignee_id varchar not null,
    name varchar,
    assignee_type bigint,
    load_id integer
);

create table location (
    location_id varchar not null,
    city varchar,
    state varchar,
    country varchar,
    country_as_written varchar,
    latitude double,
    longitude double,
    load_id integer
);

create table patent_class (
    patent_id varchar not null,
    scheme varchar not null,
    class_code varchar not null,
    sequence bigint,
    load_id integer
);

create table patent_statistic (
    patent_id varchar not null,
    citations_made bigint,
    citations_received bigint,
    citations_received_2006 bigint,
    truncation_weight double,
    share_citing_recent double,
    generality double,
    originality double,
    forward_lag_years double,
    backward_lag_years double,
    self_made_upper double,
    self_made_lower double,
    self_received_upper double,
    self_received_lower double,
    load_id integer
);

create table patent_value (
    patent_id varchar not null,
    grant_date date,
    application_date date,
    value_usd_m double,
    value_1982_usd_m double,
    citations_received bigint,
    load_id integer
);

create table patent_firm (
    patent_id varchar not null,
    code_type varchar not null,
    firm_code varchar not null,
    load_id integer
);

create table assignee_firm (
    assignee_id varchar not null,
    code_type varchar not null,
    firm_code varchar not null,
    spell bigint not null,
    first_year integer,
    last_year integer,
    firm_name varchar,
    load_id integer
);

-- The regions of Griffith, Lee and Van Reenen (2007).
create table citation_region (country varchar not null, region varchar, load_id integer);
insert into citation_region (country, region) values
    ('DEU', 'DE'), ('FRA', 'FR'), ('GBR', 'GB'), ('JPN', 'JP'), ('USA', 'US');
insert into citation_region (country, region)
select unnest(string_split('AUT BEL DNK ESP FIN GRC IRL ITA LUX NLD PRT SWE', ' ')), 'EU';

create table citation_setting (
    censor_date date,
    first_cohort_year integer not null,
    exclude_within_family boolean not null,
    first_per_family boolean not null,
    class_scheme varchar check (class_scheme in ('uspc', 'cpc', 'ipc')),
    other_region varchar not null,
    country_seed bigint not null
);
insert into citation_setting values (null, 1975, false, false, null, 'RW', 2007);
