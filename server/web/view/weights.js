// A result's vectors as named bars, heaviest first.
/** @import { Job, Label } from "../api/types.js" */
import { fill, h, styled } from "./dom.js";
import { count, label, number, percent } from "./format.js";
import { card, hint } from "./parts.js";

const FIRST_SHOWN = 6;
const MORE_SHOWN = 200;

/**
 * @typedef {object} Vector
 * @property {number[]} values
 * @property {(index: number) => string} name
 * @property {"max" | "min" | "plain" | "signed"} kind shares, in a player's colour or none, or numbers of either sign
 */

/** @param {Vector} vector @param {number} index @param {number} largest */
function bar({ values, name, kind }, index, largest) {
  const value = values[index];
  const tone = kind === "signed" ? (value > 0 ? "max" : "min") : kind;
  const isFaint = kind === "signed" ? value === 0 : value < 5e-4;
  return h(
    "li",
    { class: isFaint ? "muted" : undefined },
    h("span", { class: "name", title: name(index) }, name(index)),
    styled(h("span", { class: `bar ${tone}` }), { size: Math.abs(value) / largest || 0 }),
    h("span", { class: "figure", title: String(value) }, kind === "signed" ? number(value) : percent(value)),
  );
}

/** @param {Vector} vector */
function bars(vector) {
  const { values, kind } = vector;
  const order = Uint32Array.from(values.keys()).sort((i, j) => Math.abs(values[j]) - Math.abs(values[i]) || i - j);
  const list = h("ol", { class: "bars" });
  const more = h("button", { type: "button", class: "link", onclick: () => extend(MORE_SHOWN) });

  /** @param {number} rows */
  function extend(rows) {
    const from = list.children.length;
    for (const index of order.subarray(from, from + rows)) list.append(bar(vector, index, Math.abs(values[order[0]])));
    const others = order.subarray(from + rows);
    const share = others.reduce((sum, index) => sum + values[index], 0);
    fill(more, `${count(others.length)} more`, kind !== "signed" && `, with ${percent(share)} in all`);
    more.hidden = others.length === 0;
  }

  extend(values.length <= FIRST_SHOWN + 2 ? values.length : FIRST_SHOWN);
  return h("div", { class: "stack" }, list, more);
}

/** @param {Label[] | undefined} labels @param {string} noun */
const namer = (labels, noun) => (/** @type {number} */ index) => label(labels, index, noun);

/** @param {Job} job */
export function weightCards({ problem, result }) {
  if (result?.weights) {
    const { weights, support = [], support_weights = [], classes = [], intercept } = result;
    const rule = h(
      "p",
      {},
      "A point is ",
      h("b", { class: "max" }, String(classes[1])),
      ` if its weighted sum exceeds ${number(-(intercept ?? 0), 6)}, and otherwise `,
      h("b", { class: "min" }, String(classes[0])),
      ".",
    );
    const point = (/** @type {number} */ index) => label(result.row_labels, support[index], "Point");
    return [
      card(
        "Weights",
        hint(`intercept ${number(intercept, 6)}`),
        bars({ values: weights, name: namer(result.column_labels, "Feature"), kind: "signed" }),
        result.separable && rule,
      ),
      card(
        "Support vectors",
        hint("the points that limit the margin"),
        bars({ values: support_weights, name: point, kind: "plain" }),
      ),
    ];
  }
  if (!result?.row_strategy || !result.column_strategy) return [];
  const kind = problem === "zero-sum" ? "min" : "signed";
  return [
    card(
      "Rows' strategy",
      hint("maximises"),
      bars({ values: result.row_strategy, name: namer(result.row_labels, "Row"), kind: "max" }),
    ),
    card(
      "Columns' strategy",
      hint(kind === "min" ? "minimises" : "minimises, in the unit ball"),
      bars({ values: result.column_strategy, name: namer(result.column_labels, "Column"), kind }),
    ),
  ];
}
