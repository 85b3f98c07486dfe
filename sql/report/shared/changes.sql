-- What has happened to parts since the last run.
WITH last_run AS (
    SELECT getvariable('report_last_run') AS since
), before AS (
    SELECT part_number, serial_number, method FROM part_rul_history, last_run WHERE as_of = since
)
SELECT i.tail_number, i.position, part_number, serial_number,
    if(ended_at = removed_at, 'unscheduled removal', 'taken off') AS change,
    if(ended_at = removed_at, 'code ' || failure_code, NULL) AS detail
FROM installations AS i JOIN lives USING (part_number, serial_number, life), last_run WHERE removed_at > since
UNION ALL
SELECT tail_number, position, part_number, serial_number, 'fitted', NULL
FROM installations, last_run WHERE installed_at > since
UNION ALL
SELECT tail_number, position, part_number, serial_number, 'new method',
    format('by {}, was by {}', coalesce(p.method, 'no method'), coalesce(b.method, 'no method'))
FROM part_rul AS p JOIN before AS b USING (part_number, serial_number) WHERE p.method IS DISTINCT FROM b.method
ORDER BY change DESC, tail_number, position, serial_number;
