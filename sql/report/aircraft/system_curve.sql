-- The whole aircraft's risk curve, in the unit of its parts' curves.
SELECT tail_number AS page,
    CASE WHEN count(days_ahead) > 0 THEN 'days' WHEN count(flights_ahead) > 0 THEN 'flights' ELSE 'hours' END AS unit,
    list_sort(list(round(coalesce(days_ahead, flights_ahead, hours_ahead), 2))) AS ahead,
    list_sort(list(round(risk, 4))) AS risk
FROM system_risk WHERE system = 'aircraft' GROUP BY tail_number;
