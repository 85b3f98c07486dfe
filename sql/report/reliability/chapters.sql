-- ATA chapters over their alert level first, and then those with most removals.
SELECT name AS ata, * EXCLUDE (kind, name) FROM report_rates WHERE kind = 'ata'
ORDER BY coalesce(alert, false) DESC, removals_in_12_months DESC, name;
