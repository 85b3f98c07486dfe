-- Part numbers over their alert level first, and then those with most removals.
SELECT p.* EXCLUDE (reason), r.* EXCLUDE (kind, name)
FROM report_part_numbers AS p LEFT JOIN report_rates AS r ON kind = 'part_number' AND name = part_number
ORDER BY coalesce(alert, false) DESC, removals_in_12_months DESC NULLS LAST, wear_out_removals DESC, part_number;
