// A web app that submits a game with fetch and follows it with EventSource. From the repository's root:
//
//   build/saddled --cors-origin http://127.0.0.1:8000
//   python3 -m http.server 8000 --bind 127.0.0.1 --directory examples/web
//
// and open http://127.0.0.1:8000/.

/**
 * Gives the result, and reports progress on the way.
 * @param {string} url the daemon's
 * @param {string} key empty if the daemon has no keys
 * @param {object} request
 * @param {(progress: {matvecs: number, gap_bound: number | null}) => void} onProgress
 * @returns {Promise<{status: string, value: number, row_strategy: number[], column_strategy: number[]}>}
 */
async function solve(url, key, request, onProgress) {
  const reply = await fetch(new URL("/v1/jobs", url), {
    method: "POST",
    headers: { "Content-Type": "application/json", ...(key && { Authorization: `Bearer ${key}` }) },
    body: JSON.stringify(request),
  }).catch(() => {
    throw new Error(`No reply from ${url}. Is it running, with --cors-origin ${location.origin}?`);
  });
  const body = await reply.json();
  if (!reply.ok) throw new Error(body.detail);

  // An EventSource can't send headers, so the key goes in the query. It reconnects by itself after a restart.
  const address = new URL(`/v1/jobs/${body.id}/events`, url);
  if (key) address.searchParams.set("access_token", key);
  const events = new EventSource(address);
  return new Promise((resolve, reject) => {
    events.addEventListener("progress", (event) => onProgress(JSON.parse(event.data)));
    events.addEventListener("end", (event) => {
      const job = JSON.parse(event.data);
      if (job.state === "done") resolve(job.result);
      else reject(new Error(job.error?.detail ?? `The job was ${job.state}.`));
    });
    events.addEventListener("gone", () => reject(new Error("The job was deleted.")));
    events.addEventListener("error", () => {
      if (events.readyState === EventSource.CLOSED) reject(new Error("The stream was refused."));
    });
  }).finally(() => events.close());
}

const [form] = document.forms;
const [log] = document.getElementsByTagName("pre");

/** @param {string} line */
const say = (line) => log.append(`${line}\n`);

form.addEventListener("submit", async (event) => {
  event.preventDefault();
  const { url, key, matrix } = form;
  log.replaceChildren();
  try {
    const result = await solve(url.value, key.value, { matrix: JSON.parse(matrix.value), epsilon: 1e-8 }, (progress) =>
      say(`gap ${progress.gap_bound} after ${progress.matvecs} matvecs`),
    );
    say(`${result.status}: the value is ${result.value}`);
    say(`rows: ${JSON.stringify(result.row_strategy)}`);
    say(`columns: ${JSON.stringify(result.column_strategy)}`);
  } catch (error) {
    say(String(error));
  }
});
