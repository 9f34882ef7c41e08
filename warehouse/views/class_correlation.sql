with scaled as (
    select space, firm_id, code, share / sqrt(sum(share * share) over (partition by space, code)) as part
    from firm_position
)

select own.space, own.code, other.code as other_code, sum(own.part * other.part) as correlation
from scaled as own
join scaled as other on own.space = other.space and own.firm_id = other.firm_id
group by own.space, own.code, other.code
