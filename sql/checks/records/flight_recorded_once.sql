-- A flight is in one file, and under one tail.
SELECT path, 'warning' AS severity,
    format('The flight of {} at {} UTC is also in {}, which is used instead.',
        tail_number, strftime(started_at, '%Y-%m-%d %H:%M'), duplicate_of) AS message
FROM work.recordings WHERE duplicate_of IS NOT NULL
UNION ALL
SELECT max(path), 'warning',
    format('The same file is under another tail as {}. It counts for both aircraft; withdraw the copy that is misplaced.', min(path))
FROM (SELECT path, min(tail_number) AS tail_number FROM work.recordings GROUP BY path) JOIN inbox.files USING (path)
GROUP BY content_hash HAVING count(DISTINCT tail_number) > 1;
