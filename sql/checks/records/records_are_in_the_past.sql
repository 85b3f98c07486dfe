-- No record is dated after tomorrow, or years from the fleet's others. One that is is set aside, and does not move the
-- run's date.
SELECT path, min(line) AS line, 'error' AS severity,
    format('This is dated {}, {}, and is set aside{}. Correct the date, or the clock that wrote it.',
        day_of(arg_min(moment, (line, moment))),
        if(min(moment) > timezone('UTC', now()), 'in the future', 'long after every other record of the fleet'),
        if(count(DISTINCT line) > 1, format(' with {} more such row(s)', count(DISTINCT line) - 1), '')) AS message
FROM work.future_rows GROUP BY path
UNION ALL
SELECT path, NULL, 'error',
    format('This is dated {}, years before the fleet''s other recordings, and is set aside. Its clock may not have been set; correct its dates.',
        day_of(min(started_at)))
FROM work.early_recordings GROUP BY path;
