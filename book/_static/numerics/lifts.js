// The finite sections of the three lifts, as sparse matrices.
/* global maclaurinSeries, modulus, roundedValue, sumOf, wholeNumbers */
/* exported classicalSection, carlemanFourierSection, conventionalSection */

/**
 * @typedef {{row: number, column: number, re: number, im: number}} Entry
 *
 * @typedef {object} State
 * @property {number} n The state starts at xⁿ in the classical lift, and at exp(inx) in the others.
 * @property {number} degree Its block in Carleman-Fourier, and |n| in the others.
 *
 * @typedef {object} Section
 * @property {State[]} states
 * @property {number} output The state that estimates x, or exp(ix).
 * @property {Entry[]} entries
 * @property {Entry[]} twinEntries The same matrix, rounded differently. See output-row.js.
 * @property {number} rate A norm of the matrix, which limits the length of a step.
 */

/**
 * The section (2.3). Its first state is the constant 1, whose column is the offset.
 * @type {(field: Field, order: number) => Section}
 */
function classicalSection(field, order) {
  const series = maclaurinSeries(field.tree, order);
  const twinSeries = maclaurinSeries(field.tree, order, 0.9);
  twinSeries[0] += roundedValue(field.tree, 0).rounding;

  // The norm depends on the unit of x and the solution does not, so take the best unit.
  const units = wholeNumbers(-12, 2).map((power) => 2 ** power);
  const norms = units.map((unit) => sumOf(series.map((c, k) => Math.abs(c) * unit ** (k - 1))));
  return {
    states: wholeNumbers(0, order).map((n) => ({ n, degree: n })),
    output: 1,
    entries: classicalEntries(series, order),
    twinEntries: jittered(classicalEntries(twinSeries, order)),
    rate: series.every(Number.isFinite) ? order * Math.min(...norms) : 0,
  };
}

/**
 * The matrix A of (2.2): the derivative of xⁿ contains n·cₖ·xⁿ⁺ᵏ⁻¹.
 * @type {(series: Series, order: number) => Entry[]}
 */
function classicalEntries(series, order) {
  const entries = [];
  for (let n = 1; n <= order; n++) {
    for (let k = 0; n + k - 1 <= order; k++) {
      if (series[k] !== 0) entries.push({ row: n, column: n + k - 1, re: n * series[k], im: 0 });
    }
  }
  return entries;
}

/**
 * The section (3.7). The monomial z₁^k₁ z₂^k₂ has n = k₁ − k₂ and the degree k₁ + k₂.
 * @type {(field: Field, order: number) => Section}
 */
function carlemanFourierSection(field, order) {
  return sectionOfWaves(field, order, ({ n, degree }, m) => ({
    n: n + m,
    degree: degree + Math.abs(m),
  }));
}

/**
 * The section (5.7), which has each wave once.
 * @type {(field: Field, order: number) => Section}
 */
function conventionalSection(field, order) {
  return sectionOfWaves(field, order, ({ n }, m) => ({ n: n + m, degree: Math.abs(n + m) }));
}

/**
 * Collect the states on which exp(ix) depends. By (3.2) and (3.4), the mode m of the field gives
 * the entry i·n·gₘ. The two Fourier lifts differ only in the state to which it leads.
 * @param {Field} field
 * @param {number} order
 * @param {(state: State, m: number) => State} targetOf
 * @returns {Section}
 */
function sectionOfWaves(field, order, targetOf) {
  const conjugates = field.modes.map(({ n, re, im }) => ({ n: -n, re, im: -im }));
  const terms = [...field.modes, ...conjugates];
  if (field.constant) terms.push({ n: 0, re: field.constant, im: 0 });

  const states = [{ n: 1, degree: 1 }];
  const keyOf = (/** @type {State} */ state) => state.n * (order + 1) + state.degree;
  const positions = new Map([[keyOf(states[0]), 0]]);
  const entries = [];
  const twinEntries = [];
  let rate = 0;
  for (const [row, state] of states.entries()) {
    if (state.n === 0) continue; // it is constant
    let rowSum = 0;
    for (const g of terms) {
      const target = targetOf(state, g.n);
      if (target.degree > order) continue; // the truncation
      const column = positions.get(keyOf(target)) ?? states.push(target) - 1;
      positions.set(keyOf(target), column);
      entries.push({ row, column, re: -state.n * g.im, im: state.n * g.re });
      const noise = (state.n * field.noise * Math.cos(g.n * g.n)) / 4; // gₘ is known no better
      twinEntries.push({ row, column, re: -state.n * g.im, im: state.n * g.re + noise });
      rowSum += Math.abs(state.n) * modulus(g);
    }
    rate = Math.max(rate, rowSum);
  }
  return { states, output: 0, entries, twinEntries: jittered(twinEntries), rate };
}

/**
 * Change each entry in its last bit or two, irregularly but alike in every run.
 * @type {(entries: Entry[]) => Entry[]}
 */
function jittered(entries) {
  return entries.map(({ row, column, re, im }, k) => {
    const factor = 1 + 2 * Number.EPSILON * Math.sin(k * k + 1);
    return { row, column, re: re * factor, im: im * factor };
  });
}
