// The plan: what is due, the alerts, the spares and the sorties.
"use strict";

/** A row a part number, with the spares needed up to the end of each month. */
function sparesSection() {
  const byPartNumber = [...groupBy(DATA.spares, (row) => row.part_number).values()];
  if (!byPartNumber.length) return null;
  const rows = byPartNumber.map((months) => ({
    part_number: months[0].part_number,
    stock: months[0].stock,
    turnaround_days: months[0].turnaround_days,
    removals_expected: Number(sum(months.map((row) => row.removals_mean + row.planned_mean)).toFixed(2)),
    short_from: months.find((row) => row.shortfall > 0)?.month ?? null,
    ...Object.fromEntries(months.map((row) => [row.month, row.spares_needed])),
    status: months[0].status,
  }));
  rows.sort((a, b) => byText(a.short_from ?? "9999", b.short_from ?? "9999") || b.removals_expected - a.removals_expected);
  const needed = (spares, row) => (known(row.stock) && spares > row.stock ? el("span.risk.high", el("span.mark", "▲ "), number(spares)) : number(spares));
  const months = [...new Set(DATA.spares.map((row) => row.month))].sort();
  const monthColumns = months.map((first) => numberColumn(month(first), first, needed));
  return section("Spares", `Spares to have on the shelf today, for a ${percent(DATA.spares[0].service_level)} chance that no removal waits up to each month's end. ▲ marks more than the stock.`,
    table("spares", rows, [PART_NUMBER, numberColumn("Stock", "stock"), minor(numberColumn("Days in repair", "turnaround_days")), monthColumns.map((shown, at) => (at < 6 ? shown : minor(shown))), TRUST]));
}

show(
  el("h1", "Plan"),
  section("Due list", "Advised replacements, overhauls and life limits, by date.",
    dueTable(DATA.due, [TAIL, minor(POSITION), PART]) ?? el("p", "Nothing is due, and nothing is worth replacing.")),
  alertsSection(DATA.alerts),
  section("What the advice gains", "Each aircraft's risk over its plan, without and with the advised replacements.", table("plans", DATA.plans, [
    TAIL,
    column("Replace", (plan) => someOf(plan.positions, 6)),
    dayColumn("On", "change_on"),
    dayColumn("To fly until", "until"),
    numberColumn("Risk without", "risk_before", percent),
    numberColumn("Risk with", "risk_after", (risk, plan) => [percent(risk), risk > (plan.risk_limit ?? 1) && [" ", el("span.flag", "over the limit")]]),
    TRUST,
  ], { first: 8 })),
  sparesSection(),
  intervalsSection(DATA.intervals, PART_NUMBER),
  sortiesSection(DATA.sorties),
);
