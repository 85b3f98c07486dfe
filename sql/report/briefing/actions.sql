-- What to do, the most pressing first.
SELECT * EXCLUDE (urgency) FROM (
    SELECT if(level = 'alarm', 1, 3) AS urgency, level AS kind, tail_number, position, part_number, serial_number,
        concat('Health ', level, ' on ' || indicator, ' since ', strftime(raised_at, '%-d %b %Y'), '.') AS reason,
        NULL AS status, 0 AS weight
    FROM report_alerts WHERE active
    UNION ALL
    SELECT 2, 'advised', tail_number, position, part_number, serial_number,
        format('With its advised replacements the aircraft''s risk falls from {:.0f}% to {:.0f}%.',
            100 * risk_before, 100 * risk_after),
        status, risk_before
    FROM advised_replacements
) ORDER BY urgency, weight DESC, tail_number, position, part_number;
