create table security_month (
    permno varchar not null,
    year integer not null,
    month bigint not null,
    stock_return double,
    delisting_return double,
    delisting_code bigint,
    price double,
    market_value_usd_m double,
    permco varchar,
    cusip varchar,
    is_ordinary boolean,
    load_id integer
);

create table firm_security (
    firm_id varchar not null,
    permno varchar not null,
    first_date date not null,
    last_date date,
    load_id integer
);

create table market_month (
    year integer not null,
    month bigint not null,
    sp500_return double,
    value_weighted_return double,
    load_id integer
);

create table market_year (
    year integer not null,
    market_return double,
    cpi double,
    load_id integer
);

create table sic_industry (
    scheme varchar not null,
    prefix varchar not null,
    industry varchar,
    is_high_tech boolean,
    load_id integer
);

create table stored_intensity (
    run_id bigint not null,
    fit varchar not null,
    firm_id varchar not null,
    year integer not null,
    constant double,
    log_observable double,
    log_latent double
);

insert into sic_industry (scheme, industry, is_high_tech, prefix)
select scheme, industry, is_high_tech, unnest(string_split(prefixes, ' ')) from (values
    ('hall_mairesse', 'Paper and printing', false, '26 27'),
    ('hall_mairesse', 'Chemicals', false, '28'),
    ('hall_mairesse', 'Rubber and plastics', false, '30'),
    ('hall_mairesse', 'Wood and miscellaneous', false, '24 25 32 39'),
    ('hall_mairesse', 'Primary metals', false, '33'),
    ('hall_mairesse', 'Fabricated metals', false, '34'),
    ('hall_mairesse', 'Machinery', false, '35'),
    ('hall_mairesse', 'Electrical machinery', true, '36'),
    ('hall_mairesse', 'Autos', false, '371'),
    ('hall_mairesse', 'Aircraft and other transport', true, '37'),
    ('hall_mairesse', 'Textiles and leather', false, '22 23 31'),
    ('hall_mairesse', 'Pharmaceuticals', true, '283'),
    ('hall_mairesse', 'Food', false, '20 21'),
    ('hall_mairesse', 'Computers and instruments', true, '357 38'),
    ('hall_mairesse', 'Oil', false, '29'),
    ('hall_mairesse', 'Non-manufacturing', false, '0 1 4 5 6 7 8 9'),
    ('paper', 'Aircraft', true, '372 373 374 375 376 379'),
    ('paper', 'Pharmaceuticals', true, '2834'),
    ('paper', 'Computers', true, '357'),
    ('paper', 'Software', true, '7372'),
    ('paper', 'Defence', true, '381'),
    ('paper', 'Oil', false, '29')
) as listed (scheme, industry, is_high_tech, prefixes);

create table innovation_setting (
    innovation_first_year integer,
    innovation_last_year integer,
    industry_scheme varchar not null,
    knowledge_depreciation double not null check (knowledge_depreciation >= 0 and knowledge_depreciation < 1),
    leader_share double not null check (leader_share between 0 and 1),
    named_leaders varchar,
    market_index varchar not null check (market_index in ('sp500', 'value_weighted')),
    min_return_months integer not null check (min_return_months between 1 and 12),
    missing_delisting_return double not null check (missing_delisting_return between -1 and 0)
);
insert into innovation_setting values (null, null, 'paper', 0.15, 0.5, null, 'sp500', 12, -0.3);
