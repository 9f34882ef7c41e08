-- The families' repeats are found apart from the main query, which then needs no sort while that setting is off.
with family_repeat as (
    select cited_id, citing_id, true as is_repeat
    from (
        select
            cited_id,
            citing_id,
            row_number() over (partition by cited_id, citing.family_id order by citing.grant_date, citing_id) as place
        from (
            select patent.* from patent cross join citation_setting where first_per_family and family_id is not null
        ) as citing
        join citation on citing.patent_id = citing_id
        join patent as cited on cited.patent_id = cited_id
        where citing.grant_date > cited.grant_date and not coalesce(citing.is_withdrawn, false)
    ) as ranked
    where place > 1
)

select
    cited_id,
    citing_id,
    date_diff('day', cited.grant_date, citing.grant_date) as duration_days,
    case
        when cited.patent_id is null then 'the cited patent is unknown'
        when citing.patent_id is null then 'the citing patent is unknown'
        when cited.is_withdrawn or citing.is_withdrawn then 'a patent was withdrawn'
        when cited.grant_date is null or citing.grant_date is null then 'a grant date is unknown'
        when citing.grant_date <= cited.grant_date then 'not later than the cited patent'
        when citing.grant_date > censor_date then 'after the censoring date'
        when exclude_within_family and citing.family_id = cited.family_id then 'within a family'
        when is_repeat then 'not the first from its family'
    end as exclusion
from citation
left join patent as cited on cited.patent_id = cited_id
left join patent as citing on citing.patent_id = citing_id
left join family_repeat using (cited_id, citing_id)
cross join citation_setting
