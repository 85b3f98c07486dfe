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
    removals_expected: Number(sum(months.map((row) => row.removals_mean)).toFixed(2)),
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
  section("Advised replacements", null, table("advised", DATA.advised, [
    TAIL, POSITION, PART, riskColumn("Risk as it is", "risk_before"), riskColumn("Risk after", "risk_after"), TRUST,
  ]) ?? el("p", "None.")),
  alertsSection(DATA.alerts),
  sparesSection(),
  sortiesSection(DATA.sorties),
);
