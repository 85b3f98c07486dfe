"""The jobs' names. This imports nothing, so that a command can name a job without loading Dagster."""

NIGHTLY, BACKTEST, TRAINING = "nightly", "backtest_history", "train_signal_model"
DESCRIPTIONS = {
    NIGHTLY: "From the inbox to a published warehouse and report.",
    BACKTEST: "The nightly job, then its forecasts replayed over the past and scored.",
}
