-- At most a fifth of an aircraft's last 50 flights are unlike every mission type.
SELECT tail_number, avg(unusual_mission::INT) AS unusual_share
FROM (FROM flights QUALIFY row_number() OVER (PARTITION BY tail_number ORDER BY started_at DESC) <= 50)
GROUP BY tail_number HAVING unusual_share > 0.2;
