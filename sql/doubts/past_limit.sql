-- It has reached an overhaul interval or a life limit that the settings state.
SELECT part_number, serial_number, 'past_limit' AS flag FROM part_limits WHERE stated AND remaining <= 0;
