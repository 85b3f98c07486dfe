// Reliability: what stands out, and removal rates against their alert levels.
"use strict";

const [TREND_WIDTH, TREND_HEIGHT] = [120, 26];
const ATA_CHAPTERS = new Map([
  [21, "Air conditioning"], [22, "Auto flight"], [23, "Communications"], [24, "Electrical power"], [25, "Equipment and furnishings"],
  [26, "Fire protection"], [27, "Flight controls"], [28, "Fuel"], [29, "Hydraulic power"], [30, "Ice and rain protection"],
  [31, "Indicating and recording"], [32, "Landing gear"], [33, "Lights"], [34, "Navigation"], [35, "Oxygen"], [36, "Pneumatic"],
  [38, "Water and waste"], [49, "Auxiliary power"], [52, "Doors"], [56, "Windows"], [61, "Propellers"], [62, "Main rotor"],
  [63, "Main rotor drive"], [64, "Tail rotor"], [65, "Tail rotor drive"], [67, "Rotor flight controls"], [71, "Power plant"], [72, "Engine"],
  [73, "Engine fuel and control"], [74, "Ignition"], [75, "Engine air"], [77, "Engine indicating"], [78, "Exhaust"], [79, "Oil"], [80, "Starting"],
]);

/** The rate month by month, with the present alert level as a dashed line. */
function trend(rates, row) {
  if (!rates?.some(known)) return "";
  const top = Math.max(...rates.filter(known), row.alert_level ?? 0) || 1;
  const y = (rate) => TREND_HEIGHT - 3 - ((TREND_HEIGHT - 6) * rate) / top;
  const x = (at) => TREND_WIDTH - 3 - ((TREND_WIDTH - 6) * (rates.length - 1 - at)) / 23;
  const path = rates.flatMap((rate, at) => (known(rate) ? [`${x(at)},${y(rate)}`] : []));
  return svg("svg", { class: `trend ${row.alert ? "over" : ""}`, width: TREND_WIDTH, height: TREND_HEIGHT, role: "img", "aria-label": "Trend" },
    known(row.alert_level) && svg("line", { x1: 0, x2: TREND_WIDTH, y1: y(row.alert_level), y2: y(row.alert_level) }),
    svg("polyline", { points: path.join(" ") }),
    known(rates.at(-1)) && svg("circle", { cx: x(rates.length - 1), cy: y(rates.at(-1)), r: 2.5 }));
}

const RATE_COLUMNS = [
  numberColumn("Removals in 12 months", "removals_in_12_months"),
  numberColumn("Rate", "rate", (rate, row) => (row.alert ? el("span.risk.severe", el("span.mark", "▲ "), number(rate)) : number(rate))),
  numberColumn("Alert level", "alert_level"),
  { ...column("Two years' trend", "rate"), cell: (row) => trend(row.rates, row) },
];

function sensorFault(kind, { gain, bias }) {
  if (kind === "gain" && known(gain)) return `reads ${figure(gain)} times the truth`;
  return kind === "offset" && known(bias) ? `reads ${figure(Math.abs(bias))} too ${bias > 0 ? "high" : "low"}` : kind;
}

function verdict() {
  const over = DATA.part_numbers.filter((row) => row.alert).length;
  if (over) return `${counted(over, "part number is over its", "part numbers are over their")} alert level.`;
  const judged = DATA.part_numbers.some((row) => known(row.alert_level));
  return judged ? "No part number is over its alert level." : "Alert levels need more than a year of removals and flying hours.";
}

show(
  el("h1", "Reliability"),
  el("p.lead", verdict()),
  section("Findings", null, table("findings", DATA.findings, [PART_NUMBER, column("What stands out", "finding")], { first: 8 })),
  roguesSection(DATA.rogues),
  section("Faulty sensors", "Have a sensor checked if its fault goes on. Meanwhile the forecasts use corrected or imputed values.", table("sensors", DATA.sensors, [
    TAIL,
    column("Signal", "signal"),
    column("Fault", "kind", sensorFault),
    dayColumn("From", "first_flight_at"),
    column("To", "last_flight_at", (last, fault) => (fault.ongoing ? el("span.flag", "goes on") : day(last)), "whole"),
    numberColumn("Flights", "flights"),
    column("Its values were", "action"),
  ], { first: 5 })),
  section("Part numbers", "The rate is unscheduled removals in 1,000 hours, over the last three months. ▲ marks one above its alert level, which is dashed in the trend.",
    table("part-numbers", DATA.part_numbers, [
      PART_NUMBER,
      minor(column("ATA", "ata")),
      minor(numberColumn("Installed", "installed")),
      RATE_COLUMNS,
      column("Fails", "pattern", patternWords),
      numberColumn("MTBUR, hours", "mtbur_hours", undefined, "Flying hours for each unscheduled removal"),
      minor(numberColumn("B10", "b10", (age, row) => [number(age), " ", small(known(age) && row.unit)], "The age by which a tenth have come off")),
      minor(METHOD),
    ]) ?? el("p", "No part is in the register yet.")),
  section("ATA chapters", null, table("chapters", DATA.chapters, [column("Chapter", "ata", (ata) => [ata, " ", el("span.quiet", ATA_CHAPTERS.get(parseInt(ata, 10)))], "name"), RATE_COLUMNS], { first: 8 })),
  section("Changed flying", "The forecasts for these aircraft follow their flights since the change.", table("mission-changes", DATA.mission_changes, [
    TAIL, dayColumn("Its mix of missions changed around", "changed_at"), numberColumn("Flights since", "flights_since"),
  ], { first: 5 })),
);
