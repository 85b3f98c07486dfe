-- The replay's forecasts by the chosen method and by age alone.
SELECT part_number, if(method = 'age', 'age alone', 'as published') AS method, age, observed, wore_out::INT AS wore_out,
    remaining_p50, risk_at_end
FROM backtest_forecasts WHERE scheme LIKE 'replay%' AND method IN ('chosen', 'age')
QUALIFY scheme = min(scheme) OVER (PARTITION BY part_number) ORDER BY 2 DESC, as_of, serial_number;
