-- That many calendar months from the day after as_of, each with the days from as_of to its end.
SELECT (date_trunc('month', as_of_date + 1) + to_months(n::INT))::DATE AS month, (last_day(month) - as_of_date)::DOUBLE AS days
FROM run, range(?) AS months(n) ORDER BY 1;
