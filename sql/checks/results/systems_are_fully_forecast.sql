-- Every position of every system holds a part that has a forecast.
SELECT tail_number, system, note FROM system_rul
WHERE list_has_any(string_split(status, ', '), ['no_evidence', 'partial', 'empty_position']);
