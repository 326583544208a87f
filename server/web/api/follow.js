// Keeps up with jobs. A browser allows six connections to a host over all its tabs, so only a visible page listens, and
// only a page of one job uses a stream.
/** @import { Job, Progress, Run } from "./types.js" */
import { currentKey } from "../shell/key.js";
import { address, call, sleep } from "./client.js";

const STREAM_MILLISECONDS = 10000; // after which the trace is fetched again, thinned
const POLL_MILLISECONDS = 400;

/** @param {Job} job */
export const hasEnded = (job) => job.state !== "queued" && job.state !== "running";

/** Waits that long, and then until the tab can be seen. @param {number} milliseconds @param {AbortSignal} signal */
export async function rest(milliseconds, signal) {
  await sleep(milliseconds);
  while (document.hidden)
    await new Promise((resolve) => document.addEventListener("visibilitychange", resolve, { once: true }));
  signal.throwIfAborted();
}

/** @param {string} id @param {AbortSignal} signal @returns {Promise<Run>} */
async function fetchRun(id, signal) {
  const job = await call("GET", `v1/jobs/${id}`, { signal });
  const { trace } = job.progress ? await call("GET", `v1/jobs/${id}/trace`, { signal }) : { trace: [] };
  return { job, trace };
}

/**
 * Adds the stream's points to the run. Resolves when anything else happens, as the run must then be fetched afresh.
 * @param {Run} run @param {(run: Run) => void} show @param {AbortSignal} signal @returns {Promise<void>}
 */
function listen(run, show, signal) {
  const source = new EventSource(address(`v1/jobs/${run.job.id}/events`, { access_token: currentKey() ?? undefined }));
  return new Promise((resolve) => {
    const stop = () => {
      source.close();
      clearTimeout(timer);
      signal.removeEventListener("abort", stop);
      resolve();
    };
    const timer = setTimeout(stop, STREAM_MILLISECONDS);
    signal.addEventListener("abort", stop);
    for (const name of ["end", "gone", "error"]) source.addEventListener(name, stop);

    let streamed = -1;
    source.addEventListener("progress", (event) => {
      /** @type {Progress} */
      const point = JSON.parse(event.data);
      const isNews = point.elapsed_seconds > (run.trace.at(-1)?.elapsed_seconds ?? -1);
      const beganAgain = point.elapsed_seconds < streamed;
      streamed = point.elapsed_seconds;
      if (document.hidden || beganAgain || (isNews && run.job.state === "queued")) return stop();
      if (!isNews) return;
      run.trace.push((run.job.progress = point));
      show(run);
    });
  });
}

/**
 * Shows a job each time it changes, until it ends.
 * @param {string} id @param {(run: Run) => void} show @param {AbortSignal} signal
 */
export async function followJob(id, show, signal) {
  for (;;) {
    const run = await fetchRun(id, signal);
    show(run);
    if (hasEnded(run.job)) return;
    await Promise.all([listen(run, show, signal), sleep(POLL_MILLISECONDS)]);
    await rest(0, signal);
  }
}

/**
 * The same without a stream.
 * @param {string} id @param {(run: Run) => void} show @param {AbortSignal} signal
 */
export async function pollJob(id, show, signal) {
  for (;;) {
    const run = await fetchRun(id, signal);
    show(run);
    if (hasEnded(run.job)) return;
    await rest(POLL_MILLISECONDS, signal);
  }
}
