select * from stored_intensity where run_id = (select max(run_id) from stored_intensity)
