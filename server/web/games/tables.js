// The games behind the examples. All their numbers are made up or computed here.

/** @typedef {{rows: string[], columns: string[], entries: number[][]}} Table */

/** @param {number} n */
const range = (n) => Array.from({ length: n }, (_, i) => i);

/** Park and Miller's generator, so that a seed always gives the same game. @param {number} seed */
function uniform(seed) {
  let state = 1 + (seed % 2147483646);
  return () => (state = (state * 48271) % 2147483647) / 2147483647;
}

/** The chance of a goal, in per cent. @returns {Table} */
export const penalty = () => ({
  rows: ["Shoot left", "Shoot centre", "Shoot right"],
  columns: ["Dive left", "Stay", "Dive right"],
  entries: [
    [58, 94, 95],
    [84, 12, 86],
    [92, 91, 68],
  ],
});

/** How often the row's agent beats the column's. @returns {Table} */
export function agents() {
  const names = ["Rusher", "Turtle", "Boomer", "Raider", "Mimic", "Novice"];
  const entries = [
    [0.5, 0.31, 0.78, 0.55, 0.62, 0.97],
    [0.69, 0.5, 0.27, 0.6, 0.55, 0.74],
    [0.22, 0.73, 0.5, 0.38, 0.58, 0.9],
    [0.45, 0.4, 0.62, 0.5, 0.81, 0.99],
    [0.38, 0.45, 0.42, 0.19, 0.5, 0.8],
    [0.03, 0.26, 0.1, 0.01, 0.2, 0.5],
  ];
  return { rows: names, columns: names, entries };
}

/** Twelve companies against ten, over three fields worth 2, 3 and 4. @returns {Table} */
export function blotto() {
  /** @param {number} n */
  const splits = (n) => range(n + 1).flatMap((a) => range(n - a + 1).map((b) => [a, b, n - a - b]));
  const [ours, theirs] = [splits(12), splits(10)];
  return {
    rows: ours.map((split) => split.join(" · ")),
    columns: theirs.map((split) => split.join(" · ")),
    entries: ours.map((a) => theirs.map((b) => a.reduce((sum, _, k) => sum + (k + 2) * Math.sign(a[k] - b[k]), 0))),
  };
}

/** Each has one silent shot, and aims better as they close in. The column is the worse shot. @returns {Table} */
export function duel() {
  const paces = range(100).map((i) => 100 - i);
  const names = paces.map((distance) => `Fire at ${distance} m`);
  /** @param {number} ours @param {number} theirs */
  function payoff(ours, theirs) {
    const [p, q] = [1 - ours / 101, (1 - theirs / 101) ** 2];
    return Number((p - q + Math.sign(ours - theirs) * p * q).toFixed(5));
  }
  return { rows: names, columns: names, entries: paces.map((ours) => paces.map((theirs) => payoff(ours, theirs))) };
}

/** Tasting scores, with the class of each in `rows`. @returns {Table} */
export function fruit() {
  const random = uniform(20240607);
  const rows = range(80).map((i) => (i % 2 ? "pear" : "apple"));
  const centres = { apple: [4.4, 7.2, 6.1, 5.2, 4.6], pear: [7.1, 4.1, 3.9, 6.4, 5.1] };
  const scatter = (/** @type {number} */ centre) => Number((centre + 2.4 * (random() + random() - 1)).toFixed(1));
  const entries = rows.map((kind) => centres[kind].map(scatter));
  return { rows, columns: ["Sweetness", "Crunch", "Acidity", "Juice", "Aroma"], entries };
}

/**
 * A smuggler picks a cove and a patrol picks a post. The seed stands for the secret: what a landing at each cove is
 * worth. The patrol's chance of stopping it falls with the distance.
 * @param {number} seed @returns {Table}
 */
export function patrol(seed) {
  const random = uniform(seed);
  const [coves, posts] = [range(400), range(300)];
  const phases = range(3).map(() => 2 * Math.PI * random());
  const entries = coves.map((cove) => {
    const at = cove / coves.length;
    const worth = phases.reduce((sum, phase, k) => sum + 12 * Math.sin(7 * (k + 1) * at + phase), 50 + 10 * random());
    return posts.map((post) => worth * (1 - 0.9 * Math.exp(-((8 * (at - post / posts.length)) ** 2))));
  });
  return { rows: coves.map((i) => `Cove ${i + 1}`), columns: posts.map((j) => `Post ${j + 1}`), entries };
}
