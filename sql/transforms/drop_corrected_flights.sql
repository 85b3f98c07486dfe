-- Of the flights that archive_flights moved aside, drop those that the new file under their name corrects.
CREATE OR REPLACE TEMP TABLE compared AS
WITH concerned AS (
    SELECT unnest([path, archived_as]) AS path FROM renamed
), signals AS (
    SELECT path, segment, list([mean, variance] ORDER BY signal) AS samples, bool_or(variance > 0) AS varies
    FROM inbox.moments SEMI JOIN concerned USING (path) GROUP BY ALL
), described AS (
    SELECT path, segment, upper(tail_number) AS tail, started_at, ended_at, hours, samples, varies
    FROM inbox.recordings SEMI JOIN concerned USING (path) LEFT JOIN signals USING (path, segment)
), pairs AS (
    SELECT earlier.path, earlier.segment, renamed.path AS name,
        earlier.tail = later.tail AND earlier.started_at < later.ended_at AND later.started_at < earlier.ended_at AS overlap,
        earlier.samples = later.samples AND earlier.hours = later.hours AS same_samples,
        abs(days_between(earlier.started_at, later.started_at)) AS days_moved,
        -- A time zone, a wrong year or a rolled-over GPS week; or day and month swapped.
        days_moved <= 14 / 24 OR days_moved >= 365
            OR strftime(earlier.started_at, '%Y %d %m %X') = strftime(later.started_at, '%Y %m %d %X') AS clock_mistake,
        earlier.started_at > timezone('UTC', now()) + INTERVAL 2 DAY AS impossible,
        earlier.varies AND was_present AS telling
    FROM renamed
    JOIN described AS earlier ON earlier.path = archived_as
    JOIN described AS later ON later.path = renamed.path
)
SELECT path, segment, name, bool_or(same_samples AND telling) AS suspect,
    bool_or(overlap OR impossible OR same_samples AND (days_moved = 0 OR telling AND clock_mistake)) AS corrected
FROM pairs GROUP BY ALL;

DELETE FROM inbox.recordings AS r USING compared AS c WHERE corrected AND r.path = c.path AND r.segment = c.segment;
DELETE FROM inbox.moments AS m USING compared AS c WHERE corrected AND m.path = c.path AND m.segment = c.segment;
DELETE FROM inbox.issues WHERE path IN (SELECT path FROM compared GROUP BY path HAVING bool_or(corrected));
DELETE FROM inbox.files WHERE path IN (SELECT path FROM compared GROUP BY path HAVING bool_and(corrected IS TRUE));

INSERT INTO inbox.issues BY NAME
SELECT DISTINCT path, 'warning' AS severity, format(
    'A flight with the same samples has since come as {}, on another date. Both count. '
    || 'If that was a correction, drop this one with `fleetlife withdraw`.', name
) AS message
FROM compared WHERE suspect AND corrected IS NOT TRUE;
