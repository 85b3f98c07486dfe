-- Whether the life model finds that each part number wears out.
SELECT part_number, coalesce(wears_out, true) AS wears_out FROM part_reliability;
