// The small pictures beside the controls. The server works out the numbers, and these only draw them.

import { h } from "./preact/preact.js";
import { round } from "./values.js";

/** @import { ComponentChildren } from "./preact/preact.js" */
/** @import { LimitView, Sketch } from "./types.js" */
/** @typedef {{low: number, high: number, x: (value: number) => number}} Scale */

const width = 360;
const margin = 14;

/**
 * @param {number[]} values
 * @returns {Scale}
 */
function scaleFor(values) {
  const [least, greatest] = [Math.min(...values), Math.max(...values)];
  const padding = (greatest - least) * 0.04 || Math.abs(least) * 0.1 || 1;
  const [low, high] = [least - padding, greatest + padding];
  return { low, high, x: (value) => margin + ((value - low) / (high - low)) * (width - 2 * margin) };
}

/**
 * The round step that cuts a span into at most so many parts.
 * @param {number} span
 * @param {number} parts
 */
export function roundStep(span, parts) {
  const power = 10 ** Math.floor(Math.log10(span / parts));
  return round(power * ([1, 2, 5].find((factor) => factor * power >= span / parts) ?? 10), 1);
}

/** @param {number} value */
export function short(value) {
  const rounded = round(value, 4);
  return (rounded !== 0 && (Math.abs(rounded) >= 1e6 || Math.abs(rounded) < 1e-3) ? rounded.toExponential() : String(rounded)).replace("e+", "e");
}

/**
 * @param {Scale} scale
 * @param {number} y
 */
function axis(scale, y) {
  const parts = 7;
  const step = roundStep(scale.high - scale.low, parts);
  const ticks = Array.from({ length: parts + 1 }, (_, i) => (Math.ceil(scale.low / step) + i) * step).filter((tick) => tick <= scale.high);
  return h("g", { class: "axis" },
    h("path", { d: `M${margin} ${y}H${width - margin}${ticks.map((tick) => `M${scale.x(tick)} ${y}v3`).join("")}` }),
    ticks.map((tick) => h("text", { x: scale.x(tick), y: y + 14 }, short(tick))));
}

/**
 * @param {[number, number][]} curve
 * @param {Scale} scale
 * @param {{base: number, peak: number, tallest: number}} size
 */
function outline(curve, scale, { base, peak, tallest }) {
  const points = curve.map(([value, share]) => `L${scale.x(value).toFixed(1)} ${(base - (share / peak) * tallest).toFixed(1)}`);
  return curve.length ? `M${scale.x(curve[0][0])} ${base}${points.join("")}V${base}` : "";
}

/** @param {Sketch} sketch */
function valuesIn(sketch) {
  return [...sketch.runs, ...sketch.curve.map(([value]) => value), ...(sketch.median === null ? [] : [sketch.median])];
}

/**
 * @param {number} height
 * @param {string} description
 * @param {...ComponentChildren} layers
 */
function picture(height, description, ...layers) {
  return h("svg", { class: "plot", viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": description }, ...layers);
}

/**
 * A variable's density over the range of its runs. The part that no run covers stands out.
 * @param {Sketch} sketch
 */
export function densityPlot(sketch) {
  const { runs, curve, median } = sketch;
  if (runs.length + curve.length === 0) {
    return null;
  }
  const scale = scaleFor(valuesIn(sketch));
  const size = { base: 48, tallest: 42, peak: Math.max(...curve.map(([, share]) => share)) };
  const [first, last] = [runs[0], runs[runs.length - 1]];
  const uncovered = runs.length ? [curve.filter(([value]) => value <= first), curve.filter(([value]) => value >= last)] : [];
  return picture(66, `The distribution of ${sketch.name} over the range of its runs`,
    runs.length > 0 && h("rect", { class: "covered", x: scale.x(first), width: scale.x(last) - scale.x(first), y: 2, height: size.base - 2 }),
    h("path", { class: "density", d: outline(curve, scale, size) }),
    h("path", { class: "uncovered", d: uncovered.map((tail) => outline(tail, scale, size)).join("") }),
    median !== null && curve.length === 0 && h("path", { class: "density", d: `M${scale.x(median)} ${size.base}v${-size.tallest}` }),
    h("path", { class: "rug", d: [...new Set(runs)].map((run) => `M${scale.x(run).toFixed(1)} ${size.base}v-6`).join("") }),
    axis(scale, size.base));
}

/**
 * Leaves out what lies over three interquartile ranges beyond a quartile. A few collapses would squeeze all other runs into a line.
 * @param {number[]} sorted
 */
function withinFences(sorted) {
  const [lower, upper] = [0.25, 0.75].map((share) => sorted[Math.floor(share * sorted.length)]);
  const reach = 3 * (upper - lower) || Infinity;
  return sorted.filter((value) => lower - reach <= value && value <= upper + reach);
}

/**
 * The result of each run as a dot, with the side that fails shaded.
 * @param {Sketch} sketch
 * @param {boolean} failsAbove
 */
export function limitPlot(sketch, failsAbove) {
  const { curve, median: capacity } = sketch;
  if (valuesIn(sketch).length === 0) {
    return null;
  }
  const [base, top, dot] = [84, 16, 5];
  const scale = scaleFor(valuesIn({ ...sketch, runs: withinFences(sketch.runs) }));
  const runs = sketch.runs.filter((run) => scale.low <= run && run <= scale.high);
  const offScale = { start: sketch.runs[0] < scale.low && "← more", end: sketch.runs[sketch.runs.length - 1] > scale.high && "more →" };
  const columns = runs.map((run) => Math.round(scale.x(run) / dot));
  const levels = columns.map((column, i) => i - columns.indexOf(column));
  const rise = Math.min(dot, (base - top - dot) / Math.max(...levels, 1));
  const fails = (/** @type {number} */ run) => capacity !== null && (failsAbove ? run >= capacity : run <= capacity);
  const at = scale.x(capacity ?? 0);
  const edge = failsAbove ? width - margin : margin;
  const size = { base, tallest: base - top, peak: Math.max(...curve.map(([, share]) => share)) };
  return picture(102, `The results of the runs beside the capacity of ${sketch.name}`,
    capacity !== null && h("g", null,
      h("rect", { class: "failing", x: Math.min(at, edge), width: Math.abs(edge - at), y: 0, height: base }),
      h("path", { class: "capacity", d: `M${at} 0V${base}${outline(curve, scale, size)}` }),
      h("text", { class: "side", x: edge + (failsAbove ? -4 : 4), y: 12, "text-anchor": failsAbove ? "end" : "start" }, "fails")),
    runs.map((run, i) => h("circle", { class: fails(run) ? "run failed" : "run", cx: columns[i] * dot, cy: base - dot / 2 - levels[i] * rise, r: dot / 2 - 0.3 })),
    h("text", { class: "more", x: margin + 4, y: top + 10 }, offScale.start),
    h("text", { class: "more", x: width - margin - 4, y: top + 10, "text-anchor": "end" }, offScale.end),
    axis(scale, base));
}

/**
 * Beta and its interval on a scale that all limits share, with the side short of the target shaded.
 * @param {LimitView} limit
 * @param {LimitView[]} all
 */
export function gauge(limit, all) {
  const [length, beyondTarget] = [170, 3];
  const top = Math.max(...all.map(({ target }) => target ?? 0), 2) + beyondTarget;
  const x = (/** @type {number} */ beta) => 5 + (Math.min(Math.max(beta, 0), top) / top) * (length - 10);
  const [low, high] = limit.interval;
  return h("svg", { class: `gauge ${limit.verdict ?? ""}`, viewBox: `0 0 ${length} 20`, "aria-hidden": true },
    h("rect", { class: "track", x: x(0), width: x(top) - x(0), y: 5, height: 10 }),
    limit.target !== null && h("g", null,
      h("rect", { class: "failing", x: x(0), width: x(limit.target) - x(0), y: 5, height: 10 }),
      h("path", { class: "target", d: `M${x(limit.target)} 1v18` })),
    (low !== null || high !== null) && h("path", { class: "interval", d: `M${x(low ?? 0)} 10H${x(high ?? top)}` }),
    limit.beta !== null && h("circle", { cx: x(limit.beta), cy: 10, r: 4 }));
}
