-- All recordings of a signal are in one unit.
SELECT min(path) AS path, 'warning' AS severity, warning AS message FROM signal_units WHERE warning IS NOT NULL
GROUP BY warning;
