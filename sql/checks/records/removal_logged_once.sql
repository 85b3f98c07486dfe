-- A removal is logged once.
SELECT again.path, again.line, 'warning' AS severity,
    format('The removal of {} {} on {} is also in {}, line {}. It counts once{}.',
        again.part_number, again.serial_number, day_of(again.removed_at), once.path, once.line,
        if(upper(again.failure_code) <> upper(once.failure_code), ', with failure code ' || once.failure_code, '')) AS message
FROM work.matched_removals AS again JOIN work.matched_removals AS once USING (stay)
WHERE again.role = 'repeated' AND once.role = 'ends_life';
