// The Maclaurin series (1.4) of a formula, by arithmetic on truncated power series.
// A series is the array of its coefficients, from that of x⁰ on.
/* global FUNCTIONS, functionOf */
/* exported maclaurinSeries, seriesProduct */

/** @typedef {number[]} Series */

/** @type {Record<string, (u: Series) => Series>} */
const SERIES_FUNCTIONS = {
  sin: (u) => sineAndCosine(u, "circular").sine,
  cos: (u) => sineAndCosine(u, "circular").cosine,
  tan: (u) => seriesQuotient(SERIES_FUNCTIONS.sin(u), SERIES_FUNCTIONS.cos(u)),
  sinh: (u) => sineAndCosine(u, "hyperbolic").sine,
  cosh: (u) => sineAndCosine(u, "hyperbolic").cosine,
  tanh: (u) => seriesQuotient(SERIES_FUNCTIONS.sinh(u), SERIES_FUNCTIONS.cosh(u)),
  exp: seriesExponential,
  log: (u) => integralOfQuotient(u, u, Math.log(u[0])),
  sqrt: (u) => seriesExponential(SERIES_FUNCTIONS.log(u).map((c) => c / 2)),
  atan: (u) => integralOfQuotient(u, onePlusSquare(u, +1), Math.atan(u[0])),
  asin: (u) => integralOfQuotient(u, SERIES_FUNCTIONS.sqrt(onePlusSquare(u, -1)), Math.asin(u[0])),
  acos: (u) => SERIES_FUNCTIONS.asin(u).map((c, k) => (k ? -c : Math.acos(u[0]))),
  deg2rad: (u) => u.map(FUNCTIONS.deg2rad),
  rad2deg: (u) => u.map(FUNCTIONS.rad2deg),
};

/** @type {Record<Operator, (a: Series, b: Series) => Series>} */
const SERIES_OPERATIONS = {
  "+": (a, b) => a.map((c, k) => c + b[k]),
  "-": (a, b) => a.map((c, k) => c - b[k]),
  "*": seriesProduct,
  "/": seriesQuotient,
  "^": (a, b) => {
    const isWhole = Number.isInteger(b[0]) && b.slice(1).every((c) => c === 0);
    if (isWhole) return wholePower(a, b[0]);
    return seriesExponential(seriesProduct(b, SERIES_FUNCTIONS.log(a)));
  },
};

/**
 * Expand a formula about x = 0.
 * @param {Tree} tree
 * @param {number} degree The highest power that is kept.
 * @param {number} unit The series is computed in x / unit. That changes only its rounding.
 * @returns {Series}
 */
function maclaurinSeries(tree, degree, unit = 1) {
  const zero = new Array(degree + 1).fill(0);

  /** @type {(node: Tree) => Series} */
  const expand = (node) => {
    if (node.kind === "x") return zero.map((_, k) => (k === 1 ? unit : 0));
    if (node.kind === "number" || !mentionsX(node)) return constantLike(zero, functionOf(node)(0));
    if (node.kind === "call") return SERIES_FUNCTIONS[node.name](expand(node.argument));
    return SERIES_OPERATIONS[node.operator](expand(node.left), expand(node.right));
  };
  return expand(tree).map((c, k) => c / unit ** k);
}

/** @type {(tree: Tree) => boolean} */
function mentionsX(tree) {
  if (tree.kind === "call") return mentionsX(tree.argument);
  if (tree.kind === "operation") return mentionsX(tree.left) || mentionsX(tree.right);
  return tree.kind === "x";
}

/** @type {(model: Series, value: number) => Series} */
function constantLike(model, value) {
  return model.map((_, k) => (k ? 0 : value));
}

/** @type {(a: Series, b: Series) => Series} */
function seriesProduct(a, b) {
  return a.map((_, k) => {
    let sum = 0;
    for (let j = 0; j <= k; j++) sum += a[j] * b[k - j];
    return sum;
  });
}

/** @type {(a: Series, b: Series) => Series} */
function seriesQuotient(a, b) {
  const quotient = [...a];
  for (let k = 0; k < a.length; k++) {
    for (let j = 0; j < k; j++) quotient[k] -= quotient[j] * b[k - j];
    quotient[k] /= b[0];
  }
  return quotient;
}

/** @type {(u: Series, exponent: number) => Series} */
function wholePower(u, exponent) {
  if (exponent === 0) return constantLike(u, 1);
  if (exponent < 0) return seriesQuotient(constantLike(u, 1), wholePower(u, -exponent));
  const root = wholePower(u, Math.floor(exponent / 2));
  const square = seriesProduct(root, root);
  return exponent % 2 ? seriesProduct(square, u) : square;
}

/**
 * The series 1 + u² or 1 − u².
 * @type {(u: Series, sign: number) => Series}
 */
function onePlusSquare(u, sign) {
  return seriesProduct(u, u).map((c, k) => (k ? 0 : 1) + sign * c);
}

/**
 * The coefficient k of ∫ u′v, which needs those of v only below k.
 * @type {(u: Series, v: Series, k: number) => number}
 */
function chainRuleTerm(u, v, k) {
  let sum = 0;
  for (let j = 1; j <= k; j++) sum += j * u[j] * v[k - j];
  return sum / k;
}

/**
 * The series atZero + ∫ u′ / denominator.
 * @type {(u: Series, denominator: Series, atZero: number) => Series}
 */
function integralOfQuotient(u, denominator, atZero) {
  const reciprocal = wholePower(denominator, -1);
  return u.map((_, k) => (k ? chainRuleTerm(u, reciprocal, k) : atZero));
}

/** @type {(u: Series) => Series} */
function seriesExponential(u) {
  const exponential = [Math.exp(u[0])];
  for (let k = 1; k < u.length; k++) exponential.push(chainRuleTerm(u, exponential, k));
  return exponential;
}

/** @type {(u: Series, kind: "circular" | "hyperbolic") => {sine: Series, cosine: Series}} */
function sineAndCosine(u, kind) {
  const isCircular = kind === "circular";
  const sine = [isCircular ? Math.sin(u[0]) : Math.sinh(u[0])];
  const cosine = [isCircular ? Math.cos(u[0]) : Math.cosh(u[0])];
  for (let k = 1; k < u.length; k++) {
    sine.push(chainRuleTerm(u, cosine, k));
    cosine.push(chainRuleTerm(u, sine, k) * (isCircular ? -1 : 1));
  }
  return { sine, cosine };
}
