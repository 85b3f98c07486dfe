-- Every installation of every serial, the latest first, with the aircraft that the serial is on now.
SELECT part_number, serial_number, life, i.tail_number, i.position, installed_at::DATE AS installed_on,
    removed_at::DATE AS removed_on, round(i.flights)::BIGINT AS flights, round(i.hours)::BIGINT AS hours, i.estimated,
    if(removed_at = ended_at, outcome, NULL) AS outcome, if(removed_at = ended_at, failure_code, NULL) AS failure_code,
    now_on
FROM installations AS i JOIN lives USING (part_number, serial_number, life)
LEFT JOIN (SELECT part_number, serial_number, min(tail_number) AS now_on FROM part_rul GROUP BY ALL)
    USING (part_number, serial_number)
ORDER BY installed_at DESC, serial_number, i.position;
