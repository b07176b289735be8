// Theorem 3.1 and its constants, as in cfl/bounds/theorems.py and cfl/bounds/decay.py.
/* global evenlySpaced, modulus, sumOf */
/* exported decayFor, bestDecay, theoremBound, theoremTime */

/** @typedef {{D: number, r: number}} Decay The constants of (1.3): |gₙ| ≤ D·r^|n| for n ≠ 0. */

/**
 * The right side of (3.8).
 * @type {(decay: Decay, order: number, t: number) => number}
 */
function theoremBound({ D, r }, order, t) {
  const kappa = Math.sqrt(2 * D * t);
  return (kappa * ((1 + kappa) ** 2 * r) ** order) / (order * (1 - r));
}

/**
 * The time T₀, up to which that bound falls with the order.
 * @param {Decay} decay
 */
function theoremTime({ D, r }) {
  return (1 / Math.sqrt(r) - 1) ** 2 / (2 * D);
}

/**
 * The least D that a rate r allows.
 * @type {(field: Field, r: number) => Decay}
 */
function decayFor(field, r) {
  return { D: Math.max(0, ...field.modes.map((mode) => modulus(mode) / r ** mode.n)), r };
}

/**
 * The constants with the longest T₀, by zooming in on a grid of rates.
 * @type {(field: Field) => Decay}
 */
function bestDecay(field) {
  if (field.modes.length === 0) return { D: 0, r: 0.5 };
  let low = Math.max(leastRate(field), 1e-6);
  let high = 1 - 1e-6;
  let best = low;
  for (let zoom = 0; zoom < 12; zoom++) {
    const rates = evenlySpaced(low, high, 20);
    const ranges = rates.map((r) => theoremTime(decayFor(field, r)));
    const k = ranges.indexOf(Math.max(...ranges));
    best = rates[k];
    low = rates[k - 1] ?? low;
    high = rates[k + 1] ?? high;
  }
  return decayFor(field, best);
}

/**
 * The factor per mode by which the coefficients still fall where they fade into the noise.
 * No smaller r is valid. It is 0 for a series that ends well above the noise.
 * @param {Field} field
 */
function leastRate({ modes, noise }) {
  if (modes.length < 2) return 0;
  const [beforeLast, last] = modes.slice(-2).map(modulus);
  const expectedNext = last * Math.min(last / beforeLast, 1);
  if (expectedNext > 1e3 * noise) return 0;

  const accurate = modes.filter((mode) => modulus(mode) > 1e4 * noise); // to four digits
  const usable = accurate.length > 3 ? accurate : modes;
  const tail = usable.slice(-Math.max(Math.floor(accurate.length / 2), 2));
  const indices = tail.map((mode) => mode.n);
  const logs = tail.map((mode) => Math.log(modulus(mode)));
  const slope = Math.max(slopeBetweenPeaks(indices, logs), slopeOfTrend(indices, logs));
  return Math.exp(Math.min(slope, -1e-3));
}

/**
 * The slope from a peak in the first half to one in the second, since the sizes may oscillate.
 * @type {(indices: number[], logs: number[]) => number}
 */
function slopeBetweenPeaks(indices, logs) {
  const positions = [...indices.keys()];
  const middle = Math.floor(indices.length / 2);
  const steepestFrom = (/** @type {number} */ j) =>
    Math.max(
      ...positions.slice(middle).map((k) => (logs[k] - logs[j]) / (indices[k] - indices[j])),
    );
  return Math.min(...positions.slice(0, middle).map(steepestFrom));
}

/**
 * The a of the least-squares fit a·n + b·log n + c/n + d, which allows for a branch point.
 * It is −∞ if there are too few modes, or if they do not follow such a trend.
 * @type {(indices: number[], logs: number[]) => number}
 */
function slopeOfTrend(indices, logs) {
  if (indices.length <= 5) return -Infinity;
  /** @type {(a: number[], b: number[]) => number} */
  const shareAlong = (a, b) => sumOf(a.map((v, k) => v * b[k])) / sumOf(b.map((v) => v * v));
  /** @type {(a: number[], b: number[]) => number[]} */
  const without = (a, b) => a.map((v, k) => v - shareAlong(a, b) * b[k]);

  // Gram-Schmidt, with n last. The share of its orthogonal part is then its coefficient.
  const columns = [indices.map(() => 1), indices.map((n) => 1 / n), indices.map(Math.log), indices];
  /** @type {number[][]} */
  const orthogonal = [];
  for (const column of columns) orthogonal.push(orthogonal.reduce(without, column));
  const residual = orthogonal.reduce(without, logs);
  const isSmooth = residual.every((value) => Math.abs(value) < 1e-3);
  return isSmooth ? shareAlong(logs, orthogonal[3]) : -Infinity;
}
