// Reads a typed formula in x into a tree. The text is never run as code.
/* global FUNCTIONS */
/* exported parseFormula, Refusal */

/**
 * @typedef {"+" | "-" | "*" | "/" | "^"} Operator
 * @typedef {{kind: "number", value: number}
 *   | {kind: "x"}
 *   | {kind: "call", name: string, argument: Tree}
 *   | {kind: "operation", operator: Operator, left: Tree, right: Tree}} Tree
 *
 * @typedef {object} Formula
 * @property {string} text The plain spelling. It contains only letters, digits, spaces and
 *   . + - * / ^ ( ), so it is safe between double quotes, in a shell and in Python.
 * @property {Tree} tree
 */

/** Input that cannot be used. The message names the cause, and is meant for the reader. */
class Refusal extends Error {}

const MAX_FORMULA_LENGTH = 200; // which also keeps a tree within the depth that cfl accepts
const TOKEN = /(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|[A-Za-z]\w*|\*\*|\S/gu;
const NUMBER_TOKEN = /^\.?\d/;
const NAME_TOKEN = /^[A-Za-z]/;
const SIGN_TOKEN = /^[-+*/^()]/;
const NAMED_NUMBERS = new Map([
  ["pi", Math.PI],
  ["e", Math.E],
]);
const PLAIN_SIGNS = { "−": "-", "–": "-", "×": "*", "·": "*", π: "pi", θ: "x", "²": "^2 " };
const FUNCTION_ALIASES = new Map([
  ["ln", "log"],
  ["arctan", "atan"],
  ["arcsin", "asin"],
  ["arccos", "acos"],
  ["radians", "deg2rad"],
  ["degrees", "rad2deg"],
]);

/**
 * Read a formula such as "0.5 - sin(x)", or throw a Refusal.
 * @param {string} typed
 * @returns {Formula}
 */
function parseFormula(typed) {
  let text = typed;
  for (const [sign, plain] of Object.entries(PLAIN_SIGNS)) text = text.replaceAll(sign, plain);
  text = text.replace(/\s+/g, " ").trim();
  if (!text) throw new Refusal("The formula is empty. Type one such as 0.5 - sin(x).");
  if (text.length > MAX_FORMULA_LENGTH) {
    throw new Refusal(`The formula is longer than ${MAX_FORMULA_LENGTH} characters.`);
  }
  const tokens = text.match(TOKEN) ?? [];
  tokens.forEach(checkToken);
  const parser = new FormulaParser(tokens.map((token) => (token === "**" ? "^" : token)));
  const tree = parser.sum();
  parser.expect(undefined);
  return { text, tree };
}

/** @param {string} token */
function checkToken(token) {
  if (/^0+[1-9]\d*$/.test(token)) throw new Refusal(`Write ${token} without its leading zero.`);
  if ([NUMBER_TOKEN, NAME_TOKEN, SIGN_TOKEN].some((kind) => kind.test(token))) return;
  throw new Refusal(
    `The character ${token} is not allowed. Use numbers, names, + - * / ^ and round brackets.`,
  );
}

/** A recursive descent parser, with a method for each level of Python's precedence. */
class FormulaParser {
  /** @param {string[]} tokens */
  constructor(tokens) {
    this.tokens = tokens;
    this.position = 0;
  }

  /**
   * Pass the next token if it is one of these signs, and return it.
   * @template {string} Sign
   * @param {...Sign} signs
   */
  accept(...signs) {
    const found = signs.find((sign) => sign === this.tokens[this.position]);
    if (found) this.position++;
    return found;
  }

  /** @param {")" | undefined} ending A closing bracket, or the end of the text. */
  expect(ending) {
    const token = this.tokens[this.position++];
    if (token === ending) return;
    if (token === undefined || token === ")") throw new Refusal("The brackets do not match.");
    throw new Refusal(`A sign is missing before ${token}. Mark each product with *, as in 2*x.`);
  }

  /** @returns {Tree} */
  sum() {
    let left = this.product();
    for (let operator; (operator = this.accept("+", "-"));) {
      left = { kind: "operation", operator, left, right: this.product() };
    }
    return left;
  }

  /** @returns {Tree} */
  product() {
    let left = this.signed();
    for (let operator; (operator = this.accept("*", "/"));) {
      left = { kind: "operation", operator, left, right: this.signed() };
    }
    return left;
  }

  /** @returns {Tree} */
  signed() {
    const operator = this.accept("+", "-");
    if (!operator) return this.power();
    return {
      kind: "operation",
      operator,
      left: { kind: "number", value: 0 },
      right: this.signed(),
    };
  }

  /** @returns {Tree} */
  power() {
    const left = this.atom();
    if (!this.accept("^")) return left;
    return { kind: "operation", operator: "^", left, right: this.signed() };
  }

  /** @returns {Tree} */
  atom() {
    const token = this.tokens[this.position++];
    if (token === undefined) throw new Refusal("The formula ends too early.");
    if (token === "(") return this.restOfBracket();
    if (token === "x") return { kind: "x" };
    if (NUMBER_TOKEN.test(token)) return { kind: "number", value: Number(token) };
    if (!NAME_TOKEN.test(token))
      throw new Refusal(`A number or a name is missing before ${token}.`);
    const value = NAMED_NUMBERS.get(token);
    return value ? { kind: "number", value } : this.call(FUNCTION_ALIASES.get(token) ?? token);
  }

  /**
   * Read what follows a function's name: "(x)", or "^2(x)" for its square.
   * @param {string} name
   * @returns {Tree}
   */
  call(name) {
    if (!Object.hasOwn(FUNCTIONS, name)) {
      const known = Object.keys(FUNCTIONS).join(", ");
      throw new Refusal(`The name ${name} is unknown. Use x, pi, e and the functions ${known}.`);
    }
    const exponent = this.accept("^") ? this.tokens[this.position++] : "1";
    if (!/^\d+$/.test(exponent) || !this.accept("(")) {
      throw new Refusal(`Put the argument of ${name} in round brackets, as in ${name}(x).`);
    }
    /** @type {Tree} */
    const left = { kind: "call", name, argument: this.restOfBracket() };
    if (exponent === "1") return left;
    return { kind: "operation", operator: "^", left, right: { kind: "number", value: +exponent } };
  }

  /** @returns {Tree} */
  restOfBracket() {
    const inside = this.sum();
    this.expect(")");
    return inside;
  }
}
