// The track record: how past forecasts have scored.
"use strict";

const FORESEEN_AND_SEEN = [numberColumn("Foreseen", "foreseen"), numberColumn("Seen", "seen")];

/** Early on a share rests on very few forecasts, so it comes with their count. */
const shareOf = (share, forecasts) => (known(share) ? [observedPercent(share), " ", small(`of ${number(forecasts)}`)] : UNKNOWN);

function issuedSections([fleet, ...partNumbers]) {
  if (!fleet) return notice("Each run's forecasts are kept, and are scored here once the days that they looked ahead have passed. None has come of age yet.");
  return [
    facts(
      fact("Removals foreseen", number(fleet.removals_foreseen), `by ${counted(fleet.forecasts, "forecast")} since ${day(fleet.first_date)}`),
      fact("Removals seen", number(fleet.removals_seen), "of the same parts in the same days"),
      known(fleet.share_before_p05) && fact("Came off before their range", shareOf(fleet.share_before_p05, fleet.forecasts_past_p05), "it should be 5%"),
      known(fleet.share_before_p50) && fact("Came off before their median", shareOf(fleet.share_before_p50, fleet.forecasts_past_p50), "it should be 50%"),
      known(fleet.share_inside_interval) && fact("Inside their range", observedPercent(fleet.share_inside_interval), "it should be 90%"),
    ),
    section("Earlier runs' forecasts", "Scored as removals arrive. Part numbers furthest from what was foreseen come first; with few removals, much of that is chance.",
      table("track-record", partNumbers, [
        PART_NUMBER,
        numberColumn("Forecasts", "forecasts"),
        numberColumn("Removals foreseen", "removals_foreseen"),
        numberColumn("Seen", "removals_seen"),
        numberColumn("Before their range", "share_before_p05", (share, row) => shareOf(share, row.forecasts_past_p05), "It should be 5%"),
        numberColumn("Inside their range", "share_inside_interval", observedPercent, "It should be 90%"),
      ], { first: 10 })),
  ];
}

function recentSection(recent) {
  const totals = ["foreseen", "seen"].map((name) => number(sum(recent.map((row) => row[name]))));
  const verdict = (word) => (word === "as_modelled" ? el("span.sound", "✓ as modelled") : el("span.doubt", words(word)));
  return section("The last 90 days against the models",
    `The models expect ${totals[0]} removals in those days, and there were ${totals[1]}. They have learnt from those removals too, so this shows a change, and is no blind test.`,
    table("recent", recent, [PART_NUMBER, FORESEEN_AND_SEEN, column("Verdict", "verdict", verdict)], { first: 10 }));
}

const replayed = present([
  section("History replayed: aircraft", "From the last backtest, which forecast from past dates with only what was known then.",
    table("groundings", DATA.groundings, [column("Grounded within", "days", (days) => counted(days, "day")), numberColumn("Forecasts", "forecasts"), FORESEEN_AND_SEEN])),
  section("History replayed: removals and spares", null,
    table("spares", DATA.spares, [PART_NUMBER, numberColumn("Plans", "plans"), FORESEEN_AND_SEEN, numberColumn("Spares sufficed", "sufficed", observedPercent)], { first: 10 })),
  section("History replayed: alerts", null, table("alerts", DATA.alerts, [
    PART_NUMBER,
    METHOD,
    column("Level", "level"),
    numberColumn("Alerts", "alerts"),
    numberColumn("Followed by a removal", "precision", observedPercent),
    numberColumn("Removals warned of", "share_caught", observedPercent),
    numberColumn("Median notice, days", "lead_days_p50"),
  ], { first: 10 })),
  DATA.scores.length > 0 && forEngineers(() => section("History replayed: each method", "A lower loss is better.", scoresTable(DATA.scores, PART_NUMBER))),
]);

show(
  el("h1", "Track record"),
  issuedSections(DATA.record),
  recentSection(DATA.recent),
  replayed.length ? replayed : notice("The command ", el("code", "fleetlife backtest"), " replays the fleet's whole history, and adds its scores here."),
);
