-- Each installed part, and the last part of each position that is empty now, with the doubts that its records raise.
WITH places AS (
    SELECT part_number, serial_number, life, tail_number, position, removed_at IS NULL AS installed FROM installations
    QUALIFY installed OR row_number() OVER (
        PARTITION BY tail_number, position ORDER BY installed DESC, installed_at DESC, part_number DESC, serial_number
    ) = 1
)
SELECT part_number, serial_number, life, life_index, tail_number, coalesce(position, '') AS position, installed, as_of,
    flights AS age_flights, hours AS age_hours, days AS age_days, if(installed, coalesce(doubts, ''), '') AS doubts
FROM places JOIN work.numbered_lives USING (part_number, serial_number, life)
LEFT JOIN work.part_doubts USING (part_number, serial_number), run
ORDER BY folded('tail', tail_number), upper(position), upper(part_number), upper(serial_number);
