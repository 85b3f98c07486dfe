// The data: what was read, what was not, and what changed.
"use strict";

const place = (path, row) => [el("code", path ?? ""), row.line > 0 && small(` line ${row.line}`)];
const issuesInAll = sum([...groupBy(DATA.issues, (issue) => `${issue.severity} ${issue.rule}`).values()].map(([issue]) => issue.of_this_rule));

show(
  el("h1", "Data"),
  section("Rejected files", "Nothing in these was used tonight. Mend each and run again.", table("rejected", DATA.rejected, [column("File", "path", place), column("Why", "reason")])),
  section("Data issues", [
    "An error left a file or row out. A warning means that a stated rule was applied.",
    issuesInAll > DATA.issues.length && ` These are the first of each kind; the warehouse's table data_issues has all ${number(issuesInAll)}.`,
  ], table("issues", DATA.issues, [column("Severity", "severity"), column("Where", "path", place), column("What", "message")])),
  el("div.pair",
    section("Files", null, table("files", DATA.files, [
      column("Input", "kind"), numberColumn("Read", "loaded"), numberColumn("Rejected", "rejected"), numberColumn("Skipped or repeated", "passed_over"),
    ]) ?? el("p", "The inbox is empty.")),
    section("Newest records", null, table("newest", DATA.newest, [column("Record", "record"), dayColumn("Newest", "newest")]))),
  section("Against the last night", "A count that falls much means that records have gone missing.", table("audit", DATA.audit, [
    column("Count of", "measure", words),
    numberColumn("Last night", "last_night"),
    numberColumn("Now", "tonight"),
    numberColumn("Lost", "share_lost", (share, row) => (share > 0 ? el(row.large ? "span.risk.severe" : "span", percent(share)) : "")),
  ])),
  DATA.files.some((files) => files.kind === "hums") && el("p", link("missions.html", "The mission map"), " shows the kinds of flying in the recordings."),
  section("Changes since the last run", null, table("changes", DATA.changes, [
    TAIL,
    POSITION,
    // A part that came off is no longer on that aircraft's page.
    column("Part", "part_number", (_, row) => (["fitted", "new method"].includes(row.change) ? partLink(row) : [evidenceLink(row.part_number), ` ${row.serial_number}`])),
    column("Change", "change", (change, row) => [change, " ", small(row.detail)]),
  ])),
);
document.getElementById(location.hash.slice(1))?.scrollIntoView();
