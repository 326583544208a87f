// A pull oracle in the page. The daemon gets the game's shape and labels, and then only the products that it asks for.
// The tab remembers its open jobs, so that it answers on after a reload.
/** @import { Source } from "../api/types.js" */
import { call, hasStatus, submitJob } from "../api/client.js";
import { load, save } from "../shell/storage.js";
import { patrol } from "./tables.js";

const WAIT = { wait: 1 }; // short, as a waiting request holds one of the browser's few connections
const CORNER = 20;

/** Each job's secret, by its id. @type {Map<string, number>} */
const open = new Map(JSON.parse(load("sessionStorage", "oracles") ?? "[]"));
const remember = () => save("sessionStorage", "oracles", JSON.stringify([...open]));

/** @param {string} id */
export const isAnsweredHere = (id) => open.has(id);

/** @param {number[][]} a @param {{seq: number, x?: number[], y?: number[]}} query */
function answer(a, { seq, x, y }) {
  return {
    seq,
    Ax: x && a.map((row) => row.reduce((sum, entry, j) => sum + entry * x[j], 0)),
    ATy: y && a[0].map((_, j) => a.reduce((sum, row, i) => sum + row[j] * y[i], 0)),
  };
}

/** @param {string} id @param {number} secret */
async function serve(id, secret) {
  const { entries } = patrol(secret);
  open.set(id, secret);
  remember();
  for (let query = null; ;) {
    try {
      query = await (query
        ? call("POST", `v1/jobs/${id}/reply`, { query: WAIT, body: JSON.stringify(answer(entries, query)) })
        : call("GET", `v1/jobs/${id}/query`, { query: WAIT }));
    } catch (error) {
      if (!hasStatus(error, 409)) break; // the job has ended, or will for want of a reply
      query = null; // it began again after a restart
    }
  }
  open.delete(id);
  remember();
}

export function resumeOracles() {
  for (const [id, secret] of open) serve(id, secret);
}

/** @param {number} secret @returns {Source} */
export function oracleSource(secret) {
  const { rows, columns, entries } = patrol(secret);
  /** @type {[number, number]} */
  const shape = [rows.length, columns.length];
  const labels = { row_labels: rows, column_labels: columns };
  const corner = entries.slice(0, CORNER).map((row) => row.slice(0, CORNER));
  return {
    preview: async () => ({ problem: "zero-sum", shape, warnings: [], corner, ...labels }),
    async submit(options) {
      const job = await submitJob(JSON.stringify({ oracle: { pull: true, shape }, ...labels }), options);
      serve(job.id, secret);
      return job;
    },
  };
}
