-- The first data issues of each rule, so that one fault repeated on every row hides no other.
SELECT *, count(*) OVER (PARTITION BY rule, severity) AS of_this_rule FROM data_issues
QUALIFY row_number() OVER (PARTITION BY rule, severity ORDER BY path, line, message) <= 1000
ORDER BY severity, path, line, message;
