-- Each part number's indicators, in the order that reads/acquisitions.sql numbers them.
SELECT part_number, list(indicator ORDER BY indicator_key(indicator))
FROM (SELECT DISTINCT part_number, indicator FROM readings) GROUP BY part_number;
