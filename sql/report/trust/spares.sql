-- The last backtest's plans of spares, beside what followed.
SELECT part_number, max(forecasts) AS plans,
    max(value) FILTER (metric = 'removals_foreseen') AS foreseen, max(value) FILTER (metric = 'removals_seen') AS seen,
    max(value) FILTER (metric = 'spares_sufficed') AS sufficed
FROM backtest_scores WHERE scheme = 'fleet' AND part_number IS NOT NULL GROUP BY part_number ORDER BY seen DESC, part_number;
