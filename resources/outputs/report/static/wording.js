// How figures are written. wording.py does the same for the first page and the terminal.
"use strict";

const UNKNOWN = "–";
const UNITS = ["flights", "hours", "days"];
const MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
const WHOLE_NUMBERS = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });

const known = (value) => value !== null && value !== undefined && !Number.isNaN(value);
const words = (name) => (name ?? "none").replaceAll("_", " ");
const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);
const sum = (values) => values.reduce((total, value) => total + (value ?? 0), 0);

/** Whole where that shows at least `digits` digits. */
function number(value, digits = 2) {
  if (!known(value)) return UNKNOWN;
  const size = Math.abs(value);
  if (size >= 1e9 || (size > 0 && size < 1e-4)) return value.toExponential(digits - 1);
  return size >= 10 ** (digits - 1) ? WHOLE_NUMBERS.format(value) : String(Number(value.toPrecision(digits)));
}

const figure = (value) => number(value, 3);
const counted = (count, one, many = `${one}s`) => `${number(count)} ${count === 1 ? one : many}`;

function someOf(names, most = 3) {
  return (names ?? []).slice(0, most).join(", ") + (names?.length > most ? ` and ${number(names.length - most)} more` : "");
}

/** A forecast, so never 0% or 100%. */
function percent(share) {
  if (!known(share)) return UNKNOWN;
  if (share < 0.01) return "<1%";
  return share > 0.99 ? ">99%" : observedPercent(share);
}

const observedPercent = (share) => (known(share) ? `${Math.round(100 * share)}%` : UNKNOWN);

/** A risk's class for its colour, and a mark that says the same without colour. */
function riskLevel(share) {
  if (!known(share)) return { name: "unknown", mark: "" };
  if (share >= 0.5) return { name: "severe", mark: "▲▲" };
  return share >= 0.1 ? { name: "high", mark: "▲" } : { name: "low", mark: "" };
}

const month = (iso) => `${MONTHS[iso.slice(5, 7) - 1]} ${iso.slice(0, 4)}`;
const day = (iso) => (iso ? `${Number(iso.slice(8, 10))} ${month(iso)}` : UNKNOWN);

/** The date so many days after the run's; null if unknown or centuries away. */
function dateAfter(days) {
  if (!known(days) || days >= 1e5) return null;
  return new Date(Date.parse(FLEET.as_of_date) + Math.ceil(days) * 864e5).toISOString().slice(0, 10);
}

function flagsOf(status) {
  return (status ?? "ok").split(", ").filter((flag) => flag !== "ok").map((flag) => {
    const [label, meaning] = FLEET.flags[flag] ?? [words(flag), ""];
    return { label, meaning, harmless: FLEET.harmless_flags.includes(flag) };
  });
}

const doubtsOf = (status) => flagsOf(status).filter((flag) => !flag.harmless);

/** A row's 5%, 50% and 95% quantiles in the first of `units` that has any, from columns such as `${prefix}days_p50`. */
function quantilesOf(row, prefix = "", units = UNITS) {
  const unit = units.find((name) => known(row[`${prefix}${name}_p05`])) ?? units[0];
  const [low, median, high] = ["p05", "p50", "p95"].map((level) => row[`${prefix}${unit}_${level}`]);
  return { unit, low, median, high };
}

const PATTERNS = { random: "at random", early: "early", wear_out: "with age", bathtub: "early and with age", unknown: "too few to tell" };
const patternWords = (pattern) => PATTERNS[pattern] ?? pattern ?? UNKNOWN;
