-- The settings `signals` and `drivers` name recorded signals, and `signals` covers every position.
SELECT '../fleet.toml' AS path, 'warning' AS severity, message FROM (
    SELECT format('signals.{} of {} leaves out the position {}, which is taken to feel the average of the others.', signal, part_number, position) AS message
    FROM part_signals WHERE source_signal IS NULL
    UNION
    SELECT format('No flight has the signal {}, so signals.{} of {} does nothing. Check its spelling.', source_signal, signal, part_number)
    FROM part_signals WHERE source_signal IS NOT NULL AND source_signal NOT IN (SELECT DISTINCT signal FROM flight_moments UNION SELECT DISTINCT signal FROM flight_measures)
    UNION
    SELECT format('No flight has {}, which is among the drivers of {}. Check its spelling.', driver, part_number)
    FROM named_drivers WHERE NOT recorded
);
