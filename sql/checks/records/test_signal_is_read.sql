-- Each test signal is one that its part number's signal model can read.
SELECT path, min(line) AS line, 'warning' AS severity,
    format('{} test signal(s) of {} from here give no reading: {}.', count(*), part_number, reason) AS message
FROM test_signals WHERE reason IS NOT NULL GROUP BY path, part_number, reason;
