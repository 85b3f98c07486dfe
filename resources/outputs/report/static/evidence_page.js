// A part number: its record, its installed parts, and what its forecasts rest on.
"use strict";

const WEIBULL_PERCENTS = [0.01, 0.1, 1, 2, 5, 10, 20, 50, 90, 99];
const MOST_MODES = 8;

const [summary] = DATA.summary;

function rateByAgeChart() {
  if (!DATA.rates.some((span) => span.wear_out_removals + span.other_removals)) return null;
  const middles = DATA.rates.map((span) => (span.hours_from + span.hours_to) / 2);
  const rates = (kind) => DATA.rates.map((span) => (span.exposure_hours > 0 ? (1000 * span[kind]) / span.exposure_hours : null));
  return chart("Removal rate by age", [bars("wear-out", middles, rates("wear_out_removals")), bars("other causes", middles, rates("other_removals"), 1)],
    axis("age in hours", { rangemode: "tozero" }), axis("removals in 1,000 hours"), "A rate that rises with age is wear. The oldest spans rest on few hours.", { barmode: "stack", bargap: 0.08 });
}

function rateByMonthChart() {
  const series = (name, months = DATA.months) => [months.map((row) => row.month), months.map((row) => row[name])];
  const over = DATA.months.filter((row) => row.alert);
  return DATA.months.some((row) => row.removals_per_1000_hours > 0) && chart("Removal rate by month", [
    line("over three months", ...series("removals_per_1000_hours")),
    DATA.months.some((row) => known(row.alert_level)) && line("alert level", ...series("alert_level"), 1, { color: RED }),
    over.length > 0 && points("alert", ...series("removals_per_1000_hours", over), 3, { color: RED, size: 10 }),
  ], axis("", { type: "date", tickformat: "%b %Y", nticks: 6 }), axis("removals in 1,000 hours", { rangemode: "tozero" }));
}

/** On these axes a Weibull law is a straight line. */
function weibullChart(kind, curves) {
  const height = (share) => (share > 0 && share < 1 ? Math.log(-Math.log1p(-share)) : null);
  const traces = curves.map(({ curve, ages, fitted, low, high, seen }, series) => [
    band(kind === "all" ? "90% bounds" : "", ages, low.map(height), high.map(height), ofSeries(COLOURS, series)),
    { ...line(kind === "all" ? "fitted" : curve, ages, fitted.map(height), series), hoverinfo: "x+name" },
    { ...points(kind === "all" ? "seen" : "", ages, seen.map(height), series), hoverinfo: "x" },
  ]);
  const seen = curves.flatMap((curve) => curve.seen.map(height)).filter(known);
  const ticks = { tickmode: "array", tickvals: WEIBULL_PERCENTS.map((share) => height(share / 100)), ticktext: WEIBULL_PERCENTS.map((share) => `${share}%`) };
  const range = seen.length ? [Math.min(...seen) - 1, Math.min(Math.max(...seen) + 1, 2)] : undefined;
  return chart(kind === "all" ? "Weibull plot" : `Weibull plot by ${kind}`, traces, axis(`age in ${curves[0].unit}`, { type: "log", tickmode: "linear", dtick: "D2", minorloglabels: "complete" }),
    axis("share removed", { ...ticks, range, zeroline: false }), "Marks are what was seen, allowing for parts still flying. Shades are 90% bounds of the fit.");
}

const withBounds = (title, name) => numberColumn(title, name, (value, row) => [figure(value), " ", small(`(${figure(row[`${name}_p05`])} to ${figure(row[`${name}_p95`])})`)]);

function valuesAtRemovalChart() {
  const features = DATA.values_at_removal;
  const rows = { tickmode: "array", tickvals: features.map((_, row) => -row), ticktext: features.map(({ feature }) => label(feature)), zeroline: false };
  return features.length > 0 && chart("Values at removal", features.map(({ shares }, row) => points("", shares, shares.map(() => -row), row, { opacity: 0.6 })),
    axis("value at wear-out, as a share of its mean", { tickformat: ".0%" }), axis("", rows),
    "Each mark is a worn-out part. The tighter the row, the better the feature foretells wear-out.");
}

function correlationChart() {
  const names = DATA.correlations.map(({ feature }) => label(feature));
  const cells = { type: "heatmap", x: names, y: names, z: DATA.correlations.map((row) => row.correlations), zmin: -1, zmax: 1, xgap: 1, ygap: 1 };
  const colorscale = [[0, COLOURS[1]], [0.5, "#ffffff"], [1, COLOURS[0]]];
  const figure = names.length > 1 && chart("How alike the features are", [{ ...cells, colorscale }],
    axis("", { type: "category", showticklabels: false, showgrid: false }), axis("", { type: "category", autorange: "reversed", tickmode: "linear", showgrid: false }),
    "Correlation over lives, with age taken out. Columns are in the order of the rows; a dark block says one thing several times.");
  if (figure) figure.querySelector(".chart").style.height = `${60 + 19 * names.length}px`;
  return figure;
}

function modesChart() {
  const modes = DATA.modes.slice(0, MOST_MODES);
  return modes.length > 1 && chart("Removals by failure code", [bars("", modes.map((mode) => label(mode.failure_code ?? "no code")), modes.map((mode) => mode.removals))],
    axis("", { type: "category", tickangle: "auto" }), axis("unscheduled removals"), DATA.modes.length > MOST_MODES && `The commonest ${MOST_MODES} of ${DATA.modes.length} codes.`);
}

function backtestCharts() {
  const diagonal = (name, from, to) => line(name, [0, 1], [from, to], 0, { color: INK, width: 1 });
  return charts(
    DATA.accuracy.length > 0 && chart("α-λ accuracy", [
      band("within ±20%", [0, 1], [0.8, 0], [1.2, 0], GREY),
      diagonal("truth", 1, 0),
      DATA.accuracy.map(({ method, flown, forecast }, series) => points(method, flown, forecast, series, { opacity: 0.7 })),
    ], axis("share of life flown, λ", { tickformat: ".0%" }), axis("median forecast, as a share of life", { tickformat: ".0%", range: [0, 1.6] }),
    "Past forecasts of parts that have since worn out."),
    DATA.calibration.length > 0 && chart("Calibration", [
      diagonal("perfect", 0, 1),
      DATA.calibration.map(({ method, risks, shares }, series) => line(method, risks, shares, series)),
    ], riskAxis("forecast risk"), riskAxis("share that had worn out"), "Above the diagonal, parts come off sooner than forecast."),
  );
}

function featuresSection() {
  const driver = (row) => `${row.moment}${row.signal ? ` of ${row.signal}` : ""}${row.power === 1 ? "" : ` to the power ${row.power}`} (${percent(row.share)})`;
  const drivers = DATA.drivers.length > 0 && [`Wear is taken to follow: ${DATA.drivers.map(driver).join(", ")}. `, link("missions.html", "See the mission map.")];
  return section("Features, steadiest at removal first", drivers, charts(valuesAtRemovalChart(), correlationChart()), table("features", DATA.ranking, [
    numberColumn("Rank", "rank"),
    column("Cumulative feature", (row) => `${row.moment} of ${row.signal}`),
    figureColumn("Signal to noise", "stnr"),
    figureColumn("Mean at removal", "mean_at_removal"),
    figureColumn("Sd", "sd_at_removal"),
    yesColumn("Selected", "selected"),
    yesColumn("Beats plain hours", "beats_hours"),
  ]));
}

function signalModelSection() {
  const [model] = DATA.signal_model;
  return model && section(`Signal model ${model.model_version}`,
    `Trained on ${number(model.training_cases)} cases (${model.trained_on}). On held-out ones, ${observedPercent(model.assessment_error)} of its verdicts were wrong.`,
    table("signal-model", DATA.signal_model, [column("Fault", "fault"), numberColumn("Error, as a share of its range", "identification_error", (error) => `${figure(100 * error)}%`)]));
}

function engineersSections() {
  const remark = (row) => (row.reason ? `Not fitted: ${row.reason}.` : row.method === summary.method ? "In use." : "");
  return [
    section("Life laws", "Their hazards add up to the model. A shape over 1 is wear.", table("laws", DATA.laws, [
      column("Mode", "mode"), column("Parts", "parts"), column("Law", "law"), numberColumn("Removals", "removals"), withBounds("Shape", "shape"), withBounds("Scale", "scale"), column("Age in", "unit"),
    ])),
    section("History replayed", "From the last backtest. A lower loss is better.", scoresTable(DATA.scores), backtestCharts()),
    featuresSection(),
    section("Choice of method", summary.reason, "", table("methods", DATA.contest, [METHOD, figureColumn("Log score on held-out lives", "log_score"), column("Remark", remark)])),
    signalModelSection(),
    section("Parameters", null, table("parameters", [...DATA.life_model.map((row) => ({ indicator: null, ...row })), ...DATA.parameters], [
      METHOD, column("Of", "indicator"), column("Parameter", "parameter", words), figureColumn("Value", "value"), column("Age in", "unit"),
    ])),
  ];
}

function sparesByMonthSection() {
  return section("Spares by month", null, table("spares", DATA.spares, [
    column("To the end of", "month", month, "whole"),
    numberColumn("Unscheduled in the month", "removals_mean", (mean, row) => [number(mean), " ", small(`(${number(row.removals_p05)} to ${number(row.removals_p95)})`)]),
    numberColumn("Planned", "planned_mean"),
    numberColumn("Spares needed today", "spares_needed"),
    numberColumn("Short by", "shortfall", (short) => (short ? el("span.risk.high", number(short)) : "")),
    numberColumn("Chance that the stock suffices", "stock_suffices", percent),
    TRUST,
  ], { first: 4 }));
}

function evidenceView() {
  return [
    el("h1", `Part number ${summary.part_number}`),
    facts(
      fact("Installed", number(summary.installed)),
      fact("Unscheduled removals", number(summary.wear_out_removals + summary.other_removals), `${number(summary.wear_out_removals)} classed as wear-out`),
      known(summary.mtbur_hours) && fact("Between removals", `${number(summary.mtbur_hours)} hours`, "MTBUR"),
      known(summary.b10) && fact("A tenth are off by", `${number(summary.b10)} ${summary.unit}`, `B10, ${number(summary.b10_p05)} to ${number(summary.b10_p95)}`),
      summary.pattern && fact("It fails", patternWords(summary.pattern)),
      fact("Forecast by", words(summary.method)),
    ),
    section("How it fails", null,
      DATA.findings.length > 0 && el("ul", DATA.findings.map((row) => el("li", row.finding))),
      charts(rateByMonthChart(), rateByAgeChart(), modesChart(), [...groupBy(DATA.life_curves, (row) => row.kind)].map(([kind, curves]) => weibullChart(kind, curves)))),
    roguesSection(DATA.rogues),
    section("Installed parts", null, partsTable(DATA.parts, [column("Serial", "serial_number", (serial, row) => partLink(row, serial)), TAIL, POSITION])),
    intervalsSection(DATA.intervals),
    sparesByMonthSection(),
    forEngineers(engineersSections),
  ];
}

showPageOrPart(evidenceView);
