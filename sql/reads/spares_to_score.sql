-- Each part number's spares plan up to the end of its third month, or of the last that lies within that many days.
SELECT part_number, max(last_day(month) - as_of_date)::DOUBLE AS days, sum(removals_mean) AS foreseen,
    max(spares_needed) AS spares_needed, min(turnaround_days) AS turnaround_days, min(service_level) AS service_level
FROM (FROM spares_plan QUALIFY row_number() OVER (PARTITION BY part_number ORDER BY month) <= 3), run
WHERE removals_mean IS NOT NULL AND last_day(month) - as_of_date <= ? GROUP BY part_number ORDER BY part_number;
