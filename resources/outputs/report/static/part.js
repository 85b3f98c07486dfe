// One serial: its forecast and health if it is installed, and where it has flown.
"use strict";

const MOST_INDICATORS = 8;
const FURTHEST_DAYS = 3650;
const PROBABILITY_BARS = 20;

/** A part's risks, from ten-thousandths to shares. A curve starts from nothing unless the part has already failed. */
function partCurve(row) {
  const shares = (values) => [values[0] >= 9990 ? 1 : 0, ...values.map((value) => (known(value) ? value / 1e4 : null))];
  return { unit: row.unit, ahead: [0, ...row.ahead], wearOut: shares(row.wear_out), allCauses: shares(row.all_causes) };
}

/** The least of 1, 2 or 5 times a power of ten that is at least `size`. */
function roundStep(size) {
  const power = 10 ** Math.floor(Math.log10(size));
  return power * [1, 2, 5, 10].find((step) => step * power >= size);
}

function riskCharts({ unit, ahead, wearOut, allCauses }) {
  // A long thin tail would squeeze the rest of the curve against the axis.
  const reaching = (share) => interpolate(share * allCauses.at(-1), allCauses, ahead);
  const reach = Math.min(3 * reaching(0.8), reaching(0.995), unit === "days" ? FURTHEST_DAYS : Infinity) || ahead.at(-1);
  const x = () => axis(`${unit} ahead`, { range: [0, reach] });
  const width = roundStep(Math.max(reach / PROBABILITY_BARS, 1));
  const starts = Array.from({ length: Math.ceil(reach / width) }, (_, bar) => bar * width);
  const chances = starts.map((start) => interpolate(start + width, ahead, allCauses) - interpolate(start, ahead, allCauses));
  return [
    chart("Risk", [line("any cause", ahead, allCauses, 0, { width: 3 }), line("wear-out", ahead, wearOut, 1)], x(), riskAxis("chance of removal by then")),
    chart("When it may come off", [bars("", starts.map((start) => start + width / 2), chances)], x(),
      axis(`chance in each ${counted(width, unit.slice(0, -1))}`, { tickformat: ".1~%" }), null, { bargap: 0.08 }),
  ];
}

function usageChart(part, cone, past) {
  const now = part.age_flights ?? 0;
  const beyondZone = (_, at) => Math.min(cone.direction * cone.low[at], cone.direction * cone.high[at]) >= cone.direction * cone.value_p95;
  const crossing = cone.mean.findIndex(beyondZone);
  const ages = cone.flights_ahead.slice(0, crossing < 0 ? undefined : Math.max(crossing + 1, 20)).map((flights) => now + flights);
  const span = [0, ages.at(-1)];
  return chart("Cumulative usage", [
    band("hazard zone, 5 to 95%", span, [cone.value_p05, cone.value_p05], [cone.value_p95, cone.value_p95], RED),
    line("half have worn out", span, [cone.value_p50, cone.value_p50], 2, { color: RED }),
    band("95% cone", ages, cone.low, cone.high),
    line("projected", ages, cone.mean, 1, { color: BLUE }),
    past && line("so far", past.flights_ago.map((ago) => now - ago), past.added_since.map((added) => cone.mean[0] - added), 0, { color: INK }),
  ], axis("age in flights"), axis(`cumulative ${words(cone.moment)} of ${cone.signal}`), "The best-ranked feature; the forecast also weighs others.");
}

const isProjection = (curve) => curve.curve.startsWith("projected");

/** Of a method's projections, the first is its own forecast, and any others are drawn thinly around it. */
function healthChart(health, curves) {
  const projections = curves.filter((curve) => curve.method === health.method && isProjection(curve));
  const span = [health.ages[0], Math.max(health.ages.at(-1), ...projections.map((curve) => curve.ages.at(-1)))];
  const onset = known(health.onset_age) && [[health.onset_age], [interpolate(health.onset_age, health.ages, health.levels)]];
  const levelLine = (name, level, series, color) => known(level) && line(name, span, [level, level], series, { color });
  return chart(`Health: ${health.indicator}, by ${words(health.method)}`, [
    health.observations.some(known) && points("readings", health.ages, health.observations, 0, { color: GREY, size: 4 }),
    line("level", health.ages, health.levels, 0, { width: 2.5 }),
    projections.map(({ ages, values }, at) => line(at ? "" : "projected", ages, values, at ? 2 : 1, { color: BLUE, width: at ? 1 : 2 })),
    onset && points("onset", ...onset, 2, { color: INK, size: 11 }),
    levelLine("warning", health.warning_level, 2, AMBER),
    levelLine("limit", health.threshold, 1, RED),
  ], axis(`age in ${health.unit}`), axis(health.indicator));
}

function curveChart({ curve, method, unit, ages, values }, part) {
  const age = part[`age_${unit}`];
  return chart(`${capital(words(curve))}, by ${words(method)}`, [line("", ages, values), known(age) && points("its age now", [age], [interpolate(age, ages, values)], 2, { size: 11 })],
    axis(`age in ${unit}`), axis(words(curve)));
}

function healthInWords(health) {
  if (health?.pace) {
    return el("p", `At ${number(health.age)} ${health.unit} its damage is ${figure(health.level)}, which the usual part reaches at `,
      `${number(health.expected_age)}: it wears ${health.pace} than expected. Of all parts, ${percent(health.reliability)} take longer.`);
  }
  if (!known(health?.remaining)) return null;
  const range = known(health.remaining_low) ? ` (${number(health.remaining_low)} to ${number(health.remaining_high)})` : "";
  return el("p", `Its last reading, taken alone, points to ${number(health.remaining)} more ${health.unit}${range}. Plan on the forecast's range, above.`);
}

function movementChart({ unit, forecasts }) {
  const [dates, low, median, high] = ["date", "low", "median", "high"].map((name) => forecasts.map((forecast) => forecast[name]));
  return chart("How the forecast has moved", [band("90% range", dates, low, high), { ...line("median", dates, median), mode: "lines+markers" }],
    axis("date of the forecast", { type: "date" }), axis(`${unit} to wear-out`, { rangemode: "tozero" }), "A steady forecast falls as fast as the part flies.");
}

function ageFact(part) {
  const ages = UNITS.filter((unit) => known(part[`age_${unit}`])).map((unit) => `${number(part[`age_${unit}`])} ${unit}`);
  return fact(part.life > 1 ? "Age since its last repair" : "Age", ages[0] ?? "Unknown", ages.slice(1).join(", "));
}

function limitFact({ kind, unit, interval, remaining, days_left }) {
  const left = `${number(Math.abs(remaining))} ${unit} ${remaining < 0 ? "past" : "left"}`;
  const date = remaining > 0 && dateAfter(days_left);
  return fact(capital(words(kind)), left, `of ${number(interval)}${date ? `, around ${day(date)}` : ""}`);
}

function forecastOfPart(part, own) {
  const [health, [curve], [cone]] = [own(DATA.health), own(DATA.curves), own(DATA.feature_cones)];
  const healthCharts = health.slice(0, MOST_INDICATORS).map((series) => healthChart(series, own(DATA.health_curves)));
  const choice = DATA.choices.find((row) => row.part_number === part.part_number);
  return [
    facts(
      known(part.risk_of_removal) && fact("Risk of removal", riskBadge(part.risk_of_removal), `for any cause, by ${day(dateAfter(part.risk_days))}`),
      known(quantilesOf(part, "removal_").low) && fact("Comes off in", ...lifeWords(part, "removal_")),
      dateFact(part, "removal_"),
      fact("Wears out in", ...lifeWords(part)),
      ageFact(part),
      own(DATA.limits).map(limitFact),
    ),
    statusNotice(part.status),
    alertsSection(own(DATA.alerts)),
    section("Due", null, dueTable(own(DATA.due), [])),
    section(
      part.method ? `Forecast by ${words(part.method)}` : "No forecast",
      [choice?.reason, part.fault_mode && ` The likeliest fault is ${part.fault_mode}.`, " ", link(EVIDENCE_PATHS.get(part.part_number), "See the evidence.")],
      healthInWords(health[0]) ?? "",
      charts(
        healthCharts.slice(0, 2),
        curve && riskCharts(partCurve(curve)),
        cone && usageChart(part, cone, own(DATA.feature_history)[0]),
        own(DATA.past_forecasts).map(movementChart),
        healthCharts.slice(2),
        own(DATA.health_curves).filter((shape) => !isProjection(shape)).map((shape) => curveChart(shape, part)),
      ),
    ),
  ];
}

function endOfStay(stay) {
  if (!stay.outcome) return stay.removed_on ? "swap or planned removal" : "";
  const cause = { wear_out: "wear-out", infant: "early failure" }[stay.outcome] ?? "other cause";
  return stay.failure_code ? `${cause} (${stay.failure_code})` : cause;
}

function partView(partNumber, serial) {
  const own = (rows) => rows.filter((row) => row.part_number === partNumber && row.serial_number === serial);
  const [[part], stays] = [own(DATA.parts), own(DATA.stays)];
  const heading = el("h1", `${partNumber} ${serial}`);
  if (!stays.length) return [heading, notice("This serial is not here in this run. The search box finds where it is now.")];
  return [
    heading,
    el("p.lead", evidenceLink(partNumber), part ? [" on ", aircraftLink(part.tail_number), `, position ${part.position}`] : ", not installed now"),
    part && forecastOfPart(part, own),
    section("History across aircraft", null, table("history", stays, [
      numberColumn("Life", "life"),
      TAIL,
      POSITION,
      dayColumn("Fitted", "installed_on"),
      column("Removed", (stay) => stay.removed_on ?? "still on", (removed, stay) => (stay.removed_on ? day(removed) : removed), "whole"),
      numberColumn("Flights", "flights"),
      numberColumn("Hours", "hours", (hours, stay) => [number(hours), stay.estimated && small(" estimated")]),
      column("Ended by", endOfStay),
    ])),
  ];
}

/** Shows the page's own view, or the part that its address names after the #. */
function showPageOrPart(pageView) {
  const pageTitle = document.title;
  function route() {
    const asked = new URLSearchParams(location.hash.slice(1));
    document.title = asked.has("serial") ? `${asked.get("serial")} · ${pageTitle}` : pageTitle;
    show(asked.has("serial") ? partView(asked.get("part"), asked.get("serial")) : pageView());
  }
  addEventListener("hashchange", () => {
    route();
    scrollTo(0, 0);
  });
  route();
}
