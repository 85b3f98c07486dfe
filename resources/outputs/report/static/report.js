"use strict";

const AXIS = { automargin: true, tickmode: "auto", tickangle: 0, nticks: 8, gridcolor: "#e6e9ee", zerolinecolor: "#c5cbd3", title: { standoff: 8 } };
const LOOK = {
  font: { family: "system-ui, sans-serif", size: 13, color: "#1b2430" },
  margin: { l: 10, r: 14, t: 8, b: 10 },
  legend: { orientation: "h", yanchor: "bottom", y: 1.01, x: 0 },
  dragmode: false, // so that a finger scrolls the page
  xaxis: AXIS,
  yaxis: AXIS,
};

function draw(holder) {
  const { data, layout } = JSON.parse(holder.nextElementSibling.textContent);
  if (layout.height) holder.style.height = `${layout.height}px`;
  Plotly.newPlot(holder, data, { ...layout, template: { layout: LOOK } }, { displayModeBar: false, responsive: true });
}

function sortKey(cell) {
  const text = cell.dataset.sort ?? cell.textContent.trim();
  const number = Number(text.replaceAll(",", ""));
  return text === "" || Number.isNaN(number) ? text : number;
}

const byText = new Intl.Collator(undefined, { numeric: true }).compare;

function sortBy(header) {
  const body = header.closest("table").tBodies[0];
  const was = header.getAttribute("aria-sort");
  const rising = was ? was === "descending" : !header.classList.contains("number");
  for (const other of header.parentElement.children) other.removeAttribute("aria-sort");
  header.setAttribute("aria-sort", rising ? "ascending" : "descending");
  const keyed = [...body.rows].map((row) => [sortKey(row.cells[header.cellIndex]), row]);
  const compare = (a, b) => (typeof a === "number" && typeof b === "number" ? a - b : byText(a, b));
  keyed.sort(([a], [b]) => (rising ? compare(a, b) : compare(b, a)));
  body.append(...keyed.map(([, row]) => row));
}

for (const header of document.querySelectorAll("table.sortable th")) {
  header.tabIndex = 0;
  header.addEventListener("click", () => sortBy(header));
  header.addEventListener("keydown", (event) => event.key === "Enter" && sortBy(header));
}

for (const box of document.querySelectorAll("input[data-filters]")) {
  box.addEventListener("input", () => {
    const wanted = box.value.trim().toLowerCase();
    for (const row of document.getElementById(box.dataset.filters).tBodies[0].rows) {
      row.hidden = !row.textContent.toLowerCase().includes(wanted);
    }
  });
}

document.querySelectorAll(".chart").forEach(draw);
addEventListener("beforeprint", () => document.querySelectorAll("details").forEach((each) => (each.open = true)));
matchMedia("print").addEventListener("change", () => document.querySelectorAll(".chart").forEach((each) => Plotly.Plots.resize(each)));
