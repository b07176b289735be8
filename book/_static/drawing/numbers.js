// Numbers as the figures print them.
/* exported decimal, twoDigits, superscript, powerOfTen */

/** A number with at most three decimals, and a proper minus sign. */
function decimal(/** @type {number} */ value) {
  return String(Number(value.toFixed(3))).replace("-", "−");
}

/** A size such as 0.028 or 9.6×10⁻⁷. */
function twoDigits(/** @type {number} */ size) {
  const [mantissa, exponent] = size.toExponential(1).split("e").map(Number);
  if (exponent >= -3 && exponent <= 3) return String(Number(size.toPrecision(2)));
  return `${mantissa}×${powerOfTen(exponent)}`;
}

function powerOfTen(/** @type {number} */ exponent) {
  return exponent === 0 || exponent === 1 ? String(10 ** exponent) : `10${superscript(exponent)}`;
}

function superscript(/** @type {number} */ whole) {
  return [...String(whole)].map((sign) => (sign === "-" ? "⁻" : "⁰¹²³⁴⁵⁶⁷⁸⁹"[+sign])).join("");
}
