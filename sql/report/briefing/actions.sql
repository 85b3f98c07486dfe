-- What to do. The two most pressing of each kind come first, so that a long list of one kind hides no other.
WITH actions AS (
    SELECT level AS kind, tail_number, position, part_number, serial_number,
        concat(upper(level[1]), level[2:], ' since ', strftime(raised_at, '%-d %b %Y'),
            coalesce('. ' || evidence, ': ' || indicator || '.', '.')) AS reason,
        NULL::DATE AS due_on, NULL AS status, epoch(raised_at) AS weight
    FROM report_alerts WHERE active
    UNION ALL
    SELECT action, tail_number, position, part_number, serial_number, reason, due_on, status, expected_saving
    FROM report_due WHERE in_plan
    UNION ALL
    SELECT 'shortage', NULL, NULL, part_number, NULL,
        format('The stock of {} is {} short of what is needed to the end of {}.',
            max(stock), max(shortfall), strftime(max(month), '%B')),
        NULL, min(status), max(shortfall)
    FROM spares_plan WHERE shortfall > 0 AND month <= (SELECT max(until) FROM replacement_plan) GROUP BY part_number
), ranked AS (
    SELECT *, coalesce(list_position(['overdue', 'alarm', 'advised', 'warning', 'due', 'no_spare', 'shortage'], kind), 4) AS urgency,
        row_number() OVER (PARTITION BY kind ORDER BY due_on, weight DESC, tail_number, position, part_number) AS place
    FROM actions
)
SELECT * EXCLUDE (weight), count(*) OVER () AS actions FROM ranked ORDER BY place > 2, urgency, place, kind LIMIT $most;
