-- Events, with each code in one spelling.
SELECT tail_number, position, min(code) OVER (PARTITION BY upper(code)) AS code, occurred_at
FROM work.events WHERE code IS NOT NULL;
