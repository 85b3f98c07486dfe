-- Installations matched with the removal log. Until lives.sql, `life` counts only the removals in that log.
CREATE OR REPLACE TABLE work.listed_stays AS
WITH numbered AS (
    SELECT row_number() OVER (
        ORDER BY upper(part_number), upper(serial_number), installed_at, removed_at NULLS LAST, upper(tail_number), upper(position)
    ) AS stay, *
    FROM work.register WHERE NOT backwards
), serials AS (
    -- A number sorts much faster than two names.
    SELECT part_number, serial_number, min(stay) AS serial_key FROM numbered GROUP BY ALL
)
SELECT * EXCLUDE (backwards),
    lead(installed_at) OVER serial AS next_installed_at,
    lead(tail_number) OVER serial AS next_tail_number,
    stay = serial_key AS is_first,
    -- least() passes over NULL, so a stay that the register left open ends where the serial's next one starts.
    least(CASE WHEN removed_at < installed_at THEN installed_at ELSE removed_at END, next_installed_at) AS listed_end
FROM numbered JOIN serials USING (part_number, serial_number)
WINDOW serial AS (PARTITION BY serial_key ORDER BY stay);

-- A removal belongs to the stay that ends within a day of it, else to the last one that began before it.
CREATE OR REPLACE TABLE work.matched_removals AS
WITH numbered AS (
    SELECT row_number() OVER (ORDER BY removed_at, failure_code NULLS LAST, path, line) AS entry, * FROM work.removal_log
), matched AS (
    SELECT r.*, s.stay, s.listed_end, abs(days_between(s.listed_end, r.removed_at)) AS days_off,
        coalesce(days_off <= 1, false) AS at_end
    FROM numbered AS r
    LEFT JOIN work.listed_stays AS s ON s.part_number = r.part_number AND s.serial_number = r.serial_number
        AND s.installed_at < r.removed_at + INTERVAL 1 DAY
    QUALIFY row_number() OVER (
        PARTITION BY entry ORDER BY if(at_end, days_off, 2), s.installed_at < r.removed_at DESC, s.stay DESC
    ) = 1
)
SELECT *, CASE
    WHEN stay IS NULL THEN 'unmatched'
    WHEN entry = min(entry) OVER (PARTITION BY stay) THEN 'ends_life'
    WHEN removed_at <= min(removed_at) OVER (PARTITION BY stay) + INTERVAL 3 DAY THEN 'repeated'
    ELSE 'unmatched' END AS role
FROM matched;

CREATE OR REPLACE TABLE work.stays AS
WITH endings AS (
    SELECT stay, min(removed_at) AS logged_at, bool_or(at_end) AS at_end, arg_min(failure_code, entry) AS failure_code,
        arg_min(last_good_at, entry) AS last_good_at
    FROM work.matched_removals WHERE role <> 'unmatched' GROUP BY stay
)
SELECT s.*, logged_at IS NOT NULL AS unscheduled, failure_code, last_good_at,
    CASE WHEN logged_at IS NULL OR at_end THEN listed_end ELSE least(listed_end, greatest(logged_at, installed_at)) END
        AS ended_at,
    1 + count(logged_at) OVER (
        PARTITION BY serial_key ORDER BY stay ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
    ) AS life
FROM work.listed_stays AS s LEFT JOIN endings USING (stay);

-- A row for each stay and flight: far too many to store, so always filter it by part number.
CREATE OR REPLACE VIEW work.stay_flying AS
SELECT stay, part_number, f.* FROM work.stays AS s
JOIN work.flying AS f ON f.tail_number = s.tail_number
    AND f.flown_at >= s.installed_at AND f.flown_at < coalesce(s.ended_at, TIMESTAMP '9999-12-31');

-- The stay that a reading belongs to: the last that began before it, unless the life had ended by the day before.
CREATE OR REPLACE MACRO with_stay(readings) AS TABLE
WITH starts AS (
    -- A reading at the very moment of a new life's start, after an earlier one's end, belongs to the earlier.
    SELECT *, installed_at + INTERVAL 1 MICROSECOND * coalesce(
        lag(unscheduled AND ended_at = next_installed_at) OVER (PARTITION BY serial_key ORDER BY stay), false
    )::INT AS counts_from
    FROM work.stays QUALIFY stay = max(stay) OVER (PARTITION BY part_number, serial_number, installed_at)
)
SELECT r.*, if(s.unscheduled AND r.measured_at >= s.ended_at + INTERVAL 1 DAY, NULL, s.stay) AS stay,
    s.stay IS NOT NULL AS was_installed
FROM query_table(readings) AS r ASOF LEFT JOIN starts AS s
    ON s.part_number = r.part_number AND s.serial_number = r.serial_number AND r.measured_at >= s.counts_from;
