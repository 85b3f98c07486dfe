-- That many of each part number's latest wear-outs, with their places among its lives and their last aircraft.
WITH numbered AS (
    SELECT *, row_number() OVER (PARTITION BY part_number ORDER BY upper(serial_number), life) - 1 AS life_index FROM lives
)
SELECT part_number, life_index, arg_max(tail_number, installed_at) AS tail_number
FROM numbered JOIN installations USING (part_number, serial_number, life) WHERE outcome = 'wear_out'
GROUP BY part_number, life_index, ended_at
QUALIFY row_number() OVER (PARTITION BY part_number ORDER BY ended_at DESC, life_index) <= ?
ORDER BY part_number, life_index;
