-- Each aircraft's expected removals by week, with what is due in each, in the order of the table of aircraft.
WITH weeks AS (
    SELECT e.tail_number, week, any_value(removals) AS removals,
        count(*) FILTER (action = 'advised') AS advised, count(*) FILTER (action IN ('due', 'overdue')) AS limits
    FROM expected_removals AS e LEFT JOIN report_due AS d ON d.tail_number = e.tail_number
        AND greatest(due_on, (SELECT min(week) FROM expected_removals)) BETWEEN week AND week + 6
    WHERE removals IS NOT NULL GROUP BY e.tail_number, week
)
SELECT tail_number, idle, list({week: week, removals: removals, advised: advised, limits: limits} ORDER BY week) AS weeks
FROM weeks JOIN aircraft_outlook USING (tail_number) GROUP BY tail_number, idle, removable_risk, unusual_risk, risk
ORDER BY idle, round(removable_risk, 3) DESC, round(unusual_risk, 3) DESC, risk DESC, tail_number;
