// The explorer's view, and how the page's address holds it.
/* global clamp */
/* exported VIEW_RANGES, PAPERS_FIELD, viewOfAddress, addressOfView */

/**
 * @typedef {object} View
 * @property {string} field A formula.
 * @property {number} omega A constant, which is added to it.
 * @property {number} order
 * @property {number} time The last time.
 * @property {number} phase The initial phase of the curves.
 * @property {number} taper The constant a of Chapter 16, or 0 for no taper.
 */

const PAPERS_FIELD = "sin(2*x)";
const VIEW_RANGES = {
  order: { low: 1, high: 60, step: 1 },
  omega: { low: -10, high: 10, step: 0.05 },
  time: { low: 0.02, high: 5, step: 0.02 },
  phase: { low: -Math.PI, high: Math.PI, step: Math.PI / 120 },
  taper: { low: 0, high: 3, step: 0.05 },
};

/**
 * Read a query such as "?order=6&time=0.4". What is missing or garbled gets its default.
 * @type {(query: string) => View}
 */
function viewOfAddress(query) {
  const given = new URLSearchParams(query);
  /** @type {(key: keyof typeof VIEW_RANGES, fallback: number) => number} */
  const read = (key, fallback) => {
    const value = parseFloat(given.get(key) ?? "");
    const { low, high } = VIEW_RANGES[key];
    return Number.isFinite(value) ? clamp(value, low, high) : fallback;
  };
  return {
    field: given.get("field") ?? PAPERS_FIELD,
    omega: read("omega", given.has("field") ? 0 : 1),
    order: Math.round(read("order", 10)),
    time: read("time", 0.5),
    phase: restoredPhase(read("phase", Math.PI / 4)),
    taper: read("taper", 0),
  };
}

/** @type {(view: View) => string} */
function addressOfView({ field, order, omega, time, phase, taper }) {
  const query = new URLSearchParams(field === PAPERS_FIELD ? {} : { field });
  query.set("order", String(order));
  query.set("omega", String(omega));
  query.set("time", String(time));
  query.set("phase", phaseText(phase));
  if (taper) query.set("taper", String(taper));
  return `?${query}`;
}

/** A step of the slider is written with three decimals, so 1.571 stands for π/2 exactly. */
function restoredPhase(/** @type {number} */ written) {
  const { step } = VIEW_RANGES.phase;
  const nearestStep = Math.round(written / step) * step;
  return Number(nearestStep.toFixed(3)) === written ? nearestStep : written;
}

function phaseText(/** @type {number} */ phase) {
  const short = Number(phase.toFixed(3));
  return String(Math.abs(restoredPhase(short) - phase) < 1e-12 ? short : phase);
}
