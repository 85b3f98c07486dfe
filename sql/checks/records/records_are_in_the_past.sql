-- No record is dated after tomorrow. One that is is set aside, and does not move the run's date.
SELECT path, min(line) AS line, 'error' AS severity,
    format('This is dated {}, in the future, and is set aside{}. Correct the date, or the clock that wrote it.',
        day_of(arg_min(moment, (line, moment))), if(count(DISTINCT line) > 1, format(' with {} more such row(s)', count(DISTINCT line) - 1), '')) AS message
FROM work.future_rows GROUP BY path;
