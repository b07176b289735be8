// Small helpers for arrays of numbers.
/* exported wholeNumbers, evenlySpaced, sumOf, clamp */

/**
 * The whole numbers from first to last, both included.
 * @type {(first: number, last: number) => number[]}
 */
function wholeNumbers(first, last) {
  return Array.from({ length: last - first + 1 }, (_, k) => first + k);
}

/**
 * The ends of equal intervals from low to high, so one more number than there are intervals.
 * @type {(low: number, high: number, intervals: number) => number[]}
 */
function evenlySpaced(low, high, intervals) {
  return wholeNumbers(0, intervals).map((k) => low + (high - low) * (k / intervals));
}

/** @type {(values: number[]) => number} */
function sumOf(values) {
  return values.reduce((sum, value) => sum + value, 0);
}

/** @type {(value: number, low: number, high: number) => number} */
function clamp(value, low, high) {
  return Math.min(Math.max(value, low), high);
}
