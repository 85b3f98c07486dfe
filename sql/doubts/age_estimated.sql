-- Some of the part's flying is estimated.
SELECT *, 'age_estimated' AS flag FROM work.installed JOIN lives USING (part_number, serial_number, life) WHERE estimated;
