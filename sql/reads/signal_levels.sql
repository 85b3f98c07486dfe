-- Each way in which each aircraft has recorded a signal, and the level at which it ran; the earliest first.
SELECT signal AS name, long_name, unit, minimum IS NULL AS archived, tail_number,
    arg_min(path, (started_at, path)) AS path, median(mean) AS typical,
    min(mean) AS lowest_mean, max(mean) AS highest_mean, max(sqrt(variance)) AS spread
FROM work.pieces JOIN inbox.moments USING (path, segment)
GROUP BY 1, 2, 3, 4, 5 ORDER BY min(started_at), tail_number, name, long_name, unit, archived;
