-- Each aircraft's number in the methods' arrays, and its pace; NaN where unknown.
SELECT tail_number, tail_index, coalesce(COLUMNS('_per_'), 'NaN'::DOUBLE)
FROM aircraft JOIN work.tail_order USING (tail_number) ORDER BY tail_number;
