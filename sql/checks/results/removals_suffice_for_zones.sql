-- A hazard zone rests on at least ten wear-out removals.
SELECT DISTINCT part_number, wear_out_removals FROM hazard_zones WHERE wear_out_removals < 10;
