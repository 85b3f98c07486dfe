// The first page's table of aircraft. What lies above it is plain HTML.
"use strict";

function movement(days, row) {
  if (!known(days)) return UNKNOWN;
  const moved = Math.abs(days) < 2 ? "steady" : `${days < 0 ? "↓" : "↑"} ${number(Math.round(Math.abs(days)))} days ${days < 0 ? "sooner" : "later"}`;
  return [moved, " ", row.driver_before && row.driver_before !== row.driver_position && small(`cause was ${row.driver_before}`)];
}

// A column for each horizon, so that the download has them too.
const horizonField = (days) => `risk_${days}_days`;
const aircraftRows = DATA.aircraft.map(({ risks, ...row }) => ({
  ...row,
  ...Object.fromEntries(FLEET.horizons.map((days, at) => [horizonField(days), risks?.[at] ?? null])),
}));

show(section("Aircraft by risk", null, table("aircraft", aircraftRows, [
  column("Tail", "tail_number", (tail, row) => [aircraftLink(tail), " ", alertBadge(row.alert)], "name"),
  FLEET.horizons.map((days) => riskColumn(counted(days, "day"), horizonField(days))),
  lifeColumn("Grounded in"),
  column("Likeliest cause", "driver_position", (position, row) => [position, " ", known(row.part_number) && small(partLink(row))], "stacked"),
  minor(column("Since the last run", "days_moved", movement, "stacked")),
  column("Replace", (row) => row.advised?.join(", ") || null),
  TRUST,
], { first: 20 })));
