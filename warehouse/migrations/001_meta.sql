create schema meta;

create table meta.format (
    version integer not null,
    definitions_sha256 varchar
);
insert into meta.format values (0, null);

create table meta.dataset (
    dataset varchar primary key,
    is_simulated boolean not null,
    created_at timestamp not null
);

create table meta.load (
    load_id integer primary key,
    dataset varchar not null,
    source varchar not null,
    request varchar not null,
    project varchar,
    options varchar not null,
    fingerprint varchar not null,
    overwrites boolean not null,
    rows_read bigint not null,
    rows_kept bigint not null,
    rows_set_aside bigint not null,
    is_current boolean not null,
    version varchar not null,
    loaded_at timestamp not null
);

create table meta.load_file (
    load_id integer not null,
    file varchar not null,
    sha256 varchar not null,
    bytes bigint not null,
    rows_read bigint not null,
    rows_kept bigint not null,
    rows_set_aside bigint not null
);

create table meta.load_table (
    load_id integer not null,
    table_name varchar not null,
    column_names varchar not null,
    rows_written bigint not null
);

create table meta.load_note (
    load_id integer not null,
    note varchar not null,
    occurrences bigint
);

create table meta.set_aside (
    load_id integer not null,
    file varchar not null,
    line bigint not null,
    reason varchar not null,
    content varchar not null
);

create table meta.overlap (
    dataset varchar not null,
    table_name varchar not null,
    load_id integer,
    content varchar not null
);

create table meta.run (
    run_id integer primary key,
    dataset varchar not null,
    study varchar not null,
    title varchar not null,
    options varchar not null,
    settings varchar not null,
    seed bigint,
    remarks varchar not null,
    notes varchar not null,
    version varchar not null,
    ran_at timestamp not null
);

create table meta.run_input (
    run_id integer not null,
    table_name varchar not null,
    checksum varchar not null
);

create table meta.run_load (
    run_id integer not null,
    load_id integer not null
);

create table meta.model (
    run_id integer not null,
    model varchar not null,
    method varchar,
    nobs bigint,
    converged boolean,
    failure varchar,
    result varchar
);

create table meta.estimate (
    run_id integer not null,
    study varchar not null,
    model varchar not null,
    term varchar not null,
    estimate double,
    std_error double,
    p_value double,
    covariance_kind varchar not null,
    dataset varchar not null,
    is_simulated boolean not null
);

create table meta.statistic (
    run_id integer not null,
    study varchar not null,
    model varchar not null,
    statistic varchar not null,
    value double,
    p_value double,
    dataset varchar not null,
    is_simulated boolean not null
);

create table meta.run_output (
    run_id integer not null,
    position integer not null,
    kind varchar not null,
    name varchar not null,
    content varchar not null
);
