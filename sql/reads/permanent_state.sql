-- Records change only with their file's entry, and forecasts with their date's.
SELECT (SELECT bit_xor(hash(path, good_hash, good_read_at, status, present, stale)) FROM inbox.files),
    (SELECT bit_xor(hash(as_of_date, turn, archived)) FROM kept.forecast_dates),
    (SELECT count(*) FROM kept.acknowledgements),
    (SELECT count(*) FROM kept.published);
