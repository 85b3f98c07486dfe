// The search box: every tail, part number and serial. The serials are many, so they are fetched at the first use.
"use strict";

const MOST_FOUND = 12;
const searchBox = document.getElementById("search");
const foundList = document.getElementById("found");

/** Case, spaces and punctuation do not matter. */
const folded = (text) => text.toLowerCase().replace(/[^\p{L}\p{N}]/gu, "") || text.trim();

let searched = null;

function startSearch() {
  if (searched) return;
  searched = [
    ...[...AIRCRAFT_PATHS].map(([tail, path]) => ({ key: folded(tail), text: tail, detail: "aircraft", path })),
    ...[...EVIDENCE_PATHS].map(([name, path]) => ({ key: folded(name), text: name, detail: "part number", path })),
  ];
  const onload = () => {
    for (const serial of unpack(SERIALS).serials) {
      const text = `${serial.part_number} ${serial.serial_number}`;
      const detail = known(serial.tail_number) ? `on ${serial.tail_number}, ${serial.position}` : "not installed";
      searched.push({ key: folded(serial.serial_number), longKey: folded(text), text, detail, serial });
    }
    showFound();
  };
  document.head.append(el("script", { src: `${ROOT}static/serials.js`, onload }));
}

function showFound() {
  const wanted = folded(searchBox.value);
  foundList.hidden = !wanted;
  if (!wanted) return;
  const matches = searched.filter((entry) => (entry.longKey ?? entry.key).includes(wanted));
  const exact = (entry) => entry.key === wanted || entry.longKey === wanted;
  const best = [...matches.filter(exact), ...matches.filter((entry) => !exact(entry))].slice(0, MOST_FOUND);
  const items = best.map((entry) => el("li", link(entry.path ?? partPath(entry.serial), entry.text, " ", small(entry.detail))));
  if (matches.length > best.length) items.push(el("li.quiet", `and ${number(matches.length - best.length)} more`));
  foundList.replaceChildren(...(items.length ? items : [el("li.quiet", "Nothing matches")]));
}

searchBox.addEventListener("focus", startSearch);
searchBox.addEventListener("input", () => {
  startSearch();
  showFound();
});
searchBox.parentElement.addEventListener("keydown", (event) => {
  const stops = [searchBox, ...foundList.querySelectorAll("a")];
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (step) {
    event.preventDefault();
    stops[stops.indexOf(document.activeElement) + step]?.focus();
  }
  if (event.key === "Enter" && event.target === searchBox) stops[1]?.click();
  if (event.key === "Escape") foundList.hidden = true;
});
addEventListener("click", (event) => {
  if (event.target !== searchBox) foundList.hidden = true;
});
