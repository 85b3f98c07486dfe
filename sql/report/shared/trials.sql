-- The replay's forecasts, as published and by the yardstick that it is compared with.
SELECT part_number, if(method = 'chosen', 'as published', method || ' alone') AS method, as_of, serial_number, age,
    observed, wore_out, remaining_p50, risk_at_end
FROM backtest_forecasts WHERE scheme LIKE 'replay%' AND method IN ('chosen', 'age')
QUALIFY scheme = min(scheme) OVER (PARTITION BY part_number);
