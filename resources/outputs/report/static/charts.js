// Charts, drawn by Plotly. Series differ by dash and marker as well as by colour.
"use strict";

const [INK, GREY, BLUE, RED, AMBER] = ["#1b2430", "#6b7480", "#0b62a4", "#b3261e", "#a15c00"];
// Okabe and Ito's colours, which colour-blind readers can tell apart.
const COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#7a5195"];
const DASHES = ["solid", "dash", "dot", "dashdot", "longdash"];
const SYMBOLS = ["circle", "x", "diamond", "triangle-up", "square"];
const AXIS = { automargin: true, tickmode: "auto", tickangle: 0, nticks: 8, gridcolor: "#eceff3", zerolinecolor: "#c5cbd3", title: { standoff: 8 } };
const LOOK = {
  font: { family: getComputedStyle(document.body).fontFamily, size: 12.5, color: INK },
  margin: { l: 10, r: 18, t: 8, b: 10 },
  legend: { orientation: "h", yanchor: "bottom", y: 1.01, x: 0, traceorder: "normal" },
  dragmode: false, // so that a finger scrolls the page
  xaxis: AXIS,
  yaxis: AXIS,
};

const ofSeries = (choices, series) => choices[series % choices.length];

/** Plotly reads tags, entities and templates in labels. */
const label = (text) => String(text).replace(/[&<>%$]/g, (character) => `&#${character.charCodeAt(0)};`);

const trace = (name, x, y, more) => ({ type: "scatter", name: label(name), showlegend: Boolean(name), x, y, ...more });

function line(name, x, y, series = 0, style = {}) {
  return trace(name, x, y, { mode: "lines", line: { color: ofSeries(COLOURS, series), dash: ofSeries(DASHES, series), width: 2, ...style } });
}

function points(name, x, y, series = 0, style = {}) {
  return trace(name, x, y, { mode: "markers", marker: { color: ofSeries(COLOURS, series), symbol: ofSeries(SYMBOLS, series), size: 6, ...style } });
}

function band(name, x, low, high, colour = BLUE) {
  const both = x.map((_, at) => at).filter((at) => Number.isFinite(low[at]) && Number.isFinite(high[at]));
  const back = [...both].reverse();
  const outline = [[...both, ...back].map((at) => x[at]), [...both.map((at) => low[at]), ...back.map((at) => high[at])]];
  return trace(name, ...outline, { mode: "lines", line: { width: 0 }, fill: "toself", fillcolor: `${colour}26`, hoverinfo: "skip" });
}

function bars(name, x, y, series = 0) {
  return trace(name, x, y, { type: "bar", marker: { color: ofSeries(COLOURS, series), pattern: { shape: series ? "/" : "" } } });
}

const axis = (title, more = {}) => ({ title: { text: label(title) }, ...more });
const riskAxis = (title) => axis(title, { tickformat: ".0%", range: [0, 1.02] });

function chart(title, traces, xaxis, yaxis, caption = null, layout = {}) {
  const holder = el("div.chart", { role: "img", "aria-label": title });
  holder.plot = { data: present(traces), layout: { xaxis, yaxis, ...layout, template: { layout: LOOK } } };
  return el("figure", el("h3", title), holder, caption && el("figcaption", caption));
}

const charts = (...figures) => (present(figures).length ? el("div.charts", figures) : null);

/** Plotly needs a chart's size, so it draws only once the chart is on the page. */
function drawCharts() {
  if (!window.Plotly) return;
  for (const holder of document.querySelectorAll(".chart:empty")) {
    Plotly.newPlot(holder, holder.plot.data, holder.plot.layout, { displayModeBar: false, responsive: true });
  }
}

/** Straight between the points, and level beyond them. `xs` never falls. */
function interpolate(x, xs, ys) {
  const after = xs.findIndex((value) => value >= x);
  if (after <= 0) return ys.at(after);
  return ys[after - 1] + ((ys[after] - ys[after - 1]) * (x - xs[after - 1])) / (xs[after] - xs[after - 1]);
}

matchMedia("print").addEventListener("change", () => {
  for (const holder of document.querySelectorAll(".chart")) Plotly.Plots.resize(holder);
});
