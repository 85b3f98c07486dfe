-- No day, running total or installation holds more flying than its time allows.
SELECT path, line, 'error' AS severity,
    format('The rows of {} for {} add up to {:.1f} hours, more than the time can hold. The day is left out; look for repeated rows, or for running totals.',
        tail_number, date, hours) AS message
FROM work.stated_days WHERE is_impossible
UNION ALL
SELECT path, line, if(verdict = 'new_meter', 'warning', 'error'),
    format('The total {} of {} read {} on {}, ', unit, tail_number, round(reading, 2), date) || CASE verdict
        WHEN 'slip' THEN 'out of line with the readings before and after. It is left out; correct it.'
        WHEN 'new_meter' THEN 'far less than before. The meter is taken to have been replaced by one at zero.'
        ELSE 'which cannot follow from the reading before. The flying between them is left out; correct the total, or if the meter was replaced, log that flying as hours.' END
FROM work.meter_readings WHERE is_needed AND verdict IN ('slip', 'new_meter', 'jump')
UNION ALL
SELECT path, min(line), if(impossible_flying = 'kept', 'warning', 'error'),
    format('{} installation(s) from here state more flying than their days can hold, first that of {} {}. ',
        count(*), arg_min(part_number, line), arg_min(serial_number, line))
    || if(impossible_flying = 'kept', 'Most rows share their dates, so the flying is believed and the dates are not.',
        'Those figures are left out. Correct them or the dates; a total since new at installation belongs in hours_before or flights_before.')
FROM work.register WHERE impossible_flying IS NOT NULL AND NOT backwards GROUP BY path, impossible_flying
UNION ALL
SELECT path, min(line), 'warning',
    format('{} flight(s) from here have no hours, and no other record gives any, so each counts as one hour. Add a column hours.', count(*))
FROM work.summary_flights WHERE is_guessed GROUP BY path;
