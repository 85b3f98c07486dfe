-- Rows that tell of one removal agree on whether it was scheduled.
SELECT planned.path, planned.line, 'warning' AS severity, planned.part_number, planned.serial_number,
    format('The removal of {} {} on {} is scheduled here, and unscheduled in {}, line {}. It counts as {}; correct or delete the row that is wrong.',
        planned.part_number, planned.serial_number, day_of(planned.removed_at), min(fault.path), arg_min(fault.line, (fault.path, fault.line)),
        if(bool_or(fault.counts_as = 'unscheduled'), 'unscheduled', 'scheduled')) AS message
FROM work.removals_read AS planned JOIN work.removals_read AS fault USING (part_number, serial_number)
WHERE planned.scheduled AND NOT fault.scheduled AND planned.removed_at = fault.removed_at
GROUP BY planned.path, planned.line, planned.part_number, planned.serial_number, planned.removed_at;
