// The taper of Chapter 16, which multiplies each block of the initial vector by a weight.
/* global commonFactor, seriesProduct, sumOf, wholeNumbers */
/* exported taperOf */

/**
 * The weights w₀, …, w_J of (16c). With φ(u) = artanh(u tanh a) / a, the weight wⱼ is the sum of
 * the coefficients of φʲ up to that of u^J.
 * @type {(J: number, a: number) => number[]}
 */
function taperWeights(J, a) {
  const exponents = wholeNumbers(0, J);
  if (a === 0) return exponents.map(() => 1);
  const phi = exponents.map((k) => (k % 2 ? Math.tanh(a) ** k / (k * a) : 0));
  /** @type {Series} */
  let power = exponents.map((k) => (k === 0 ? 1 : 0));
  const weights = [];
  while (weights.length <= J) {
    weights.push(sumOf(power));
    power = seriesProduct(power, phi);
  }
  return weights;
}

/**
 * The weight of each degree. If all modes are multiples of m, only the degrees 1 + mj occur.
 * @type {(field: Field, order: number, a: number) => (degree: number) => number}
 */
function taperOf(field, order, a) {
  const m = commonFactor(field);
  const weights = taperWeights(Math.floor((order - 1) / m), a);
  return (degree) => weights[(degree - 1) / m];
}
