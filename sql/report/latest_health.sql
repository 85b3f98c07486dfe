-- Each installed part's last health by each method and indicator, the worst first.
FROM health_history SEMI JOIN part_rul USING (part_number, serial_number, life)
QUALIFY row_number() OVER (PARTITION BY part_number, serial_number, method, indicator ORDER BY age DESC) = 1
ORDER BY health_index DESC NULLS LAST, abs(level) DESC, method, indicator;
