-- Its life began at a removal that the log did not cover; or it has been away for over a week with no removal logged,
-- where parts of its number that go away mostly do so for repair.
WITH absences AS (
    SELECT part_number, serial_number, life, ending, cause, next_condition,
        avg(c.unscheduled::INT) OVER part >= 0.8 AND count(*) OVER part >= 10 AS mostly_repairs
    FROM work.cuts AS c JOIN work.endings USING (stay, part_number)
    WHERE (days_off > 7 AND cause IS DISTINCT FROM 'overhaul') OR ending = 'unlogged'
    WINDOW part AS (PARTITION BY part_number, outside_log)
)
SELECT part_number, serial_number, 'life_uncertain' AS flag
FROM work.installed AS i JOIN absences AS a USING (part_number, serial_number)
WHERE cause = 'unexplained' AND next_condition IS NULL
    AND if(ending = 'unlogged', i.life = a.life + 1, i.life = a.life AND mostly_repairs);
