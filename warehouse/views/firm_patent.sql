select firm_id, patent_id from patent_firm_link join firm_code using (code_type, firm_code)
union
select firm_id, patent_id from patent join firm_assignee using (assignee_id)
union
select firm_id, patent_id from patent_assignee join firm_assignee using (assignee_id)
