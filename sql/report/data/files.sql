-- What became of the files of each kind.
SELECT kind, count(*) FILTER (status = 'loaded') AS loaded, count(*) FILTER (status = 'rejected') AS rejected,
    count(*) FILTER (status IN ('skipped', 'duplicate')) AS passed_over
FROM files GROUP BY kind ORDER BY kind;
