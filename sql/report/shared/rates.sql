-- Each part number's and ATA chapter's latest removal rate against its alert level, with the months before.
SELECT kind, name, max(month) AS month, arg_max_null(removals_per_1000_hours, month) AS rate,
    arg_max_null(alert_level, month) AS alert_level, arg_max_null(alert, month) AS alert,
    list_sum(list(removals ORDER BY month DESC)[:12]) AS removals_in_12_months,
    list(significant(removals_per_1000_hours) ORDER BY month)[-24:] AS rates
FROM monthly_removal_rates GROUP BY kind, name;
