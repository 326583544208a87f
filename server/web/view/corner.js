// A game's top left corner as it was read, shaded by who gains.
/** @import { Preview } from "../api/types.js" */
import { h, styled } from "./dom.js";
import { count, counted, label, number } from "./format.js";
import { scroller } from "./parts.js";

/** Maps each entry to [-1, 1], from the smallest to the largest. @param {number[][]} entries */
export function shading(entries) {
  const low = entries.flat().reduce((a, b) => Math.min(a, b)) / 2;
  const high = entries.flat().reduce((a, b) => Math.max(a, b)) / 2;
  return (/** @type {number} */ entry) => (high > low ? (entry - (low + high)) / (high - low) : 0);
}

/** @param {Preview} preview */
function describe({ problem, shape: [rows, columns], classes }) {
  if (problem === "svm")
    return [
      `${counted(rows, "point")} with ${counted(columns, "feature")}, to be split into `,
      h("b", { class: "max" }, String(classes?.[1])),
      " and ",
      h("b", { class: "min" }, String(classes?.[0])),
      ".",
    ];
  return [
    h("b", { class: "max" }, "Rows maximise"),
    ` with ${counted(rows, "choice")}, and `,
    h("b", { class: "min" }, "columns minimise"),
    problem === "zero-sum" ? ` with ${count(columns)}.` : ` over the unit ball in ${counted(columns, "dimension")}.`,
  ];
}

/** @param {Preview} preview */
function table({ corner, row_labels, column_labels, classes, signs }) {
  const shade = signs ? () => 0 : shading(corner);
  /** @param {string} text @param {number} heat */
  const cell = (text, heat) => styled(h("td", { class: heat > 0 ? "high" : "low" }, text), { heat: Math.abs(heat) });
  /** @param {string} scope @param {string} text */
  const header = (scope, text) => h("th", { scope, title: text }, text);

  const names = corner[0].map((_, j) => header("col", label(column_labels, j, signs ? "Feature" : "Column")));
  const rows = corner.map((entries, i) =>
    h(
      "tr",
      {},
      header("row", label(row_labels, i, signs ? "Point" : "Row")),
      signs && cell(String(classes?.[signs[i] > 0 ? 1 : 0]), 0.6 * signs[i]),
      ...entries.map((entry) => cell(number(entry, 7), shade(entry))),
    ),
  );
  const head = h("thead", {}, h("tr", {}, h("td"), signs && header("col", "Class"), ...names));
  return h("table", { class: signs ? "corner points" : "corner" }, head, h("tbody", {}, ...rows));
}

/** @param {Preview} preview */
export function cornerView(preview) {
  const [rows, columns] = [preview.corner.length, preview.corner[0].length];
  const isPart = rows < preview.shape[0] || columns < preview.shape[1];
  return h(
    "div",
    { class: "stack" },
    h("p", {}, ...describe(preview)),
    scroller("The table", table(preview)),
    isPart &&
      h("p", { class: "hint" }, `These are the first ${counted(rows, "row")} and ${counted(columns, "column")}.`),
  );
}
