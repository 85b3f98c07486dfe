-- The due list, with what each row asks of the planner, and whether it falls within its aircraft's plan.
SELECT d.*, CASE
        WHEN kind = 'advised' THEN if(in_stock IS FALSE, 'no_spare', 'advised')
        WHEN contains(d.status, 'past_limit') THEN 'overdue'
        ELSE 'due'
    END AS action, kind = 'advised' OR due_on <= until AS in_plan
FROM due_list AS d LEFT JOIN replacement_plan USING (tail_number)
ORDER BY due_on, expected_saving DESC, tail_number, position, kind;
