select * from stored_productivity where run_id = (select max(run_id) from stored_productivity)
