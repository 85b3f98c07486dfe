// A table that sorts, filters, shows its first rows only, and downloads all of them.
"use strict";

const FIRST_ROWS = 15;
const MORE_ROWS = 500;
const byText = new Intl.Collator(undefined, { numeric: true }).compare;

/** A CSV file cannot mark a cell as text, so one that a spreadsheet would run gets an apostrophe. */
function csvCell(value) {
  if (!known(value)) return "";
  if (typeof value === "number" || typeof value === "boolean") return String(value);
  const text = Array.isArray(value) ? value.join(", ") : String(value);
  return `"${/^\s*[=+\-@＝＋－＠]/.test(text) ? "'" : ""}${text.replaceAll('"', '""')}"`;
}

function download(name, rows) {
  const header = Object.keys(rows[0] ?? {});
  const lines = [header, ...rows.map((row) => header.map((column) => row[column]))];
  const text = "\ufeff" + lines.map((line) => line.map(csvCell).join(",") + "\r\n").join("");
  const address = URL.createObjectURL(new Blob([text], { type: "text/csv" }));
  el("a", { href: address, download: `${name}.csv` }).click();
  setTimeout(() => URL.revokeObjectURL(address), 60_000);
}

/** Unknown values come last, whichever way the order runs. */
function sortedBy(rows, column, rising) {
  const compare = (a, b) => (typeof a === "number" ? a - b : byText(a, b));
  const valued = rows.filter((row) => known(column.value(row)));
  valued.sort((a, b) => compare(column.value(a), column.value(b)) * (rising ? 1 : -1));
  return valued.concat(rows.filter((row) => !known(column.value(row))));
}

/**
 * A column is { title, value(row), cell(row), style, hint }, as columns.js makes them. One with no value in any row
 * is left out, and so is a table with no rows. `name` is the table's id and names its download.
 * What a minor column's `narrowCell(row)` gives is shown in the row's first cell, where the screen hides that column.
 * It shows its `first` rows, and on paper at least `printed`.
 */
function table(name, rows, allColumns, { first = FIRST_ROWS, printed = 0 } = {}) {
  if (!rows.length) return null;
  const columns = present(allColumns).filter((column) => rows.some((row) => known(column.value(row))));
  const state = { ordered: rows, wanted: "", limit: rows.length <= first + 5 ? rows.length : first };
  const [body, count] = [el("tbody"), el("span.quiet")];
  const more = el("button", { onclick: () => update({ limit: state.limit + MORE_ROWS }) });

  function matching() {
    const matches = (row) => Object.values(row).some((value) => typeof value === "string" && value.toLowerCase().includes(state.wanted));
    return state.wanted ? state.ordered.filter(matches) : state.ordered;
  }

  function cells(row) {
    const drawn = columns.map((column) => el("td", { class: column.style }, column.cell(row)));
    const moved = present(columns.map((column) => column.narrowCell?.(row)));
    if (moved.length) drawn[0].append(el("div.narrow", moved));
    return drawn;
  }

  function update(change) {
    Object.assign(state, change);
    const found = matching();
    body.replaceChildren(...found.slice(0, state.limit).map((row) => el("tr", cells(row))));
    const hidden = found.length - body.rows.length;
    count.textContent = body.rows.length < rows.length ? `${number(body.rows.length)} of ${counted(rows.length, "row")}` : "";
    more.hidden = !hidden;
    more.textContent = hidden > MORE_ROWS ? `Show ${MORE_ROWS} more` : "Show all";
  }

  function header(column) {
    const cell = el("th", { class: column.style, title: column.hint, tabindex: 0, scope: "col" }, column.title);
    cell.onclick = () => {
      const was = cell.getAttribute("aria-sort");
      const rising = was ? was === "descending" : !column.style?.includes("number");
      for (const other of cell.parentElement.children) other.removeAttribute("aria-sort");
      cell.setAttribute("aria-sort", rising ? "ascending" : "descending");
      update({ ordered: sortedBy(rows, column, rising) });
    };
    cell.onkeydown = (event) => event.key === "Enter" && cell.click();
    return cell;
  }

  const oninput = (event) => update({ wanted: event.target.value.trim().toLowerCase() });
  const filter = rows.length > state.limit && el("input", { placeholder: "Filter", "aria-label": "Filter the rows", oninput });
  if (printed) addEventListener("beforeprint", () => update({ limit: Math.max(state.limit, printed) }));
  update({});
  return el(
    "div.table",
    { id: name },
    el("div.scroll", el("table", el("thead", el("tr", columns.map(header))), body)),
    el("div.tools", count, more, filter, el("button.download", { onclick: () => download(name, matching()) }, "Download CSV")),
  );
}
