-- That many of each part number's latest wear-outs, with their places among its lives and their last aircraft.
SELECT part_number, life_index, arg_max(tail_number, installed_at) AS tail_number
FROM work.numbered_lives JOIN installations USING (part_number, serial_number, life) WHERE outcome = 'wear_out'
GROUP BY part_number, life_index, ended_at
QUALIFY row_number() OVER (PARTITION BY part_number ORDER BY ended_at DESC, life_index) <= ?
ORDER BY part_number, life_index;
