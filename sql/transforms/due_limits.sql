-- Overhauls and life limits that are past, or fall due within the months of the spares plan, join the due list.
INSERT INTO due_list BY NAME
WITH due AS (
    SELECT *, as_of_date + floor(greatest(least(days_left, 1e5), 0))::INT AS due_on,
        format('{:,.0f} {}', "interval", unit) AS stated_as, if(kind = 'overhaul', 'overhaul interval', 'life limit') AS "limit"
    FROM part_limits JOIN part_rul USING (part_number, serial_number), (SELECT as_of_date FROM run)
    WHERE remaining <= 0 OR days_left <= (SELECT last_day(max(month)) FROM spares_plan) - as_of_date
), stocks AS (
    SELECT part_number, min(stock) AS stock FROM spares_plan GROUP BY ALL
)
SELECT due_on, tail_number, position, part_number, serial_number, kind, status,
    format('{} its {} of {}{}.', if(remaining <= 0, 'It has passed', 'It reaches'), "limit", stated_as,
        if(stated, '', ', which is inferred from the register')) AS reason,
    row_number() OVER (PARTITION BY part_number ORDER BY due_on, tail_number, serial_number, kind) <= stock AS in_stock
FROM due LEFT JOIN stocks USING (part_number) ORDER BY due_on, tail_number, position, part_number, kind;
