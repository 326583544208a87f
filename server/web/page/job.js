// One job, live while it runs.
/** @import { Job, Result, Run } from "../api/types.js" */
import { call, cancelJob, hasStatus } from "../api/client.js";
import { followJob, hasEnded } from "../api/follow.js";
import { isAnsweredHere } from "../games/oracle.js";
import { previews } from "../games/previews.js";
import { guarantee, keyFigures } from "../view/answer.js";
import { axisSwitch, lineChart } from "../view/chart.js";
import { cornerView } from "../view/corner.js";
import { fill, h, slot } from "../view/dom.js";
import { downloadCsv, downloadJson } from "../view/download.js";
import { KINDS, count, moment, number, shape, title } from "../view/format.js";
import { actionButton, badge, card, errorNote, heading, hint, note, outcome } from "../view/parts.js";
import { weightCards } from "../view/weights.js";

/** @param {Job} job */
function about(job) {
  const used = job.result?.method ?? job.method;
  const method = used === job.method ? used : `${used}, chosen by ${job.method}`;
  const oracle = ["inline", "stored"].includes(job.source) ? [] : [`${job.source} oracle`];
  return [KINDS[job.problem], shape(job.shape), ...oracle, method, moment(job.created_at)].join(" · ");
}

/** @param {Job} job @param {Element} errors */
function actions(job, errors) {
  const { id, result } = job;
  if (!hasEnded(job)) return [actionButton("Cancel", errors, () => cancelJob(id))];
  async function remove() {
    if (!confirm("Delete this job and its result for good?")) return;
    await call("DELETE", `v1/jobs/${id}`);
    location.hash = "#/jobs";
  }
  return [
    result && h("button", { type: "button", onclick: () => downloadCsv(job, result) }, "Download CSV"),
    h("button", { type: "button", onclick: () => downloadJson(job) }, "Download JSON"),
    actionButton("Delete", errors, remove),
  ];
}

/** @param {Job} job */
const notes = (job) => [
  job.error && note("error", job.error.detail),
  outcome(job) === "solved" &&
    job.result?.matvecs === 1 &&
    note("info", "The first guess was right, so there is no progress to draw."),
  ...job.warnings.map((warning) => note("warning", warning)),
  !hasEnded(job) &&
    isAnsweredHere(job.id) &&
    note("info", "This tab is the job's oracle. Keep it open until the job ends."),
];

/** @param {Result} result */
function workCard({ iterations, oracle_calls, statistics }) {
  const entries = Object.entries({ iterations, oracle_calls, ...statistics }).filter(([, value]) => value != null);
  const items = entries.map(([name, value]) =>
    h(
      "div",
      {},
      h("dt", {}, name.replaceAll("_", " ")),
      h("dd", {}, Number.isInteger(value) ? count(value) : number(value)),
    ),
  );
  return card("The method's work", null, h("dl", { class: "facts" }, ...items));
}

/** @param {AbortSignal} signal */
function progressCharts(signal) {
  /** @type {Run} */
  let shown;
  const gap = lineChart("The proved gap, on logarithmic axes", true, signal);
  const bounds = lineChart("The upper and lower bounds", false, signal);
  const alpha = lineChart("The regularisation level α, on logarithmic axes", true, signal);
  const choice = axisSwitch(() => draw(shown));
  const key = h(
    "span",
    { class: "hint" },
    h("b", { class: "min" }, "upper"),
    " and ",
    h("b", { class: "max" }, "lower"),
  );
  const element = h(
    "div",
    { class: "charts", hidden: true },
    card("Gap", choice.element, gap.element),
    card("Bounds", key, bounds.element),
    card("Regularisation α", null, alpha.element),
  );

  /** @param {Run} run */
  function draw(run) {
    const { job, trace } = (shown = run);
    const axis = choice.axis();
    element.hidden = trace.every((point) => point.matvecs <= 1);
    gap.draw({
      axis,
      target: job.result?.epsilon,
      lines: [{ name: "Gap", colour: "accent", field: "gap_bound", fill: "start", trace }],
    });
    bounds.draw({
      axis,
      lines: [
        { name: "Lower bound", colour: "max-bar", field: "lower_bound", trace },
        { name: "Upper bound", colour: "min-bar", field: "upper_bound", fill: "-1", trace },
      ],
    });
    alpha.draw({
      axis,
      lines: [{ name: "α", colour: "line-3", field: "alpha", trace: trace.filter((point) => point.alpha) }],
    });
  }
  return { element, draw };
}

/** @param {string} id @param {AbortSignal} signal */
export function jobPage(id, signal) {
  const [name, state, subtitle] = [heading("Job"), h("span", { role: "status" }), h("p", { class: "muted" })];
  const [buttons, errors, messages] = [h("div", { class: "row actions" }), h("div"), h("div", { class: "stack" })];
  const [numbers, sentence] = [h("dl", { class: "key-figures" }), h("p", { class: "guarantee" })];
  const answer = h("section", { class: "card", "aria-label": "Answer", hidden: true }, numbers, sentence);
  const [vectors, details] = [h("div", { class: "pair" }), h("div", { class: "stack" })];
  const [setState, setButtons, setMessages] = [state, buttons, messages].map(slot);
  const charts = progressCharts(signal);
  const top = h(
    "div",
    { class: "row spread" },
    h("div", {}, h("div", { class: "row" }, name, state), subtitle),
    buttons,
  );
  const page = h("div", { class: "page" }, top, errors, messages, answer, vectors, charts.element, details);

  /** @param {Run} run */
  function show(run) {
    const { job } = run;
    const preview = previews.get(id);
    setState(outcome(job), () => {
      document.title = `${title(job)} · Saddle`;
      fill(name, title(job));
      fill(subtitle, about(job));
      fill(vectors, ...weightCards(job));
      fill(
        details,
        preview && card("How it was read", hint("kept until this page is reloaded"), cornerView(preview)),
        job.result && workCard(job.result),
      );
      return [badge(job)];
    });
    if (hasEnded(job) && buttons.contains(document.activeElement)) name.focus();
    setButtons(hasEnded(job), () => actions(job, errors));
    setMessages([job.state, job.warnings], () => notes(job));
    fill(numbers, ...keyFigures(job));
    fill(sentence, ...guarantee(job));
    answer.hidden = false;
    charts.draw(run);
  }

  followJob(id, show, signal).catch((error) => {
    if (signal.aborted) return;
    const back = h("p", {}, h("a", { href: "#/jobs" }, "See all jobs"));
    fill(page, heading(hasStatus(error, 404) ? "No such job" : "This job can't be shown"), errorNote(error), back);
  });
  return page;
}
