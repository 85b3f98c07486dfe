-- Every mission label matches a recorded flight.
SELECT path, min(line) AS line, 'warning' AS severity, format('{} label(s) from here match no recorded flight.', count(*)) AS message
FROM work.labelled WHERE flight_id IS NULL GROUP BY path;
