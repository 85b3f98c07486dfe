-- The flights of each file in `renamed` move to an entry that has left the inbox.
UPDATE inbox.recordings AS r SET path = archived_as FROM renamed WHERE r.path = renamed.path;
UPDATE inbox.moments AS m SET path = archived_as FROM renamed WHERE m.path = renamed.path;
UPDATE inbox.issues AS i SET path = archived_as FROM renamed WHERE i.path = renamed.path AND NOT of_refused_version;
UPDATE inbox.files AS f
SET path = archived_as, present = false, status = 'loaded', reason = NULL, stale = NULL, content_hash = good_hash, size = good_size
FROM renamed WHERE f.path = renamed.path;
