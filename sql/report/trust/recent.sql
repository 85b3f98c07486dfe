-- Each part number's last 90 days against its model, those that disagree first.
SELECT part_number, recent_expected AS foreseen, recent_removals AS seen, verdict
FROM part_reliability WHERE verdict IS NOT NULL
ORDER BY verdict = 'as_modelled', abs(seen - foreseen) / sqrt(foreseen + 1) DESC, part_number;
