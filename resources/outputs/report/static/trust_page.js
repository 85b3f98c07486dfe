// The track record: how past forecasts have scored.
"use strict";

show(
  el("h1", "Track record"),
  section("History replayed", "From the last backtest. A lower loss is better.", scoresTable(DATA.scores, PART_NUMBER))
    ?? notice("The command ", el("code", "fleetlife backtest"), " replays the fleet's history and scores each method here."),
);
