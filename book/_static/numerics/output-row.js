// Solves a finite section y′ = My for every initial state at once.
//
// The estimate is u(t)·y(0), where u is the output's row of exp(tM), and obeys u′ = uM. As y(0)
// consists of powers or waves of x₀, the estimate is a polynomial in x₀ or in exp(±ix₀).
// A twin of u is computed with other rounding errors. The gap between the two measures those.
/* exported OutputRow, RADIANS_PER_STEP, powersOf, wavesOf, valueOfPolynomial */

/**
 * @typedef {{re: Float64Array, im: Float64Array}} ComplexVector
 *
 * @typedef {object} Polynomial The coefficients for n from −N to N, each at the position N + n.
 * @property {Float64Array} re
 * @property {Float64Array} im
 * @property {Float64Array} rounding
 *
 * @typedef {ComplexVector & {size: Float64Array}} Basis x₀ⁿ or exp(inx₀), in the same positions.
 * @typedef {Complex & {rounding: number}} Estimate
 */

const RADIANS_PER_STEP = 2; // in a longer step, the terms of the Taylor series would cancel
const TWIN_SCALE = 0.7; // not a power of 2, so that every operation rounds differently
const ROUNDING_SAFETY = 8; // the gap is only one sample of the rounding

class OutputRow {
  /** @type {Section} */
  section;

  /**
   * Start at t = 0.
   * @param {Section} section
   * @param {number} order
   */
  constructor(section, order) {
    this.section = section;
    this.order = order;
    this.row = zeroVector(section.states.length);
    this.twin = zeroVector(section.states.length);
    this.row.re[section.output] = 1;
    this.twin.re[section.output] = TWIN_SCALE;
    this.matrix = packed(section.entries);
    this.twinMatrix = packed(section.twinEntries);
  }

  /** @param {number} duration */
  advance(duration) {
    const steps = Math.max(1, Math.ceil((this.section.rate * duration) / RADIANS_PER_STEP));
    for (let step = 0; step < steps; step++) {
      taylorStep(this.row, this.matrix, duration / steps);
      taylorStep(this.twin, this.twinMatrix, duration / steps);
    }
  }

  /**
   * The estimate at the present time, as a polynomial.
   * @param {(degree: number) => number} weightOf Multiplies each block of the initial vector.
   * @returns {Polynomial}
   */
  polynomial(weightOf = () => 1) {
    const { row, twin, order } = this;
    const { re, im } = zeroVector(2 * order + 1);
    const rounding = new Float64Array(2 * order + 1);
    this.section.states.forEach(({ n, degree }, k) => {
      const weight = weightOf(degree);
      if (weight === 0) return;
      const size = Math.abs(row.re[k]) + Math.abs(row.im[k]);
      const gap =
        Math.abs(row.re[k] - twin.re[k] / TWIN_SCALE) +
        Math.abs(row.im[k] - twin.im[k] / TWIN_SCALE);
      re[order + n] += weight * row.re[k];
      im[order + n] += weight * row.im[k];
      rounding[order + n] += weight * ROUNDING_SAFETY * (gap + Number.EPSILON * size);
    });
    return { re, im, rounding };
  }
}

/** @type {(length: number) => ComplexVector} */
function zeroVector(length) {
  return { re: new Float64Array(length), im: new Float64Array(length) };
}

/** @typedef {ComplexVector & {rows: Int32Array, columns: Int32Array}} PackedMatrix */

/**
 * Store entries in typed arrays, which are several times faster to run through.
 * @type {(entries: Entry[]) => PackedMatrix}
 */
function packed(entries) {
  return {
    rows: new Int32Array(entries.map((entry) => entry.row)),
    columns: new Int32Array(entries.map((entry) => entry.column)),
    re: new Float64Array(entries.map((entry) => entry.re)),
    im: new Float64Array(entries.map((entry) => entry.im)),
  };
}

/**
 * Replace u by u·exp(hM) = Σ u(hM)ʲ/j!. Each entry gets its full relative accuracy, since a tiny
 * one may later be multiplied by a huge power of x₀. After an overflow the entries are NaN.
 * @type {(u: ComplexVector, matrix: PackedMatrix, h: number) => void}
 */
function taylorStep(u, { rows, columns, re, im }, h) {
  const term = { re: u.re.slice(), im: u.im.slice() };
  const product = zeroVector(u.re.length);
  for (let j = 1, hasConverged = false; !hasConverged; j++) {
    product.re.fill(0);
    product.im.fill(0);
    for (let k = 0; k < rows.length; k++) {
      const termRe = term.re[rows[k]];
      const termIm = term.im[rows[k]];
      product.re[columns[k]] += termRe * re[k] - termIm * im[k];
      product.im[columns[k]] += termRe * im[k] + termIm * re[k];
    }
    hasConverged = true;
    for (let k = 0; k < u.re.length; k++) {
      term.re[k] = (product.re[k] * h) / j;
      term.im[k] = (product.im[k] * h) / j;
      u.re[k] += term.re[k];
      u.im[k] += term.im[k];
      const change = Math.abs(term.re[k]) + Math.abs(term.im[k]);
      const size = Math.abs(u.re[k]) + Math.abs(u.im[k]);
      if (change > (Number.EPSILON / 8) * size) hasConverged = false;
    }
  }
}

/** @type {(x0: number, order: number) => Basis} */
function powersOf(x0, order) {
  const powers = zeroVector(2 * order + 1);
  for (let n = 0; n <= order; n++) powers.re[order + n] = x0 ** n;
  return { re: powers.re, im: powers.im, size: powers.re.map(Math.abs) };
}

/** @type {(x0: number, order: number) => Basis} */
function wavesOf(x0, order) {
  const size = new Float64Array(2 * order + 1).fill(1);
  const angles = size.map((_, position) => (position - order) * x0);
  return { re: angles.map(Math.cos), im: angles.map(Math.sin), size };
}

/** @type {(polynomial: Polynomial, basis: Basis) => Estimate} */
function valueOfPolynomial(polynomial, basis) {
  let re = 0;
  let im = 0;
  let rounding = 0;
  for (let k = 0; k < basis.re.length; k++) {
    re += polynomial.re[k] * basis.re[k] - polynomial.im[k] * basis.im[k];
    im += polynomial.re[k] * basis.im[k] + polynomial.im[k] * basis.re[k];
    rounding += polynomial.rounding[k] * basis.size[k];
  }
  return { re, im, rounding };
}
