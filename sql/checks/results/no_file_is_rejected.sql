-- Every file could be read.
SELECT path, reason FROM files WHERE status = 'rejected';
