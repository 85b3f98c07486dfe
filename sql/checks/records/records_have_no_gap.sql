-- The records of removals, of installations and of flying run on without a gap.
SELECT (SELECT min(path) FROM work.removal_log) AS path, 'warning' AS severity,
    format('No unscheduled removal is logged for {} between {} and {}, ', scope, day_of(starts_at), day_of(ends_at)) || if(
        kind = 'unlogged',
        format('although {:.0f} parts were changed then. Forecasts may be too hopeful. Add the missing removals; mark planned ones as scheduled.', unexplained),
        'far longer than usual. If an export is missing, forecasts are too hopeful and may name parts that have come off. Add the missing changes.'
    ) AS message
FROM work.removal_gaps
UNION ALL
SELECT (SELECT min(path) FROM work.removal_log), 'warning',
    format('{} parts of number {} were changed, and none is in the removal log, which has nearly all changes of the others. Add its removals; mark planned ones as scheduled.',
        unexplained, part_number)
FROM work.usual_removals
WHERE removals = 0 AND unexplained >= 10
    AND (SELECT sum(removals) >= 9 * sum(unexplained) FROM work.usual_removals WHERE removals > 0)
UNION ALL
SELECT (SELECT min(path) FROM work.removal_log), 'warning',
    format('The removal log has nearly every change in the register, but not the last {} in order of {}. If it was cut short, forecasts are too hopeful. Export it again; mark planned removals as scheduled.',
        count(*), sorted_by)
FROM work.cut_off_removals GROUP BY sorted_by
UNION ALL
SELECT coalesce(
        (SELECT arg_max(path, (date, path)) FROM work.logged_days AS l WHERE l.tail_number = gap.tail_number AND date < first_day),
        (SELECT arg_max(path, (started_at, path)) FROM recorded_flights AS f WHERE f.tail_number = gap.tail_number AND started_at < first_day)
    ), 'warning',
    format('No flying is on record for {} from {} to {}, {}. Ages lack whatever was flown then. Add that flying; if there was none, add a row of 0 hours for every second week.',
        if(is_fleet_wide, 'any aircraft', tail_number), first_day, last_day,
        if(faults_go_on, 'although parts went on failing', 'as if a monthly export were missing'))
FROM work.flying_gaps AS gap
QUALIFY NOT is_fleet_wide OR row_number() OVER (PARTITION BY is_fleet_wide, first_day ORDER BY tail_number) = 1
UNION ALL
SELECT path, 'warning',
    format('The register fits no {} after {}, yet {} have since come off aircraft that fly on. Their successors add no risk and no demand for spares. Export the register again.',
        part_number, day_of(last_fitted_at), positions)
FROM work.unfilled_positions
UNION ALL
SELECT min(path), 'warning',
    format('{} had flown long before {}, when its parts are all listed as fitted. The {} still on count as new from then, and may be older. Give their hours_before (TSN at Install), or the condition new.',
        tail_number, day_of(entered_at), count(*))
FROM work.unknown_pasts GROUP BY tail_number, entered_at;
