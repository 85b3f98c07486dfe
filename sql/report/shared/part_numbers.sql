-- Each part number's record and method.
FROM part_number_summary ORDER BY wear_out_removals + other_removals DESC, part_number;
