// The pieces that pages are built of. Users' text only ever becomes a text node, never markup.
"use strict";

const ROOT = document.body.dataset.root;
const AIRCRAFT_PATHS = new Map(FLEET.paths.aircraft);
const EVIDENCE_PATHS = new Map(FLEET.paths.evidence);

/** Each table as a list of objects. */
function unpack(tables) {
  const asObjects = ({ columns, rows }) => rows.map((row) => Object.fromEntries(columns.map((name, at) => [name, row[at]])));
  return Object.fromEntries(Object.entries(tables).map(([name, table]) => [name, asObjects(table)]));
}

const DATA = unpack(TABLES);

function groupBy(rows, keyOf) {
  const groups = new Map();
  for (const row of rows) {
    if (!groups.has(keyOf(row))) groups.set(keyOf(row), []);
    groups.get(keyOf(row)).push(row);
  }
  return groups;
}

/** Nested lists are flattened, and null, undefined and false are left out. */
const present = (children) => children.flat(Infinity).filter((child) => known(child) && child !== false);

/** Such as el("a.quiet", { href }, "text"). The attributes may be left out. */
function el(selector, ...children) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElement(tag);
  if (classes.length) element.className = classes.join(" ");
  const attributes = children[0]?.constructor === Object ? children.shift() : {};
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element[name] = value;
    else if (known(value)) element.setAttribute(name, value);
  }
  for (const child of present(children)) element.append(child);
  return element;
}

function svg(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...present(children));
  return element;
}

const link = (path, ...text) => el("a", { href: ROOT + path }, text);
const linkOrText = (path, text) => (path ? link(path, text) : (text ?? UNKNOWN));
const aircraftLink = (tail) => linkOrText(AIRCRAFT_PATHS.get(tail), tail);
const evidenceLink = (partNumber) => linkOrText(EVIDENCE_PATHS.get(partNumber), partNumber);

/** An installed part is drawn by its aircraft's page, and any other by its part number's. */
function partPath({ tail_number, part_number, serial_number }) {
  const page = AIRCRAFT_PATHS.get(tail_number) ?? EVIDENCE_PATHS.get(part_number);
  return page && `${page}#${new URLSearchParams({ part: part_number, serial: serial_number })}`;
}

function partLink(row, text = `${row.part_number} ${row.serial_number}`) {
  return known(row.serial_number) ? linkOrText(partPath(row), text) : evidenceLink(row.part_number);
}

const small = (...text) => el("small", text);
const notice = (...text) => el("p.notice", text);
const caution = (...text) => el("p.notice.caution", text);

/** Nothing at all where it has no content. */
function section(title, introduction, ...content) {
  if (!present(content).length) return null;
  return el("section.card", el("h2", title), introduction && el("p.introduction", introduction), content);
}

/** Detail that a planner can pass over. It is built when it is first opened. */
function forEngineers(build) {
  const details = el("details.engineers", el("summary", "For the engineer"));
  details.fill = () => {
    if (details.children.length === 1) details.append(...present([build()]));
    drawCharts();
  };
  details.addEventListener("toggle", details.fill);
  return details;
}

const fact = (name, value, detail) => el("div", el("dt", name), el("dd", el("b", value), detail && small(detail)));
const facts = (...items) => el("dl.facts", items);

function riskBadge(share) {
  const { name, mark } = riskLevel(share);
  return el(`span.risk.${name}`, mark && el("span.mark", mark, " "), percent(share));
}

/** A remaining life in words: its median, and its range. */
function lifeWords(row, prefix, units) {
  const { unit, low, median, high } = quantilesOf(row, prefix, units);
  if (!known(low)) return [row.status?.includes("beyond_horizon") ? "Beyond the horizon" : "No forecast", ""];
  if (!known(median)) return [`Over ${number(low)} ${unit}`, ""];
  return [counted(median, unit.slice(0, -1)), `${number(low)} ${known(high) ? `to ${number(high)}` : "or more"}`];
}

function dateFact(row, prefix = "") {
  const [low, median, high] = ["p05", "p50", "p95"].map((level) => dateAfter(row[`${prefix}days_${level}`]));
  return median && fact("Around", day(median), `${day(low)} ${high ? `to ${day(high)}` : "or later"}`);
}

function doubtBadges(status) {
  const [gravest, ...others] = doubtsOf(status);
  if (!gravest) return el("span.sound", "✓ no warning");
  const title = [gravest, ...others].map(({ label, meaning }) => `${capital(label)}: ${meaning}`).join("\n");
  return el("span.doubt", { title }, gravest.label, others.length > 0 && ` +${others.length}`);
}

function statusNotice(status) {
  const text = flagsOf(status).map((flag) => flag.meaning).join(" ");
  return text ? (doubtsOf(status).length ? caution : notice)(text) : null;
}

function show(...content) {
  document.getElementById("drawn").replaceChildren(...present(content));
  drawCharts();
}

addEventListener("beforeprint", () => {
  for (const details of document.querySelectorAll("details")) {
    details.open = true;
    details.fill?.();
  }
});
