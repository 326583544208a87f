// Calls to the API. Each waits for a key if it needs one, and for the daemon if that is away, and is then repeated.
/** @import { Job, Problem, Query, Source } from "./types.js" */
import { askForKey, currentKey } from "../shell/key.js";
import { byId } from "../view/dom.js";

const TRIES_WHILE_READY = 3;
const CUT_OFF =
  "The request was cut off, although the daemon is up. If it held a file, that may be over the daemon's " +
  "`--max-body` or a proxy's limit, or have changed since you chose it.";

export class ApiError extends Error {
  /** @param {Problem} problem */
  constructor(problem) {
    super(problem.detail);
    this.problem = problem;
  }
}

/** @param {unknown} error @param {number} status */
export const hasStatus = (error, status) => error instanceof ApiError && error.problem.status === status;

/** @param {number} milliseconds @returns {Promise<void>} */
export const sleep = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

/** Paths are relative, so that a proxy may serve the daemon under a prefix. @param {string} path @param {Query} query */
export function address(path, query) {
  const url = new URL(path, document.baseURI);
  for (const [name, value] of Object.entries(query)) if (value !== undefined) url.searchParams.set(name, String(value));
  return url;
}

const isReady = () =>
  fetch("readyz", { cache: "no-store" }).then(
    (reply) => reply.ok,
    () => false,
  );

/** @type {Promise<boolean> | null} */
let outage = null;

/** Resolves once the daemon is ready, to whether it was ever away. */
async function awaitDaemon() {
  const banner = byId("banner", HTMLElement);
  let pause = 0;
  while (!(await isReady())) {
    banner.textContent ||= "The daemon isn't answering. Accepted jobs are safe, and this page will carry on by itself.";
    await sleep((pause = Math.min(2000, pause + 200)));
  }
  banner.textContent = "";
  outage = null;
  return pause > 0;
}

/** Status 0 stands for no reply. @param {URL} url @param {RequestInit} init */
async function exchange(url, init) {
  try {
    const reply = await fetch(url, init);
    return { status: reply.status, text: await reply.text() };
  } catch {
    init.signal?.throwIfAborted();
    return { status: 0, text: "" };
  }
}

/** A proxy's refusals are not JSON. @param {number} status @param {string} text */
function refusal(status, text) {
  try {
    const problem = JSON.parse(text);
    if (typeof problem.detail === "string") return new ApiError(problem);
  } catch {
    // Described below.
  }
  return new ApiError({ status, detail: status ? `The server answered with status ${status}.` : CUT_OFF });
}

/**
 * Gives the reply's JSON, or null if it has no body.
 * @param {string} method
 * @param {string} path
 * @param {{query?: Query, body?: Blob | string, headers?: Record<string, string>, signal?: AbortSignal}} [options]
 * @returns {Promise<any>}
 */
export async function call(method, path, { query = {}, body, headers, signal } = {}) {
  for (let tries = 0; ;) {
    const key = currentKey();
    const init = { method, body, signal, headers: { ...headers, ...(key && { Authorization: `Bearer ${key}` }) } };
    const { status, text } = await exchange(address(path, query), init);
    if (status >= 200 && status < 300) return text ? JSON.parse(text) : null;
    if (status === 401) await askForKey(key);
    else if (![0, 502, 503, 504].includes(status)) throw refusal(status, text);
    else if (await (outage ??= awaitDaemon())) tries = 0;
    else if (++tries === TRIES_WHILE_READY) throw refusal(status, text);
    else await sleep(200 * tries);
  }
}

/**
 * The idempotency key makes it safe to repeat.
 * @param {Blob | string} body @param {Query} query @returns {Promise<Job>}
 */
export function submitJob(body, query) {
  const headers = { "Idempotency-Key": crypto.getRandomValues(new Uint32Array(4)).join("-") };
  return call("POST", "v1/jobs", { query, body, headers });
}

/** @param {string} id @returns {Promise<Job>} */
export const cancelJob = (id) => call("POST", `v1/jobs/${id}/cancel`, { query: { wait: 2 } });

/** A file or typed text, which the daemon reads. @param {Blob} body @returns {Source} */
export const fileSource = (body) => ({
  preview: (query, signal) => call("POST", "v1/preview", { query, body, signal }),
  submit: (query) => submitJob(body, query),
});
