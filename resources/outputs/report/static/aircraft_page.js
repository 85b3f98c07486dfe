// An aircraft: its risk over its parts', what each replacement would gain, and its fault trees.
"use strict";

const MOST_CURVES = 6;
const DEEPEST_GATE = 30;
const EVENT_SOURCES = { law: "fixed law", empty: "empty", unknown: "no forecast" };

const [aircraft] = DATA.aircraft;
const fitted = new Map(DATA.parts.map((part) => [part.position?.toUpperCase(), part]));

function positionLink(position) {
  const part = fitted.get(position.toUpperCase());
  return part ? partLink(part, position) : position;
}

function aircraftRiskChart() {
  const [whole] = DATA.system_curve;
  if (!whole) return null;
  const nearlyAll = interpolate(0.95 * whole.risk.at(-1), whole.risk, whole.ahead);
  const reach = Math.min(Math.max(1.5 * nearlyAll, 10 * whole.ahead[0]), whole.ahead.at(-1));
  const curves = DATA.curves.map((row) => ({ row, ...partCurve(row) }));
  const atReach = (curve) => interpolate(reach, curve.ahead, curve.allCauses);
  const riskiest = curves.sort((a, b) => atReach(b) - atReach(a)).slice(0, MOST_CURVES);
  return chart("Risk of the aircraft, and of its riskiest parts", [
    line("the aircraft", whole.ahead, whole.risk, 0, { color: INK, width: 4 }),
    riskiest.map(({ row, ahead, allCauses }, series) => line(`${row.part_number} ${row.serial_number}`, ahead, allCauses, series, { width: 1.8 })),
  ], axis(`${whole.unit} ahead`, { range: [0, reach] }), riskAxis("chance by then"),
  "Of any unscheduled removal, if nothing is replaced. A part with a standby can lie above the aircraft.");
}

/** A gate that feeds several others is opened once. */
function branch(name, gates, events, opened = new Set(), depth = 0) {
  const gate = gates.get(name);
  const node = gate ?? events.get(name) ?? { source: "unknown" };
  const open = gate && !opened.has(name) && depth < DEEPEST_GATE;
  opened.add(name);
  const remark = gate ? [gate.kind, !open && ", opened elsewhere"] : EVENT_SOURCES[node.source];
  return el("li",
    el(`div.node.${gate ? "gate" : "event"}.${riskLevel(node.risk).name}`, gate ? name : positionLink(name), el("b", `${riskLevel(node.risk).mark} ${percent(node.risk)}`), small(remark)),
    open && el("ul", gate.inputs.map((input) => branch(input, gates, events, opened, depth + 1))));
}

const ofSystem = (rows, system) => rows.filter((row) => row.system === system.system);
const systemTitle = (system) => (system.system === "aircraft" ? "The whole aircraft" : `System ${system.system}`);

function treeSection(system) {
  const gates = new Map(ofSystem(DATA.gates, system).map((gate) => [gate.gate, gate]));
  const events = new Map(ofSystem(DATA.events, system).map((event) => [event.position, event]));
  const top = [...gates.values()].find((gate) => gate.top);
  if (!top && system.system === "aircraft") return null;
  const [median, range] = lifeWords(system);
  return section(systemTitle(system), [`Time until it is lost: ${median} `, range && `(${range})`, top && ". The tree shows each risk at that median."],
    statusNotice(system.status) ?? "", top && el("div.scroll", el("ul.tree", branch(top.gate, gates, events))));
}

function importanceSection(system, place) {
  const events = ofSystem(DATA.events, system);
  const ways = ofSystem(DATA.cut_sets, system).map((cut) => `${cut.positions.join(" + ")} (${percent(cut.risk)})`);
  const twoPlaces = (value) => value?.toFixed(2) ?? UNKNOWN;
  return events.length > 0 && section(`${systemTitle(system)}: importance`,
    `At its median life, ${lifeWords(system)[0]}. Criticality is the share of the risk that would go if the part could not fail.`,
    table(`importance-${place + 1}`, events, [
      column("Position", "position", positionLink, "name"),
      riskColumn("Failed by then", "risk"),
      numberColumn("Criticality", "criticality", twoPlaces),
      numberColumn("Fussell-Vesely", "fussell_vesely", twoPlaces, "Given a loss, the chance that it is among the causes"),
      numberColumn("Birnbaum", "birnbaum", twoPlaces, "The system's risk with it failed, less that with it working"),
    ], { first: 10 }),
    ways.length > 0 && el("p", small(`Likeliest of ${number(system.cut_sets)} ways to fail: ${ways.join("; ")}.`)));
}

/** All that the plan asks for this aircraft, the most pressing first. */
function adviceFact() {
  const due = (action) => DATA.due.filter((row) => row.in_plan && row.action === action).length;
  const alerts = DATA.alerts.filter((alert) => alert.active).length;
  const advised = aircraft.advised?.length ?? 0;
  const [first, ...others] = present([
    due("overdue") > 0 && `${counted(due("overdue"), "limit")} overdue`,
    alerts > 0 && `Inspect ${counted(alerts, "part")}`,
    advised > 0 && `Replace ${counted(advised, "part")} on ${day(aircraft.change_on)}`,
    due("no_spare") > 0 && `Order ${counted(due("no_spare"), "spare")}`,
    due("due") > 0 && `${counted(due("due"), "limit")} due`,
  ]);
  if (first) return fact("Advice", first, others.join("; "));
  return aircraft.advised && aircraft.driver_position && fact("Advice", "Replace nothing");
}

function aircraftView() {
  return [
    el("h1", `Aircraft ${aircraft.tail_number}`),
    facts(
      known(aircraft.risk) && fact(`Risk of ${aircraft.event}`, percent(aircraft.risk), `by ${day(aircraft.until)}; usual is ${percent(aircraft.usual_risk)}`),
      !aircraft.idle && fact(aircraft.event === "grounding" ? "Grounded in" : "Next unscheduled removal in", ...lifeWords(aircraft)),
      !aircraft.idle && dateFact(aircraft),
      aircraft.driver_position && fact("Likeliest cause", positionLink(aircraft.driver_position), aircraft.part_number),
      adviceFact(),
    ),
    statusNotice(aircraft.status),
    alertsSection(DATA.alerts),
    section("Due", null, dueTable(DATA.due, [POSITION, PART], { first: 5 })),
    section("Parts", null, partsTable(DATA.parts, [POSITION, PART]) ?? el("p", "The register has no part on this aircraft now.")),
    section("Risk ahead", null, aircraftRiskChart()),
    DATA.systems.map(treeSection),
    section("What if one part were replaced today", `As it is, the aircraft's risk by ${day(aircraft.until)} is ${percent(aircraft.risk)}. The replacements that gain most come first.`,
      table("what-if", DATA.what_ifs, [column("Replace", "position", positionLink, "name"), PART_NUMBER, numberColumn("Risk then", "risk", percent), lifeColumn("The aircraft then lasts"), TRUST], { first: 5 })),
    sortiesSection(DATA.sorties),
    DATA.events.length > 0 && forEngineers(() => DATA.systems.map(importanceSection)),
  ];
}

showPageOrPart(aircraftView);
