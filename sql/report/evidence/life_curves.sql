-- The share removed by each age, fitted and seen: a row for each curve.
SELECT part_number AS page, kind, curve, unit, list(significant(age) ORDER BY age) AS ages,
    list(significant(share_removed) ORDER BY age) AS fitted, list(significant(share_p05) ORDER BY age) AS low,
    list(significant(share_p95) ORDER BY age) AS high, list(significant(share_seen) ORDER BY age) AS seen
FROM life_curves GROUP BY ALL ORDER BY kind, curve;
