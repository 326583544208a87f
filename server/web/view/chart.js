// Line charts of progress, over Chart.js. The horizontal axis is logarithmic, in matvecs or seconds.
/** @import { Progress } from "../api/types.js" */
import { h } from "./dom.js";
import { count, duration, number } from "./format.js";
import { segments } from "./parts.js";

/**
 * @typedef {"matvecs" | "elapsed_seconds"} Axis
 * @typedef {{x: number, y: number, exact: number}} Point
 * @typedef {object} Line
 * @property {string} name
 * @property {string} colour a CSS variable's name
 * @property {Progress[]} trace
 * @property {"gap_bound" | "lower_bound" | "upper_bound" | "alpha"} field
 * @property {"start" | "-1"} [fill] down to the axis, or to the line before
 * @typedef {{lines: Line[], axis: Axis, target?: number | null}} Plot
 */

const TARGET = "target";

/** @param {string} name */
const themed = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();

/** @param {number} x */
function tickText(x) {
  const exponent = Math.round(Math.log10(x));
  if (exponent >= -2 && exponent <= 3) return count(x);
  return `10${Array.from(String(exponent), (digit) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[Number(digit)] ?? "⁻").join("")}`;
}

/**
 * A logarithmic axis that spans the values and two ticks at least. Its ticks are powers of ten, but 1, 2, 5 and so
 * on up to 100.
 * @param {number[]} values @param {number} ticks the most
 */
function decades(values, ticks) {
  const logs = values.length ? values.map(Math.log10) : [0];
  const low = Math.floor(Math.min(...logs));
  const high = Math.max(low + 1, Math.max(...logs) + 0.08);
  const step = Math.ceil((high - low) / ticks);
  const exponents = Array.from({ length: Math.floor(high) - low + 1 }, (_, i) => low + i);
  const powers = exponents.filter((each) => each % step === 0).map((each) => 10 ** each);
  const marks = low === 0 && high < 2 ? [1, 2, 5, 10, 20, 50].filter((mark) => mark <= 10 ** high) : powers;
  return {
    type: /** @type {const} */ ("logarithmic"),
    min: 10 ** low,
    max: 10 ** high,
    afterBuildTicks: (/** @type {import("chart.js").Scale} */ scale) => {
      scale.ticks = marks.map((value) => ({ value }));
    },
  };
}

/** Chart.js never finishes counting out ticks near the ends of a double's range. @param {number} y */
const isDrawable = (y) => y === 0 || (Math.abs(y) > 1e-300 && Math.abs(y) < 1e300);

/** @param {Line} line @param {Axis} axis @returns {Point[]} */
const pointsOf = ({ trace, field }, axis) =>
  trace.flatMap((progress) => {
    const [x, y] = [progress[axis], progress[field]];
    return x > 0 && y !== null && isDrawable(y) ? [{ x, y, exact: y }] : [];
  });

/** A gap of 0 has no logarithm, so it is drawn a decade under all else. @param {Point[]} points @param {number[]} others */
function liftZeros(points, others) {
  const least = Math.min(1, ...others, ...points.map((point) => point.y).filter((y) => y > 0));
  for (const point of points) if (point.y <= 0) point.y = least / 10;
}

/** @param {Line} line @param {Point[]} data */
function dataset({ name, colour, fill }, data) {
  const isLifted = data.at(-1)?.y !== data.at(-1)?.exact;
  return {
    label: name,
    data,
    borderColor: themed(colour),
    borderWidth: 2,
    borderJoinStyle: /** @type {const} */ ("round"),
    backgroundColor: `${themed(fill === "-1" ? "muted" : colour)}1c`,
    fill: fill ?? false,
    clip: 6,
    pointBackgroundColor: themed(colour),
    pointRadius: data.map((_, i) => (i < data.length - 1 ? 0 : isLifted ? 5 : 3)),
    pointStyle: /** @type {import("chart.js").PointStyle} */ (isLifted ? "triangle" : "circle"),
    pointRotation: 180,
  };
}

/** @param {(value: number) => string} [print] */
function axisStyle(print) {
  const ticks = { color: themed("muted"), maxRotation: 0, maxTicksLimit: 8, padding: 6 };
  return {
    grid: { color: themed("grid"), drawBorder: false, drawTicks: false },
    ticks: print ? { ...ticks, callback: (/** @type {string | number} */ value) => print(Number(value)) } : ticks,
  };
}

/** @param {Axis} axis @returns {import("chart.js").ChartOptions<"line">["plugins"]} */
function plugins(axis) {
  return {
    legend: { display: false },
    tooltip: {
      displayColors: false,
      filter: (item) => "exact" in /** @type {object} */ (item.raw),
      callbacks: {
        title: ([item]) => item && (axis === "matvecs" ? `${count(item.parsed.x)} matvecs` : duration(item.parsed.x)),
        label: (item) => `${item.dataset.label}: ${number(/** @type {Point} */ (item.raw).exact, 6)}`,
      },
    },
  };
}

/** Names the dashed line. @type {import("chart.js").Plugin<"line">} */
const targetName = {
  id: "targetName",
  afterDatasetsDraw({ ctx, data, chartArea, scales }) {
    const rule = data.datasets.find((each) => each.label === TARGET);
    if (!rule) return;
    const { y } = /** @type {Point} */ (rule.data[0]);
    Object.assign(ctx, { font: `11px ${Chart.defaults.font.family}`, fillStyle: themed("muted"), textAlign: "left" });
    ctx.fillText(`${TARGET} ${number(y, 2)}`, chartArea.left + 6, scales.y.getPixelForValue(y) - 5);
  },
};

/** @param {Plot} plot @param {boolean} isLogarithmic */
function configure({ lines, axis, target }, isLogarithmic) {
  const series = lines.map((line) => pointsOf(line, axis));
  const points = series.flat();
  const targets = target && isDrawable(target) ? [target] : [];
  if (isLogarithmic) liftZeros(points, targets);

  const x = decades(
    points.map((point) => point.x),
    7,
  );
  const y = isLogarithmic && decades([...targets, ...points.map((point) => point.y)], 7);
  const title = { display: true, text: axis === "matvecs" ? "matvecs" : "time", color: themed("muted"), padding: 0 };
  const rules = targets.map((level) => ({
    label: TARGET,
    data: [x.min, x.max].map((end) => ({ x: end, y: level })),
    borderColor: themed("muted"),
    borderWidth: 1,
    borderDash: [4, 4],
    pointRadius: 0,
    pointHoverRadius: 0,
  }));
  /** @type {import("chart.js").ChartOptions<"line">} */
  const options = {
    animation: false,
    maintainAspectRatio: false,
    locale: "en",
    interaction: { mode: "nearest", intersect: false },
    plugins: plugins(axis),
    scales: {
      x: { ...x, ...axisStyle(axis === "matvecs" ? tickText : duration), title },
      y: y ? { ...y, ...axisStyle(tickText) } : { type: "linear", ...axisStyle((value) => number(value, 10)) },
    },
  };
  return { data: { datasets: [...lines.map((line, i) => dataset(line, series[i])), ...rules] }, options };
}

/**
 * A chart that lasts until the signal. However often `draw` is called, it paints ten times a second at most.
 * @param {string} description @param {boolean} isLogarithmic @param {AbortSignal} signal
 */
export function lineChart(description, isLogarithmic, signal) {
  const canvas = h("canvas", { role: "img", "aria-label": description });
  /** @type {import("chart.js").Chart<"line", {x: number, y: number}[]> | undefined} */
  let chart;
  /** @type {Plot | undefined} */
  let plot;
  let isDue = false;

  function paint() {
    isDue = false;
    if (!plot || signal.aborted) return;
    const settings = configure(plot, isLogarithmic);
    Chart.defaults.font.family = getComputedStyle(document.body).fontFamily;
    if (chart) Object.assign(chart, settings).update();
    else chart = new Chart(canvas, { type: "line", plugins: [targetName], ...settings });
  }

  /** @param {Plot} next */
  function draw(next) {
    plot = next;
    if (!isDue) setTimeout(paint, chart ? 100 : 0);
    isDue = true;
  }

  addEventListener("themechange", paint, { signal });
  signal.addEventListener("abort", () => chart?.destroy());
  return { element: h("div", { class: "chart" }, canvas), draw };
}

/** The choice of horizontal axis. @param {() => void} changed */
export function axisSwitch(changed) {
  const element = segments("Horizontal axis", "axis", { matvecs: "Matvecs", elapsed_seconds: "Time" });
  element.addEventListener("change", changed);
  const axis = () => /** @type {Axis} */ (element.querySelector(":checked")?.getAttribute("value"));
  return { element, axis };
}
