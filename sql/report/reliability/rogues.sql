-- Likely rogue serials, those on an aircraft first.
SELECT r.*, tail_number, position FROM rogue_serials AS r LEFT JOIN part_rul USING (part_number, serial_number)
ORDER BY installed DESC, probability DESC, part_number, serial_number;
