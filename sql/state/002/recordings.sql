-- More of each recording. A flight that was archived before format 2 has NULL in all of these: unrecorded.
ALTER TABLE inbox.recordings ADD COLUMN altitude_unit VARCHAR;
ALTER TABLE inbox.recordings ADD COLUMN exceedances
    STRUCT(name VARCHAR, count BIGINT, hours DOUBLE, at_start BOOLEAN, at_end BOOLEAN, unit VARCHAR)[];
ALTER TABLE inbox.moments ADD COLUMN unit VARCHAR;
ALTER TABLE inbox.moments ADD COLUMN long_name VARCHAR;
ALTER TABLE inbox.moments ADD COLUMN minimum DOUBLE;
ALTER TABLE inbox.moments ADD COLUMN maximum DOUBLE;
ALTER TABLE inbox.moments ADD COLUMN travel DOUBLE;
ALTER TABLE inbox.moments ADD COLUMN first_value DOUBLE;
ALTER TABLE inbox.moments ADD COLUMN last_value DOUBLE;
ALTER TABLE inbox.moments ADD COLUMN damage_3 DOUBLE;
ALTER TABLE inbox.moments ADD COLUMN damage_5 DOUBLE;
ALTER TABLE inbox.moments ADD COLUMN damage_8 DOUBLE;
ALTER TABLE inbox.moments ADD COLUMN residue DOUBLE[];
