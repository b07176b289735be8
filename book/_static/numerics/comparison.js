// The lifts against the true solution, by the measures (5.5), (5.6) and (5.8) of Figure 1.
/* global OutputRow, RADIANS_PER_STEP, Refusal, amplitudeOf, carlemanFourierSection, clamp,
   classicalSection, conventionalSection, evenlySpaced, modulus, powersOf, referencePath, sumOf,
   taperOf, valueOfPolynomial, wavesOf */
/* exported TIME_INTERVALS, solveLifts, compareFrom, errorInWave, trustedError, finish */

/**
 * @typedef {"classical" | "carlemanFourier" | "tapered" | "conventional"} Method
 *
 * @typedef {object} Lifts The sections of one field and order, solved for every initial state.
 * @property {Field} field
 * @property {number} order
 * @property {number[]} times TIME_INTERVALS intervals, each cut into equal parts if need be.
 * @property {Map<Method, Polynomial[]>} polynomials One for each time.
 *
 * @typedef {{least: number, most: number}} ErrorRange Where an error lies, given the rounding.
 *
 * @typedef {object} Outcome What one method gives from one initial state, at each time.
 * @property {Estimate[]} estimates Of x for the classical lift, and of exp(ix) for the others.
 * @property {ErrorRange[]} largestErrors The largest so far.
 *
 * @typedef {{exact: Rounded[], outcomes: Map<Method, Outcome>}} Comparison
 */

const TIME_INTERVALS = 100;
const SAMPLES_PER_RADIAN = 4; // the largest sample of an oscillation is then within 1% of its peak
const MAX_RADIANS = 2000; // as in the chapters
const MAX_WORK = 1e8; // entries times steps; about ten seconds
const TRUSTED_WITHIN = 1.05; // the factor by which rounding may change an error that is shown

/**
 * Solve the lifts up to a time, or throw a Refusal. It yields often, so that a page can pause it.
 * @param {Field} field
 * @param {{order: number, time: number, taper: number}} settings A taper of 0 is none.
 * @returns {Generator<void, Lifts>}
 */
function* solveLifts(field, { order, time, taper }) {
  const radians = fastestRate(field, order) * time;
  const parts = Math.max(1, Math.ceil((SAMPLES_PER_RADIAN * radians) / TIME_INTERVALS));
  const intervals = parts * TIME_INTERVALS;
  const classical = classicalSection(field, order);
  const triangular = carlemanFourierSection(field, order);
  const conventional = conventionalSection(field, order);
  const work = [classical, triangular, conventional].map(
    ({ entries, states, rate }) =>
      (entries.length + states.length) * Math.max(intervals, (rate * time) / RADIANS_PER_STEP),
  );
  if (radians > MAX_RADIANS || sumOf(work) > MAX_WORK) {
    throw new Refusal(
      "These lifts change too fast for a browser to follow them that long. " +
        "Lower the last time, the order, or the size of the field.",
    );
  }

  /** @type {Lifts["polynomials"]} */
  const polynomials = new Map();
  /** @type {(method: Method, polynomial: Polynomial) => void} */
  const record = (method, polynomial) => {
    if (!polynomials.get(method)?.push(polynomial)) polynomials.set(method, [polynomial]);
  };
  const rows = [classical, triangular, conventional].map(
    (section) => new OutputRow(section, order),
  );
  const [classicalRow, triangularRow, conventionalRow] = rows;
  const weightOf = taperOf(field, order, taper);
  for (let k = 0; k <= intervals; k++) {
    if (k > 0) rows.forEach((row) => row.advance(time / intervals));
    record("classical", classicalRow.polynomial());
    record("carlemanFourier", triangularRow.polynomial());
    if (taper) record("tapered", triangularRow.polynomial(weightOf));
    record("conventional", conventionalRow.polynomial());
    yield;
  }
  return { field, order, times: evenlySpaced(0, time, intervals), polynomials };
}

/**
 * How fast an error can oscillate: the highest wave turns, and the state crosses the field's modes.
 * @type {(field: Field, order: number) => number}
 */
function fastestRate(field, order) {
  const rotation = Math.abs(field.constant);
  const steepness = 2 * sumOf(field.modes.map((mode) => mode.n * modulus(mode)));
  const typicalMode = steepness / amplitudeOf(field) || 0;
  return Math.max(order, typicalMode) * rotation + steepness;
}

/**
 * Follow every method from one initial state.
 * @type {(lifts: Lifts, x0: number) => Comparison}
 */
function compareFrom({ field, order, times, polynomials }, x0) {
  const exact = referencePath(field, x0, times);
  const powers = powersOf(x0, order);
  const waves = wavesOf(x0, order);
  const outcomes = new Map();
  for (const [method, byTime] of polynomials) {
    const basis = method === "classical" ? powers : waves;
    const errorOf = method === "classical" ? errorInState : errorInWave;
    const estimates = byTime.map((polynomial) => valueOfPolynomial(polynomial, basis));
    let least = 0;
    let most = 0;
    const largestErrors = estimates.map((estimate, k) => {
      const error = errorOf(estimate, exact[k]);
      least = Math.max(least, error.least);
      most = Math.max(most, error.most);
      return { least, most };
    });
    outcomes.set(method, { estimates, largestErrors });
  }
  return { exact, outcomes };
}

/** @type {(estimate: Estimate, exact: Rounded) => ErrorRange} */
function errorInState(estimate, exact) {
  return errorRange(Math.abs(estimate.re - exact.value), estimate.rounding + exact.rounding);
}

/** @type {(estimate: Estimate, exact: Rounded) => ErrorRange} */
function errorInWave(estimate, exact) {
  const gap = { re: estimate.re - Math.cos(exact.value), im: estimate.im - Math.sin(exact.value) };
  return errorRange(modulus(gap), estimate.rounding + exact.rounding);
}

/** @type {(error: number, rounding: number) => ErrorRange} */
function errorRange(error, rounding) {
  if (!Number.isFinite(error + rounding)) return { least: 0, most: Infinity };
  return { least: Math.max(error - rounding, 0), most: error + rounding };
}

/**
 * An error, clipped to the range of a figure. It is NaN if rounding or overflow could show there.
 * @type {(error: ErrorRange, floor: number, ceiling: number) => number}
 */
function trustedError({ least, most }, floor, ceiling) {
  const isTrusted = clamp(most, floor, ceiling) <= TRUSTED_WITHIN * clamp(least, floor, ceiling);
  return isTrusted ? clamp((least + most) / 2, floor, ceiling) : NaN;
}

/**
 * Run a computation to its end, without a pause.
 * @template Result
 * @param {Generator<void, Result>} computation
 */
function finish(computation) {
  for (;;) {
    const step = computation.next();
    if (step.done) return step.value;
  }
}
