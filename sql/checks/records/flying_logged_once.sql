-- A flight-hour log has each day's flying once.
SELECT path, line, 'warning' AS severity,
    format('Each row of {} from {} to {} is in this file twice, and counts once. Delete the copies; if both were flown, add them up in one row a day.',
        tail_number, first_day, last_day) AS message
FROM work.doubled_days;
