-- Signals that look like a left and a right one are given to the parts that have such positions.
SELECT '../fleet.toml' AS path, 'warning' AS severity, format(
    '{0} and {1} look like a pair. If each position of {2} feels its own, write under [parts."{2}"]: signals.own_signal = {{ "{3}" = "{0}", "{4}" = "{1}" }}{5}',
    left_signal, right_signal, min(part_number), arg_min(left_position, (part_number, left_position)),
    arg_min(right_position, (part_number, left_position)),
    if(count(DISTINCT part_number) > 1, '. The table signal_pairs has other part numbers with such positions.', '')
) AS message
FROM signal_pairs GROUP BY left_signal, right_signal;
