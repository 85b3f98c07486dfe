-- The night has not lost the share publish.hold_loss of its records or forecasts, or the loss was accepted.
SELECT 'The night is held, and the last warehouse stands. ' || message
    || ' Mend the inbox, or publish it as it is with `fleetlife run --accept`.' AS message
FROM run_warnings WHERE kind = 'loss' AND EXISTS (FROM audit WHERE held);
