-- The gravest standing alert of each part, those not yet acknowledged first.
FROM alerts WHERE cleared_at IS NULL
QUALIFY row_number() OVER (PARTITION BY part_number, serial_number ORDER BY NOT active, level, raised_at, indicator) = 1
ORDER BY NOT active, level, raised_at, part_number, serial_number;
