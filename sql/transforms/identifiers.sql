-- One spelling of each identifier, under its name of today. fleetlife/identifiers.py folds alike.
CREATE OR REPLACE MACRO folded(of_kind, identifier) AS
    if(of_kind = 'tail', regexp_replace(upper(identifier), '[- ._]*([^- ._0-9])[- ._]*', '\1', 'g'), upper(identifier));

CREATE OR REPLACE MACRO indicator_key(name) AS replace(upper(trim(name)), ' ', '_');

CREATE OR REPLACE TABLE work.spellings AS
WITH register AS (FROM inbox.registers WHERE installed_at <= (SELECT as_of FROM run)), named AS (
    SELECT DISTINCT 'part' AS kind, part_number AS spelling, 0 AS source FROM register
    UNION ALL SELECT 'serial', serial_number, 0 FROM register WHERE serial_number IS NOT NULL
    UNION ALL SELECT DISTINCT 'position', coalesce(position, part_number), (position IS NULL)::INT FROM register
    UNION ALL SELECT DISTINCT 'tail', tail_number, 0 FROM register
    UNION ALL SELECT DISTINCT 'tail', tail_number, 1 FROM inbox.recordings WHERE started_at <= (SELECT as_of FROM run)
    UNION ALL SELECT DISTINCT 'tail', tail_number, 2 FROM inbox.flight_hours WHERE date <= (SELECT as_of_date FROM run)
    UNION ALL SELECT DISTINCT 'tail', tail_number, 3 FROM inbox.usage WHERE date <= (SELECT as_of_date FROM run)
), renamed AS (
    -- A name that is in use again stands for itself as well.
    SELECT named.kind, unnest([current, if(current IS NULL OR until IS NOT NULL, spelling, NULL)]) AS name,
        source + if(current IS NULL, 0, 10) AS source
    FROM named LEFT JOIN work.renamings AS r ON r.kind = named.kind AND r.former = folded(named.kind, spelling)
)
SELECT kind, folded(kind, name) AS folded, arg_min(name, (source, name)) AS spelling
FROM renamed WHERE name IS NOT NULL GROUP BY ALL;

CREATE OR REPLACE TABLE work.former_names AS
SELECT r.kind, former AS folded, coalesce(spelling, current) AS spelling, until
FROM work.renamings AS r LEFT JOIN work.spellings AS s ON s.kind = r.kind AND s.folded = folded(r.kind, current);

CREATE OR REPLACE TABLE work.known_as AS
WITH given_up AS (SELECT kind, folded, min(spelling) AS spelling FROM work.former_names WHERE until IS NULL GROUP BY ALL)
FROM given_up UNION ALL FROM work.spellings ANTI JOIN given_up USING (kind, folded);

-- The kinds are part, serial, position and tail.
CREATE OR REPLACE MACRO spelled(of_kind, identifier) AS coalesce(
    (SELECT min(k.spelling) FROM work.known_as AS k WHERE k.kind = of_kind AND k.folded = folded(of_kind, identifier)),
    identifier
);

-- reused_tails.sql replaces this in the rare fleet where the moment matters, since looking it up is slow.
CREATE OR REPLACE MACRO tail_at(tail, moment) AS spelled('tail', tail);
