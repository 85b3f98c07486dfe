-- Where a registration has been borne by two aircraft: the one that bore it at that moment.
CREATE OR REPLACE MACRO tail_at(tail, moment) AS coalesce(
    (
        SELECT arg_min(f.spelling, f.until) FROM work.former_names AS f
        WHERE f.kind = 'tail' AND f.folded = folded('tail', tail) AND moment < f.until
    ),
    spelled('tail', tail)
);
