create table country_year (
    country varchar not null,
    year integer not null,
    tfp double,
    gdp_usd_m double,
    gdp_current_usd_m double,
    capital_usd_m double,
    population_m double,
    employment_m double,
    human_capital double,
    labour_share double,
    imports_to_gdp double,
    imports_to_gdp_lag double,
    rd_spending_usd_m double,
    rd_to_gdp double,
    domestic_rd_stock double,
    foreign_rd_stock double,
    load_id integer
);

create table country_indicator (
    country varchar not null,
    year integer not null,
    indicator varchar not null,
    indicator_name varchar,
    value double,
    load_id integer
);

create table trade_flow (
    exporter varchar not null,
    importer varchar not null,
    year integer not null,
    value_usd_m double,
    load_id integer
);

create table product_trade_flow (
    exporter varchar not null,
    importer varchar not null,
    year integer not null,
    product varchar not null,
    value_usd_m double,
    quantity_tonnes double,
    load_id integer
);

create table rd_setting (
    depreciation_rate double not null check (depreciation_rate >= 0 and depreciation_rate < 1),
    max_gap_years integer not null check (max_gap_years between 0 and 9),
    base_year integer,
    first_year integer,
    last_year integer,
    constant_partners boolean not null
);
insert into rd_setting values (0.05, 0, null, null, null, false);
