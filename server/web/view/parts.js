// Small pieces that several pages share.
/** @import { Job } from "../api/types.js" */
/** @import { Child } from "./dom.js" */
import { fill, h } from "./dom.js";

/** @type {Record<string, [string, string]>} */
const OUTCOMES = {
  queued: ["Queued", "idle"],
  running: ["Running", "busy"],
  solved: ["Solved", "good"],
  time_limit: ["Out of time", "warn"],
  matvec_limit: ["Out of matvecs", "warn"],
  precision_limit: ["Precision limit", "warn"],
  cancelled: ["Cancelled", "idle"],
  failed: ["Failed", "bad"],
};

/** @param {Job} job */
export const outcome = (job) => (job.state === "done" && job.result ? job.result.status : job.state);

/** @param {Job} job */
export function badge(job) {
  const [text, tone] = OUTCOMES[outcome(job)] ?? [outcome(job), "idle"];
  return h("span", { class: `badge ${tone}` }, text);
}

/** The result's figures, or the latest that there are. @param {Job} job */
export const figures = ({ result, progress }) => ({
  lower: (result ?? progress)?.lower_bound,
  upper: (result ?? progress)?.upper_bound,
  gap: result ? result.gap : progress?.gap_bound,
  matvecs: (result ?? progress)?.matvecs,
  seconds: result ? result.solve_seconds : progress?.elapsed_seconds,
});

/** The API's messages put names in backticks. @param {"warning" | "error" | "info"} kind @param {string} text @param {...Child} more */
export function note(kind, text, ...more) {
  const pieces = text.split(/`([^`]+)`/).map((piece, i) => (i % 2 ? h("code", {}, piece) : piece));
  return h("p", { class: `note ${kind}`, role: kind === "error" ? "alert" : undefined }, ...pieces, ...more);
}

/** @param {unknown} error @param {...Child} more */
export const errorNote = (error, ...more) =>
  note("error", error instanceof Error ? error.message : String(error), ...more);

/** @param {string} heading @param {Child} aside @param {...Child} children */
export const card = (heading, aside, ...children) =>
  h("section", { class: "card", "aria-label": heading }, h("header", {}, h("h2", {}, heading), aside), ...children);

/** @param {string} text */
export const heading = (text) => h("h1", { tabindex: -1 }, text);

/** @param {string} text */
export const hint = (text) => h("span", { class: "hint" }, text);

/** A table that scrolls sideways, by keyboard too. @param {string} name @param {HTMLTableElement} table */
export const scroller = (name, table) =>
  h("div", { class: "scroller", tabindex: 0, role: "group", "aria-label": name }, table);

/** Radio buttons in a strip; the first is on. @param {string} legend @param {string} name @param {Record<string, string>} choices */
export function segments(legend, name, choices) {
  const buttons = Object.entries(choices).map(([value, text], i) =>
    h("label", {}, h("input", { type: "radio", name, value, checked: i === 0 }), text),
  );
  return h("div", { class: "segments", role: "radiogroup", "aria-label": legend }, ...buttons);
}

/**
 * A button that ignores presses while its action runs, and shows a failure in `errors`.
 * @param {string} text @param {Element} errors @param {() => Promise<unknown>} act
 */
export function actionButton(text, errors, act) {
  const button = h("button", { type: "button" }, text);
  button.addEventListener("click", async () => {
    if (button.hasAttribute("aria-disabled")) return;
    button.setAttribute("aria-disabled", "true");
    fill(errors);
    await act().catch((error) => fill(errors, errorNote(error)));
    button.removeAttribute("aria-disabled");
  });
  return button;
}
