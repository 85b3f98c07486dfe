-- Unscheduled removals that match an installation, each classed as wear-out or not.
-- removed_at: When it came off, UTC.
-- failure_code: From the removal log.
-- wear_out: It counts as wear-out.
-- outcome: wear_out, infant or excluded_code.
-- reason: Why it is classed so.
-- flights: The life's flights at removal.
-- hours: The life's flying hours at removal.
CREATE VIEW removals AS
SELECT part_number, serial_number, life, ended_at AS removed_at, failure_code, outcome = 'wear_out' AS wear_out,
    outcome, reason, flights, hours
FROM lives WHERE ended_at IS NOT NULL;

-- Each part number's record, with its mean time between unscheduled removals.
-- installed: Parts now installed.
-- hours: Flying hours of all its parts while the removal log ran.
-- mtbur_hours: Those hours over the unscheduled removals of the same lives; NULL with none.
-- reason: Why it uses that method.
CREATE VIEW part_number_summary AS
SELECT part_number,
    count(*) FILTER (WHERE outcome = 'installed') AS installed,
    count(*) FILTER (WHERE outcome = 'wear_out') AS wear_out_removals,
    count(*) FILTER (WHERE outcome IN ('infant', 'excluded_code')) AS other_removals,
    round(sum(covered_hours), 6) AS hours,
    round(sum(covered_hours) / nullif(count_if(removal_counts AND hours IS NOT NULL), 0), 6) AS mtbur_hours,
    method, method_choices.reason
FROM lives LEFT JOIN method_choices USING (part_number)
GROUP BY part_number, method, method_choices.reason;
