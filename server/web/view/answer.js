// What a job has proved, in figures and in a sentence.
/** @import { Job, Result } from "../api/types.js" */
import { h } from "./dom.js";
import { NONE, bound, count, duration, number, provedDigits } from "./format.js";
import { figures } from "./parts.js";

/** @type {Partial<Record<Result["status"], string>>} */
const SHORTFALLS = {
  time_limit: "It ran out of time",
  matvec_limit: "It ran out of matvecs",
  precision_limit: "Rounding, or an oracle's noise, stopped it",
  cancelled: "It was cancelled",
  interrupted: "It failed",
};

/** With no more digits than the gap supports. @param {Job} job */
export function valueText(job) {
  const { lower, upper } = figures(job);
  if (lower == null || upper == null) return NONE;
  if (job.result?.status === "solved" && lower <= 0 && upper >= 0) return "0";
  const value = job.problem === "svm" ? lower : lower / 2 + upper / 2;
  return number(value, provedDigits(value, upper - lower, job.result?.epsilon));
}

/** @param {Job} job */
export function keyFigures(job) {
  const { gap, matvecs, seconds } = figures(job);
  const entries = [
    [job.problem === "svm" ? "Margin" : "Value", valueText(job)],
    ["Proved gap", number(gap, 2)],
    ["Matvecs", count(matvecs)],
    ["Time", duration(seconds)],
  ];
  return entries.map(([name, text]) => h("div", {}, h("dt", {}, name), h("dd", {}, text)));
}

/** @param {Job} job */
function promise(job) {
  const { lower, upper } = figures(job);
  if (lower == null || upper == null) {
    if (job.state === "queued") return ["Waiting for a free worker."];
    return [job.state === "running" ? "Nothing is proved yet." : "It ended before anything was proved."];
  }
  const digits = (/** @type {number} */ x) => provedDigits(x, upper - lower, job.result?.epsilon) + 1;
  const least = h("b", { class: "max" }, bound(lower, digits(lower), -1));
  const most = h("b", { class: "min" }, bound(upper, digits(upper), 1));
  if (!job.result)
    return [`So far, the ${job.problem === "svm" ? "best margin" : "value"} lies between `, least, " and ", most, "."];
  if (job.result.separable === false)
    return ["The classes can't be separated: no boundary has a margin above ", most, "."];
  if (job.problem === "svm")
    return ["This classifier has a margin of at least ", least, ", and none of its kind has one above ", most, "."];
  return [
    "Playing as below, rows average at least ",
    least,
    " whatever columns do, and columns concede at most ",
    most,
    " whatever rows do.",
  ];
}

/** @param {Job} job */
export function guarantee(job) {
  const { result } = job;
  const cause = result?.gap != null && SHORTFALLS[result.status];
  return [...promise(job), cause && ` ${cause} before the gap reached ${number(result.epsilon, 2)}.`];
}
