-- What each name in a plan means, and the sorties after as_of in the order of flying.
CREATE OR REPLACE TABLE work.labelled AS
WITH labels AS (
    SELECT * REPLACE (spelled('tail', tail_number) AS tail_number), to_local(flown_at, getvariable('timezone')) AS local
    FROM inbox.mission_labels WHERE flown_at <= (SELECT as_of FROM run)
)
-- A label with a time is of the flight nearest to it; one with only a date is of all that day's.
SELECT l.path, l.line, l.mission_type AS name, f.flight_id, f.mission_type
FROM labels AS l LEFT JOIN flights AS f ON f.tail_number = l.tail_number
    AND f.started_at BETWEEN l.flown_at - INTERVAL 1 DAY AND l.flown_at + INTERVAL 25 HOUR
    AND if(local = local::DATE, to_local(f.started_at, getvariable('timezone'))::DATE = local::DATE,
        l.flown_at BETWEEN f.started_at - INTERVAL 1 HOUR AND f.ended_at)
QUALIFY local = local::DATE
    OR row_number() OVER (PARTITION BY l.path, l.line, l.flown_at ORDER BY abs(days_between(l.flown_at, f.started_at))) = 1;

INSERT INTO mission_names BY NAME
WITH offered AS (
    SELECT name, mission_type, flights + 0.5 AS weight, 1 AS preference, 'settings' AS source
    FROM work.named_types JOIN mission_types USING (mission_type)
    UNION ALL SELECT name, mission_type, 1, 2, 'labels' FROM work.labelled WHERE flight_id IS NOT NULL
    UNION ALL SELECT mission_type::VARCHAR, mission_type, 1, 3, 'number' FROM mission_types
), kept AS (
    FROM offered QUALIFY preference = min(preference) OVER (PARTITION BY upper(name))
), summed AS (
    SELECT upper(name) AS folded, min(name) AS spelling, mission_type, source, total(weight) AS weight FROM kept GROUP BY 1, 3, 4
)
SELECT min(spelling) OVER named AS name, mission_type, source, weight / sum(weight) OVER named AS share
FROM summed WINDOW named AS (PARTITION BY folded) ORDER BY 1, 2;

-- Where two files plan an aircraft's day, or a day's open sorties, the last by name counts.
CREATE OR REPLACE TABLE work.sorties AS
WITH latest AS (
    SELECT * REPLACE (spelled('tail', tail_number) AS tail_number) FROM inbox.plans WHERE date > (SELECT as_of_date FROM run)
    QUALIFY path = max(path) OVER (PARTITION BY upper(inbox.plans.tail_number), date)
)
SELECT row_number() OVER (ORDER BY date, try_cast(slot AS DOUBLE), upper(slot), path, line) AS sortie,
    dense_rank() OVER (ORDER BY date, try_cast(slot AS DOUBLE), upper(slot)) AS slot_number, *,
    upper(mission_type) AS name, name IN (SELECT upper(m.name) FROM mission_names AS m) AS known,
    tail_number IS NULL OR tail_number IN (SELECT i.tail_number FROM installations AS i) AS registered
FROM latest;
