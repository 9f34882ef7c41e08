with profile as (
    select * from patent_profile
),

bases as (
    select region, subcategory, count(*) as base from profile where is_in_period group by region, subcategory
),

ranked as (
    select
        cited_id,
        citing_id,
        duration_days,
        row_number() over (partition by cited_id order by duration_days, citing_id) as citation_rank
    from citation_status
    where exclusion is null
),

shared_assignee as (
    select distinct cited_id, citing_id, true as is_shared
    from patent_assignee as cited
    join citation on cited.patent_id = cited_id
    join patent_assignee as citing on citing.patent_id = citing_id and citing.assignee_id = cited.assignee_id
)

select
    cited_id,
    citing_id,
    citation_rank,
    duration_days,
    cited.censor_days,
    cited.is_at_risk,
    cited.grant_year as cited_year,
    citing.grant_year as citing_year,
    cited.country as cited_country,
    citing.country as citing_country,
    cited.region as cited_region,
    citing.region as citing_region,
    cited.category as cited_category,
    cited.class_code as cited_class,
    citing.class_code as citing_class,
    coalesce(is_shared, cited.assignee_id = citing.assignee_id, false) as is_self_citation,
    cited.class_code = citing.class_code as is_same_class,
    case when citing.region is not null and citing.subcategory is not null then coalesce(base, 0) end as base
from ranked
join profile as cited on cited.patent_id = cited_id
join profile as citing on citing.patent_id = citing_id
left join bases on bases.region = citing.region and bases.subcategory = citing.subcategory
left join shared_assignee using (cited_id, citing_id)
