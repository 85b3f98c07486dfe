-- The tables of installations and lives, with the class of each removal.
INSERT INTO installations BY NAME
SELECT part_number, serial_number, life, tail_number, position, installed_at, ended_at AS removed_at, flights, hours,
    coalesce(recorded_hours, 0) AS recorded_hours, early_hours, estimated, path, line
FROM work.aged_stays ORDER BY stay;

-- By default a removal within 50 flights is infant. For a part that lasts hardly longer, it is a quarter of its life.
UPDATE work.part_settings AS p SET min_flights = short.flights FROM (
    SELECT part_number, floor(total(flights) / count_if(unscheduled) / 4) AS flights FROM work.exposure
    WHERE flights IS NOT NULL GROUP BY part_number
    HAVING count_if(unscheduled AND flights_at_start + flights < 50) >= greatest(3, count_if(unscheduled) / 3)
) AS short
WHERE short.part_number = p.part_number AND NOT min_flights_stated AND short.flights < 25;

INSERT INTO lives BY NAME
WITH summed AS (
    SELECT part_number, serial_number, life, min(installed_at) AS started_at,
        max(ended_at) FILTER (WHERE unscheduled) AS ended_at, max(failure_code) AS failure_code, max(ending) AS ending,
        bool_or(s.ended_at IS NULL) AS installed, bool_or(estimated) AS estimated, bool_or(failed) AS removal_counts,
        max(condition) AS condition, max(batch) AS batch, arg_max_null(s.flights, stay) AS flights_since_loading,
        CASE WHEN count(s.flights + past_flights) = count(*) THEN total(s.flights) + total(past_flights) END AS flights,
        CASE WHEN count(s.hours + past_hours) = count(*) THEN total(s.hours) + total(past_hours) END AS hours,
        total(s.days) + total(past_days) AS days, coalesce(total(recorded_hours), 0) AS recorded_hours,
        total(past_flights) AS flights_before, total(past_hours) AS hours_before, total(past_days) AS days_before,
        total(past_flights) + coalesce(total(s.flights * entry_flown), 0) AS flights_at_entry,
        total(past_hours) + coalesce(total(s.hours * entry_flown), 0) AS hours_at_entry,
        total(past_days) + total(s.days * entry_passed) AS days_at_entry,
        total(s.hours * (exit_flown - entry_flown)) AS covered_hours
    FROM work.exposure AS s GROUP BY part_number, serial_number, life
), classed AS (
    SELECT *, if(since_loading, flights_since_loading, flights) AS judged_flights,
        if(since_loading, ' since loading', '') AS since, CASE
        WHEN ended_at IS NULL THEN coalesce(ending, if(installed, 'installed', 'shelf'))
        WHEN list_contains(excluded_codes, upper(failure_code)) THEN 'excluded_code'
        WHEN judged_flights < min_flights THEN 'infant'
        ELSE 'wear_out' END AS outcome
    FROM summed JOIN work.part_settings USING (part_number)
)
SELECT part_number, serial_number, life, started_at, ended_at, outcome, failure_code, flights, hours, days,
    flights_before, hours_before, days_before, estimated, condition, batch, flights_at_entry, hours_at_entry, days_at_entry,
    covered_hours, removal_counts, ratio(recorded_hours, hours) AS recorded_share,
    CASE outcome
        WHEN 'excluded_code' THEN format('failure code {} is in excluded_codes', failure_code)
        WHEN 'infant' THEN format('removed after {:.0f} flights{}, under min_flights = {}', floor(judged_flights), since, min_flights)
        WHEN 'overhauled' THEN 'it came off for an overhaul, which restores it'
        WHEN 'unlogged' THEN 'it came off while the removal log did not run, or came back repaired with no removal logged'
        WHEN 'wear_out' THEN 'its failure code is not excluded, and ' || coalesce(
            format('{:.0f} flights{} reach min_flights = {}', floor(judged_flights), since, min_flights),
            'min_flights is not applied as flights are unknown'
        ) END AS reason
FROM classed ORDER BY upper(part_number), upper(serial_number), life;

-- The number that each life has in its part number's arrays.
CREATE OR REPLACE VIEW work.numbered_lives AS
SELECT *, row_number() OVER (PARTITION BY part_number ORDER BY upper(serial_number), life) - 1 AS life_index FROM lives;
