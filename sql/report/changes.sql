-- What has happened to parts since the last run.
WITH before AS (
    FROM part_rul_history WHERE as_of_date < (SELECT as_of_date FROM run) QUALIFY as_of_date = max(as_of_date) OVER ()
), since AS (
    SELECT max(as_of) AS since FROM before
)
SELECT i.tail_number, i.position, part_number, serial_number,
    if(ended_at = removed_at, 'Unscheduled removal' || coalesce(', code ' || failure_code, ''), 'Taken off') AS change
FROM installations AS i JOIN lives USING (part_number, serial_number, life), since WHERE removed_at > since
UNION ALL
SELECT tail_number, position, part_number, serial_number, 'Fitted' FROM installations, since WHERE installed_at > since
UNION ALL
SELECT p.tail_number, p.position, part_number, serial_number,
    format('Forecast by {}, was by {}', coalesce(p.method, 'no method'), coalesce(b.method, 'no method'))
FROM part_rul AS p JOIN before AS b USING (part_number, serial_number) WHERE p.method IS DISTINCT FROM b.method
ORDER BY 1, 2, 5 DESC, 4;
