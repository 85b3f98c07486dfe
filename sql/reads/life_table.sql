-- Every life, in the order that numbers them within their part number.
SELECT *, coalesce(outcome = 'wear_out', false) AS wear_out FROM lives ORDER BY part_number, serial_number, life;
