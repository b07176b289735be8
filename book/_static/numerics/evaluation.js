// The value of a formula's tree at a point, and how much rounding that value may contain.
/* exported FUNCTIONS, functionOf, roundedValue */

/** @type {Record<string, (u: number) => number>} */
const FUNCTIONS = {
  sin: Math.sin,
  cos: Math.cos,
  tan: Math.tan,
  exp: Math.exp,
  log: Math.log,
  sqrt: Math.sqrt,
  sinh: Math.sinh,
  cosh: Math.cosh,
  tanh: Math.tanh,
  atan: Math.atan,
  asin: Math.asin,
  acos: Math.acos,
  deg2rad: (u) => u * (Math.PI / 180),
  rad2deg: (u) => u * (180 / Math.PI),
};

/** @type {Record<Operator, (a: number, b: number) => number>} */
const OPERATIONS = {
  "+": (a, b) => a + b,
  "-": (a, b) => a - b,
  "*": (a, b) => a * b,
  "/": (a, b) => a / b,
  "^": (a, b) => a ** b,
};

/**
 * Turn a tree into the function of x that it describes.
 * @param {Tree} tree
 * @returns {(x: number) => number}
 */
function functionOf(tree) {
  if (tree.kind === "x") return (x) => x;
  if (tree.kind === "number") return () => tree.value;
  if (tree.kind === "call") {
    const outer = FUNCTIONS[tree.name];
    const inner = functionOf(tree.argument);
    return (x) => outer(inner(x));
  }
  const operation = OPERATIONS[tree.operator];
  const left = functionOf(tree.left);
  const right = functionOf(tree.right);
  return (x) => operation(left(x), right(x));
}

/** @typedef {{value: number, rounding: number}} Rounded */

/**
 * Evaluate a tree with a running error analysis, which shows when large terms cancel.
 * @param {Tree} tree
 * @param {number} x
 * @returns {Rounded}
 */
function roundedValue(tree, x) {
  if (tree.kind === "x") return withOwnRounding(x, 0);
  if (tree.kind === "number") {
    const isExact = Number.isSafeInteger(tree.value);
    return isExact ? { value: tree.value, rounding: 0 } : withOwnRounding(tree.value, 0);
  }
  if (tree.kind === "call") {
    const outer = FUNCTIONS[tree.name];
    const argument = roundedValue(tree.argument, x);
    return withOwnRounding(outer(argument.value), inheritedRounding(outer, argument));
  }
  const operation = OPERATIONS[tree.operator];
  const left = roundedValue(tree.left, x);
  const right = roundedValue(tree.right, x);
  const fromLeft = inheritedRounding((a) => operation(a, right.value), left);
  const fromRight = inheritedRounding((b) => operation(left.value, b), right);
  return withOwnRounding(operation(left.value, right.value), fromLeft + fromRight);
}

/**
 * @param {number} value
 * @param {number} inherited
 * @returns {Rounded}
 */
function withOwnRounding(value, inherited) {
  return { value, rounding: inherited + Number.EPSILON * Math.abs(value) };
}

/**
 * How far f moves when its argument moves by its rounding. A side where f is undefined is ignored.
 * @param {(u: number) => number} f
 * @param {Rounded} argument
 */
function inheritedRounding(f, { value, rounding }) {
  const above = Math.abs(f(value + rounding) - f(value));
  const below = Math.abs(f(value - rounding) - f(value));
  return Math.max(above || 0, below || 0);
}
