-- What to do. The two most pressing of each kind come first, so that a long list of one kind hides no other.
-- A part that has an alert and is also to be changed is listed once, at the alert's urgency.
WITH alerted AS (
    SELECT level, tail_number, position, part_number, serial_number, raised_at, concat(
        upper(level[1]), level[2:], ' since ', strftime(raised_at, '%-d %b %Y'),
        coalesce('. ' || evidence, ': ' || indicator || '.', '.')
    ) AS words
    FROM report_alerts WHERE active
), due AS (
    FROM report_due WHERE in_plan
), actions AS (
    SELECT 'inspect' AS kind, level, tail_number, position, part_number, serial_number, words AS reason,
        NULL::DATE AS due_on, status, epoch(raised_at) AS weight
    FROM alerted ANTI JOIN (FROM due WHERE action = 'advised') USING (part_number, serial_number)
    LEFT JOIN (SELECT part_number, serial_number, tail_number, position, status FROM part_rul)
        USING (part_number, serial_number, tail_number, position)
    UNION ALL
    SELECT action, level, due.tail_number, due.position, due.part_number, due.serial_number,
        concat_ws(' ', words, reason), due_on, status, expected_saving
    FROM due LEFT JOIN alerted
        ON action = 'advised' AND alerted.part_number = due.part_number AND alerted.serial_number = due.serial_number
    UNION ALL
    SELECT 'shortage', NULL, NULL, NULL, part_number, NULL,
        format('The stock of {} is {} short of what is needed to the end of {}.',
            max(stock), max(shortfall), strftime(max(month), '%B')),
        NULL, min(status), max(shortfall)
    FROM spares_plan WHERE shortfall > 0 AND month <= (SELECT max(until) FROM replacement_plan) GROUP BY part_number
), ranked AS (
    SELECT *,
        list_position(['overdue', 'alarm', 'warning', 'advised', 'due', 'no_spare', 'shortage'], coalesce(level, kind))
            AS urgency,
        row_number() OVER (
            PARTITION BY coalesce(level, kind) ORDER BY due_on, weight DESC, tail_number, position, part_number
        ) AS place
    FROM actions
)
SELECT * EXCLUDE (weight) REPLACE (coalesce(urgency, 3) AS urgency), count(*) OVER () AS actions
FROM ranked ORDER BY place > 2, coalesce(urgency, 3), place, level LIMIT $most;
