-- The removal log runs for as long as the register and the flying do.
WITH gaps AS (
    SELECT part_number, unnest([
        CASE basis WHEN 'unlogged_removals' THEN format(
            'The removal log seems to start about {}: the register has earlier removals that it lacks.', day_of(covered_from)
        ) WHEN 'no_earlier_removals' THEN format(
            'The removal log seems to start about {}: parts were installed long before, yet none came off.', day_of(covered_from)
        ) END || ' Earlier flying ages the parts, but is not taken as evidence that they last. '
            || 'Set records.removals_from to the true date.',
        format('The removal log seems complete only up to {}, so later flying is not taken as evidence that parts last. '
            || 'Add the later removals; mark planned ones as scheduled.', day_of(covered_to))
    ]) AS message
    FROM log_coverage
)
SELECT (SELECT min(path) FROM work.removal_log) AS path, 'warning' AS severity, message || if(
    count(*) = (SELECT count(*) FROM log_coverage), '',
    format(' This concerns {} part number(s), such as {}.', count(*), min(part_number))
) AS message
FROM gaps WHERE message IS NOT NULL GROUP BY gaps.message;
