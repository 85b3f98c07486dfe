-- What the report's queries share.
-- Six digits are more than a page shows, and keep it small.
CREATE OR REPLACE TEMP MACRO significant(x) AS printf('%.6g', x::DOUBLE)::DOUBLE;

-- The run to compare with: the last earlier one that was issued, or else the last that was replayed.
SET VARIABLE report_last_run = (
    SELECT coalesce(max(as_of) FILTER (NOT replayed), max(as_of))
    FROM system_rul_history WHERE as_of_date < (SELECT as_of_date FROM run)
);
