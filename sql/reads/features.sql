-- The features that some flight has, each with the table that holds it. A signal's moments stay in their usual order.
WITH moments AS (
    SELECT signal, if(count(variance) > 0, ['mean', 'variance', 'skewness', 'kurtosis'], ['mean']) AS measures
    FROM flight_moments GROUP BY signal
), listed AS (
    SELECT signal, unnest(measures) AS measure, unnest(range(len(measures))) AS place, 'flight_moments' AS source FROM moments
    UNION ALL
    SELECT signal, unnest(['minimum', 'maximum', 'travel']), 4, 'flight_extremes' FROM (SELECT DISTINCT signal FROM flight_extremes)
    UNION ALL
    SELECT DISTINCT signal, measure, 5, 'flight_amounts' FROM flight_amounts
)
SELECT signal, measure, source FROM listed ORDER BY signal, place, measure;
