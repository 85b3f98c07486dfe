-- The findings that someone could act on. Those that only describe a model are on its part number's page.
FROM life_findings WHERE kind NOT IN ('pattern', 'mode', 'clock', 'borrowed', 'poor_fit')
ORDER BY kind <> 'effect', abs(ln(greatest(life_ratio, 1e-9))) DESC, kind, part_number, rank;
