-- Each part number's record, its method, and what its life model says of it.
SELECT s.* EXCLUDE (mtbur_hours), r.* EXCLUDE (part_number, mtbur_hours),
    coalesce(r.mtbur_hours, s.mtbur_hours) AS mtbur_hours
FROM part_number_summary AS s LEFT JOIN part_reliability AS r USING (part_number);
