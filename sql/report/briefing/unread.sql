-- The first rejected files, and then the first row that was left out of each other file, in words.
SELECT words FROM (
    SELECT 0 AS place, path, concat('Rejected ', path, ': ', reason) AS words FROM files WHERE status = 'rejected'
    UNION ALL
    SELECT row_number() OVER (PARTITION BY path ORDER BY line, message), path,
        concat('Left out ', path, ', line ' || line, ': ', message)
    FROM data_issues ANTI JOIN (FROM files WHERE status = 'rejected') USING (path)
    WHERE severity = 'error' AND rule = 'reading'
        -- A stale table is not left out, and has a warning of its own.
        AND NOT (line IS NULL AND path IN (SELECT path FROM stale_tables))
) ORDER BY place, path LIMIT $most;
