with counted as (
    select application_year, cast(grant_year - application_year as bigint) as lag_years, count(*) as patents
    from patent_profile
    where application_year is not null and grant_year is not null
    group by 1, 2
)

select application_year, lag_years, patents, patents / sum(patents) over (partition by application_year) as share
from counted
