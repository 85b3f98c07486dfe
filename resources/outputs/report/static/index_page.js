// The first page's table of aircraft. What lies above it is plain HTML.
"use strict";

// A field for each horizon, so that the download has them too.
const horizonField = (days) => `risk_${days}_days`;
const aircraftRows = DATA.aircraft.map(({ risks, ...row }) => ({
  ...row,
  ...Object.fromEntries(FLEET.horizons.map((days, at) => [horizonField(days), risks?.[at] ?? null])),
}));

const events = [...new Set(aircraftRows.map((row) => row.event))];
const planEnds = [...new Set(aircraftRows.map((row) => row.until))];
const planEndsOnAHorizon = planEnds.length === 1 && FLEET.horizons.some((days) => dateAfter(days) === planEnds[0]);
const byPlanEnd = planEnds.length === 1 ? `by ${day(planEnds[0])}` : "over each plan";

function timeToEvent() {
  const life = lifeColumn(events.every((event) => event === "grounding") ? "Grounded in" : "Expected in");
  const sooner = (row) => row.much_sooner && el("small.sooner", `↓ ${number(Math.round(-row.days_moved))} days sooner`);
  return { ...life, cell: (row) => (row.idle ? el("span.quiet", "not flying") : [life.cell(row), sooner(row)]) };
}

show(section(
  `Aircraft by risk of ${events.join(" or ")}`,
  `Of the risk ${byPlanEnd}, the usual comes with any such aircraft, the unusual from this one's own parts, and the removable goes with the advice.`,
  table("aircraft", aircraftRows, [
    column("Tail", "tail_number", (tail, row) => [aircraftLink(tail), " ", alertBadge(row.alert)], "name"),
    FLEET.horizons.map((days) => numberColumn(counted(days, "day").replace(" ", "\u00a0"), horizonField(days), percent)),
    !planEndsOnAHorizon && column("In the plan", "risk", (risk, row) => [percent(risk), small(day(row.until))], "number stacked"),
    minor(numberColumn("Usual", "usual_risk", percent)),
    riskColumn("Unusual", "unusual_risk"),
    numberColumn("Removable", "removable_risk", (risk, row) => (row.advised?.length ? riskBadge(risk) : UNKNOWN)),
    timeToEvent(),
    minor(column("Likeliest cause", "driver_position", (position, row) => (known(row.part_number) ? partLink(row, position) : position))),
    minor(column("Replace", (row) => row.advised?.length || null, (count, row) => (count > 2 ? counted(count, "part") : someOf(row.advised)), "whole")),
    TRUST,
  ], { first: 20 }),
));
