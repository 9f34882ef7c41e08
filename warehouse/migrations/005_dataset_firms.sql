create table firm (
    firm_id varchar not null,
    name varchar,
    country varchar,
    sector varchar,
    sic varchar,
    naics varchar,
    industry varchar,
    owner_type varchar,
    load_id integer
);

create table firm_year (
    firm_id varchar not null,
    year integer not null,
    revenue double,
    employees double,
    materials double,
    wages double,
    tangible_assets double,
    intangible_assets double,
    total_assets double,
    sales double,
    cost_of_goods double,
    investment double,
    rd_spending double,
    rd_stock double,
    market_value double,
    real_value_added double,
    real_materials double,
    real_capital double,
    patents double,
    corrected_citations double,
    self_flow double,
    intra_flow double,
    inter_flow double,
    real_rd_m double,
    stock_return double,
    foreign_share double,
    currency varchar,
    filing_currency varchar,
    filing_rate double,
    filing_unit varchar,
    closing_date date,
    months bigint,
    consolidation varchar,
    load_id integer
);

create table ownership (
    firm_id varchar not null,
    year integer not null,
    owner_id varchar not null,
    owner_country varchar,
    share double,
    total_share double,
    share_as_written varchar,
    owner_name varchar,
    load_id integer
);

create table firm_code (
    firm_id varchar not null,
    code_type varchar not null,
    firm_code varchar not null,
    load_id integer
);

create table firm_assignee (
    firm_id varchar not null,
    assignee_id varchar not null,
    load_id integer
);

create table firm_patent_class (
    firm_id varchar not null,
    year integer not null,
    class_code varchar not null,
    patents double,
    load_id integer
);

create table firm_segment (
    firm_id varchar not null,
    market varchar not null,
    sales double,
    load_id integer
);

create table deflator (
    country varchar not null,
    sector varchar not null,
    year integer not null,
    output_price double,
    investment_price double,
    load_id integer
);

create table exchange_rate (
    currency varchar not null,
    year integer not null,
    per_usd double,
    load_id integer
);

create table official_total (
    country varchar not null,
    year integer not null,
    currency varchar,
    revenue double,
    revenue_small double,
    revenue_medium double,
    revenue_large double,
    foreign_revenue double,
    load_id integer
);

create table sector (
    sector varchar not null,
    name varchar,
    division varchar,
    load_id integer
);

create table division_intensity (
    division varchar not null,
    intensity varchar,
    load_id integer
);

create table concordance (
    from_scheme varchar not null,
    from_code varchar not null,
    to_scheme varchar not null,
    to_code varchar not null,
    weight double,
    load_id integer
);

create table io_industry (
    io_table varchar not null,
    industry varchar not null,
    name varchar,
    scheme varchar,
    output_m double,
    currency varchar,
    load_id integer
);

create table io_flow (
    io_table varchar not null,
    supplier varchar not null,
    customer varchar not null,
    value_m double,
    load_id integer
);

create table sector_link (
    sector varchar not null,
    other_sector varchar not null,
    closeness double,
    io_share double,
    load_id integer
);

create table class_citation (
    citing_class varchar not null,
    cited_class varchar not null,
    citations double,
    load_id integer
);

create table stored_productivity (
    run_id bigint not null,
    firm_id varchar not null,
    year integer not null,
    log_tfp double,
    log_tfp_winsorised double,
    labour_elasticity double,
    capital_elasticity double,
    markup double,
    marginal_cost double,
    log_physical_tfp double
);

-- Eurostat's high-tech aggregation of NACE Rev. 2, at two digits.
insert into division_intensity (intensity, division)
select intensity, unnest(string_split(divisions, ' ')) from (values
    ('High', '21 26'),
    ('Medium-high', '20 27 28 29 30'),
    ('Medium-low', '19 22 23 24 25 33'),
    ('Low', '10 11 12 13 14 15 16 17 18 31 32')
) as listed (intensity, divisions);

create table firm_setting (
    first_firm_year integer,
    last_firm_year integer,
    first_division bigint,
    last_division bigint,
    min_employees bigint not null check (min_employees >= 0),
    drop_impossible_firms boolean not null,
    drop_unit_switches boolean not null,
    outlier_share double not null check (outlier_share between 0 and 0.1),
    labour_input varchar check (labour_input in ('wages', 'employees')),
    capital_has_intangibles boolean not null,
    price_year integer not null,
    ownership_carry_years integer not null check (ownership_carry_years between 0 and 1000)
);
insert into firm_setting values (null, null, 10, 33, 10, true, true, 0.001, null, true, 2010, 0);

create table closeness_setting (
    closeness_first_year integer,
    closeness_last_year integer,
    closeness_weights varchar check (closeness_weights in ('rd', 'patents', 'equal')),
    sector_scheme varchar not null,
    io_table varchar,
    io_across_divisions boolean not null,
    firm_rd_depreciation double not null check (firm_rd_depreciation > 0 and firm_rd_depreciation < 1),
    firm_rd_growth double not null check (firm_rd_growth >= 0)
);
insert into closeness_setting values (null, null, null, 'nace2', null, false, 0.15, 0.05);
