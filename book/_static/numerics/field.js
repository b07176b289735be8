// From a formula to a field with its Fourier series (1.2), as cfl/fields/sampling.py does it.
/* global Refusal, functionOf, parseFormula, roundedValue, sumOf, wholeNumbers */
/* exported readField, withConstant, commonFactor, amplitudeOf, modulus */

/**
 * @typedef {{re: number, im: number}} Complex
 * @typedef {{n: number, re: number, im: number}} Mode The coefficient gₙ of exp(inx).
 *
 * @typedef {object} Field
 * @property {string} text
 * @property {Tree} tree
 * @property {(x: number) => number} at The value g(x).
 * @property {number} constant The constant term g₀.
 * @property {Mode[]} modes Those with n > 0 that are not zero. The others are their conjugates.
 * @property {number} noise The size below which a coefficient was taken to be zero.
 */

const MAX_MODE = 200; // as in the chapters
const FFT_POINTS = 1024;
const CHECK_POINTS = 65536; // only a spike that fits between two of these can be missed
const GOLDEN_SHARE = (Math.sqrt(5) - 1) / 2; // its multiples lie on no grid
const MAX_FIELD_VALUE = 1e4;
const MAX_FIELD_ROUNDING = 1e-10; // a hundredth of the least error that any figure shows

/**
 * Make the field of a typed formula, or throw a Refusal.
 * @param {string} typed
 * @returns {Field}
 */
function readField(typed) {
  const { text, tree } = parseFormula(typed);
  const at = functionOf(tree);
  const grid = wholeNumbers(0, FFT_POINTS - 1).map((k) => (2 * Math.PI * k) / FFT_POINTS);
  const values = grid.map((x) => moderateValue(at, x));
  const rounding = Math.max(...grid.map((x) => roundedValue(tree, x).rounding));
  const spread = Math.max(...values) - Math.min(...values);
  requirePeriodic(at, 1e-9 * spread + 100 * rounding);

  const spectrum = fourierTransform(values);
  const typicalSlope = Math.hypot(...spectrum.slice(0, MAX_MODE).map((g, n) => n * modulus(g)));
  const leastNoise = 4 * Number.EPSILON * Math.max(...values.map(Math.abs), typicalSlope);
  const noise = Math.max(leastNoise, rounding / 16); // the transform averages the rounding out
  const aboveNoise = (/** @type {number} */ part) => (Math.abs(part) > noise ? part : 0);
  const modes = wholeNumbers(1, MAX_MODE)
    .map((n) => ({ n, re: aboveNoise(spectrum[n].re), im: aboveNoise(spectrum[n].im) }))
    .filter((mode) => mode.re || mode.im);

  const field = { text, tree, at, constant: aboveNoise(spectrum[0].re), modes, noise };
  requireAgreement(field, 1e-11 * spread + MAX_MODE * noise);
  if (!(rounding <= MAX_FIELD_ROUNDING)) {
    throw new Refusal("Rounding spoils this formula, as when large terms cancel. Simplify it.");
  }
  return field;
}

/**
 * Add a constant to a field.
 * @type {(field: Field, constant: number) => Field}
 */
function withConstant(field, constant) {
  if (constant === 0) return field;
  const { text, tree, at } = field;
  return {
    ...field,
    text: text.startsWith("-") ? `${constant} - ${text.slice(1).trim()}` : `${constant} + ${text}`,
    tree: {
      kind: "operation",
      operator: "+",
      left: { kind: "number", value: constant },
      right: tree,
    },
    at: (x) => constant + at(x),
    constant: constant + field.constant,
  };
}

/** @param {Complex} z */
function modulus(z) {
  return Math.sqrt(z.re * z.re + z.im * z.im);
}

/**
 * The sum of |gₙ| over all n ≠ 0.
 * @param {Field} field
 */
function amplitudeOf(field) {
  return 2 * sumOf(field.modes.map(modulus));
}

/**
 * The greatest common factor m of the modes, so that the field has the period 2π/m.
 * @param {Field} field
 */
function commonFactor(field) {
  /** @type {(a: number, b: number) => number} */
  const euclid = (a, b) => (b ? euclid(b, a % b) : a);
  return field.modes.reduce((factor, mode) => euclid(factor, mode.n), 0) || 1;
}

/**
 * The value g(x), which must be finite and not too large.
 * @type {(g: Field["at"], x: number) => number}
 */
function moderateValue(g, x) {
  const value = g(x);
  if (Math.abs(value) <= MAX_FIELD_VALUE) return value;
  const place = `x = ${Number(x.toFixed(3))}`;
  if (!Number.isFinite(value))
    throw new Refusal(`The field is not finite, or not real, at ${place}.`);
  throw new Refusal(`The field is too large, or has a pole: near ${place} its size passes 10,000.`);
}

/** @type {(g: Field["at"], tolerance: number) => void} */
function requirePeriodic(g, tolerance) {
  for (const k of wholeNumbers(1, 64)) {
    const x = 2 * Math.PI * ((k * GOLDEN_SHARE) % 1);
    const gaps = [g(x - 2 * Math.PI) - g(x), g(x + 2 * Math.PI) - g(x)];
    if (!gaps.every((gap) => Math.abs(gap) <= tolerance)) {
      throw new Refusal("The field is not periodic with period 2π. Rescale x so that it is.");
    }
  }
}

/**
 * Compare the series with the formula, on a far finer grid than the one that it came from.
 * @type {(field: Field, tolerance: number) => void}
 */
function requireAgreement(field, tolerance) {
  for (let k = 0; k < CHECK_POINTS; k++) {
    const x = (2 * Math.PI * (k + GOLDEN_SHARE)) / CHECK_POINTS;
    if (Math.abs(fourierSum(field, x) - moderateValue(field.at, x)) > tolerance) {
      throw new Refusal(
        `The field is too sharp: ${MAX_MODE} Fourier modes do not describe it. ` +
          "Use one with no pole, kink, jump or narrow spike.",
      );
    }
  }
}

/** @type {(field: Field, x: number) => number} */
function fourierSum(field, x) {
  const cos = Math.cos(x);
  const sin = Math.sin(x);
  let sum = field.constant;
  let waveRe = 1; // of exp(inx), as n rises
  let waveIm = 0;
  let n = 0;
  for (const mode of field.modes) {
    for (; n < mode.n; n++) {
      const nextRe = waveRe * cos - waveIm * sin;
      waveIm = waveRe * sin + waveIm * cos;
      waveRe = nextRe;
    }
    sum += 2 * (mode.re * waveRe - mode.im * waveIm);
  }
  return sum;
}

/**
 * The Fourier coefficients of evenly spaced samples, by Cooley and Tukey's FFT.
 * @param {number[]} samples Their number is a power of 2.
 * @returns {Complex[]}
 */
function fourierTransform(samples) {
  if (samples.length === 1) return [{ re: samples[0], im: 0 }];
  const ofEven = fourierTransform(samples.filter((_, k) => k % 2 === 0));
  const ofOdd = fourierTransform(samples.filter((_, k) => k % 2 === 1));
  return samples.map((_, n) => {
    const even = ofEven[n % ofEven.length];
    const odd = ofOdd[n % ofOdd.length];
    const cos = Math.cos((2 * Math.PI * n) / samples.length);
    const sin = Math.sin((2 * Math.PI * n) / samples.length);
    return {
      re: (even.re + cos * odd.re + sin * odd.im) / 2,
      im: (even.im + cos * odd.im - sin * odd.re) / 2,
    };
  });
}
