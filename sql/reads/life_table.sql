-- Every life, in the order that numbers them within their part number.
SELECT *, coalesce(outcome = 'wear_out', false) AS wear_out FROM lives ORDER BY upper(part_number), upper(serial_number), life;
