// Kinds of column, and the tables that several pages share.
"use strict";

/** `source` is a field's name or a function of the row. `write` gets the value and the row. */
function column(title, source, write = (value) => value ?? "", style = null, hint = null) {
  const value = typeof source === "string" ? (row) => row[source] : source;
  return { title, value, cell: (row) => write(value(row), row), style, hint };
}

const numberColumn = (title, source, write = (value) => number(value), hint = null) => column(title, source, write, "number", hint);
const figureColumn = (title, source, hint) => numberColumn(title, source, figure, hint);
const riskColumn = (title, source, hint) => numberColumn(title, source, riskBadge, hint);
const dayColumn = (title, source) => column(title, source, day, "whole");
const yesColumn = (title, source) => column(title, source, (value) => (value ? "yes" : ""));

/** For wide screens only. */
const minor = (shown) => ({ ...shown, style: `${shown.style ?? ""} minor` });

function lifeColumn(title, prefix = "", units = UNITS) {
  const inOneUnit = (row) => {
    const { low, median } = quantilesOf(row, prefix, ["days", "hours", "flights"]);
    return median ?? (known(low) ? Number.MAX_VALUE : null);
  };
  const write = (_, row) => {
    const [median, range] = lifeWords(row, prefix, units);
    return [median, " ", range && small(`(${range})`)];
  };
  return column(title, inOneUnit, write, "life", "The median, and the range that holds 90% of outcomes");
}

const TAIL = column("Aircraft", "tail_number", aircraftLink, "name");
const POSITION = column("Position", "position", undefined, "whole");
const PART = column("Part", "part_number", (_, row) => partLink(row));
const PART_NUMBER = column("Part number", "part_number", evidenceLink, "name");
const METHOD = column("Method", "method", words);
// On a narrow screen the last column is out of sight, so a doubt moves to the start of its row.
const TRUST = { ...minor(column("Trust", "status", doubtBadges)), narrowCell: (row) => doubtsOf(row.status).length > 0 && doubtBadges(row.status) };

const alertBadge = (level) => level && el("span.flag", { "data-level": level }, level);

function alertsSection(alerts) {
  const acknowledged = (moment, alert) => (moment ? [`${day(moment)}, ${alert.acknowledged_by} `, small(alert.note)] : "Not yet");
  return section("Health alerts", null, table("alerts", alerts, [
    column("Alert", "level", (level, alert) => (alert.active ? alertBadge(level) : level)),
    TAIL,
    POSITION,
    PART,
    column("On", "indicator", (indicator, alert) => [indicator, " ", small(alert.evidence)], "stacked"),
    dayColumn("Since", "raised_at"),
    minor(figureColumn("Peak", "peak_index", "The highest health index, or the highest risk, since then")),
    column("Acknowledged", (alert) => alert.acknowledged_at ?? "", acknowledged),
  ]));
}

/** `where` are the columns that say which part each row is. */
function dueTable(due, where, options) {
  const kind = (_, row) => [
    el(`span.verb.${row.action}`, row.action === "overdue" ? "overdue" : words(row.kind)),
    row.in_stock === false && [" ", el("span.flag", "no spare")],
  ];
  return table("due", due, [
    dayColumn("Due", "due_on"),
    column("Kind", "kind", kind),
    where,
    column("Why", "reason", undefined, "prose"),
    minor(numberColumn("Expected saving", "expected_saving", undefined, "In the unit of the stated costs; by default a planned replacement is 1")),
    TRUST,
  ], { ...options, printed: MORE_ROWS });
}

function intervalsSection(intervals, firstColumn) {
  const age = (value, row) => (known(value) ? `${number(value)} ${row.unit}` : "on failure");
  const saving = (row) => (known(row.best_cost_rate) ? 1 - row.best_cost_rate / (row.present_cost_rate ?? row.run_to_failure_cost_rate) : null);
  const cost = (title, name) => minor(numberColumn(title, (row) => (known(row[name]) ? 1000 * row[name] : null), figure, "The cost of one position in 1,000 units of age"));
  return section("Replacement intervals", "For parts that wear out, the age of least cost at which to replace them. An approved limit still binds.",
    table("intervals", intervals, [
      firstColumn,
      numberColumn("Replaced now at", (row) => row.present_interval ?? Infinity, (_, row) => age(row.present_interval, row)),
      numberColumn("Least cost at", "best_interval", age),
      numberColumn("Saves", saving, observedPercent),
      cost("Cost now", "present_cost_rate"),
      cost("Least cost", "best_cost_rate"),
      cost("Cost if run to failure", "run_to_failure_cost_rate"),
      TRUST,
    ], { first: 8 }));
}

function sortiesSection(sorties) {
  return section("Planned sorties", null, table("sorties", sorties, [
    dayColumn("Date", "date"),
    column("Slot", "slot"),
    column("Mission", "mission"),
    TAIL,
    column("Chosen by", "assigned", (assigned) => (assigned ? "Fleetlife" : "the plan")),
    riskColumn("Risk of this sortie", "sortie_risk"),
    riskColumn("Risk so far", "risk"),
    TRUST,
  ]));
}

/** `where` are the columns that say which part each row is. */
function partsTable(parts, where) {
  const days = new Set(parts.map((part) => part.risk_days));
  return table("parts", parts, [
    where,
    riskColumn(days.size === 1 ? `Risk in ${number([...days][0])} days` : "Risk in the plan", "risk_of_removal", "Of an unscheduled removal, for any cause"),
    lifeColumn("Comes off in", "removal_"),
    minor(lifeColumn("Wears out in")),
    numberColumn("Hours flown", "age_hours"),
    minor(METHOD),
    TRUST,
  ]);
}

function scoresTable(scores, firstColumn) {
  const methodName = (method) => (method === "chosen" ? "as published" : words(method));
  return table("scores", scores, [
    firstColumn,
    column("Method", "method", methodName),
    numberColumn("Forecasts", "forecasts"),
    numberColumn("Worn out since", "wear_out_removals"),
    numberColumn("Pinball loss", "loss", (loss, row) => (known(loss) ? `${figure(loss)} ${row.unit}` : UNKNOWN), "Lower is better"),
    numberColumn("Inside the 90% range", "coverage", observedPercent),
    numberColumn("Within ±20%", "within", observedPercent),
  ]);
}

function roguesSection(rogues) {
  return section("Likely rogue serials", "Each has come off much sooner than others of its part number, time after time. Ask the shop for a deeper look, or scrap it.",
    table("rogues", rogues, [
      PART,
      TAIL,
      POSITION,
      numberColumn("Removals", "removals"),
      numberColumn("Usual in that flying", "expected_removals"),
      numberColumn("Chance that it is a rogue", "probability", percent),
    ], { first: 5 }));
}
