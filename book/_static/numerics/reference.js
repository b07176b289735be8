// The true solution of x′ = g(x), by the classical Runge-Kutta method with step doubling.
/* global amplitudeOf, clamp */
/* exported referencePath */

const STEP_TOLERANCE = 1e-12;
const SLOPE_INCREMENT = 1e-7; // for g′ by a finite difference

/**
 * Solve from x₀. The error of each value is carried along, as it grows near an unstable equilibrium.
 * @param {Field} field
 * @param {number} x0
 * @param {number[]} times They rise, from 0 or later.
 * @returns {Rounded[]}
 */
function referencePath(field, x0, times) {
  const g = field.at;
  const speed = Math.abs(field.constant) + amplitudeOf(field);
  const highestMode = field.modes.at(-1)?.n ?? 1;
  const longestStep = Math.min(4 / (speed * highestMode), 1); // so that no feature is jumped over

  const path = [];
  let x = x0;
  let t = 0;
  let rounding = 0;
  let proposedStep = longestStep;
  for (const end of times) {
    while (t < end) {
      const h = Math.min(proposedStep, end - t);
      const velocity = g(x);
      const inOneStep = rungeKuttaChange(g, x, velocity, h);
      const firstHalf = rungeKuttaChange(g, x, velocity, h / 2);
      const inTwoSteps = firstHalf + rungeKuttaChange(g, x + firstHalf, g(x + firstHalf), h / 2);
      const correction = (inTwoSteps - inOneStep) / 15; // Richardson's extrapolation
      const stepError = Math.abs(correction);
      if (Number.isNaN(stepError)) return times.map(() => ({ value: NaN, rounding: Infinity }));
      const change = clamp(0.8 * (STEP_TOLERANCE / stepError) ** 0.2, 0.2, 4);
      const isAccepted = stepError <= STEP_TOLERANCE;
      if (h === proposedStep || !isAccepted) proposedStep = Math.min(h * change, longestStep);
      if (!isAccepted) continue;

      const slope = (g(x + SLOPE_INCREMENT) - velocity) / SLOPE_INCREMENT;
      rounding *= Math.exp(slope * h);
      rounding += stepError + Number.EPSILON * Math.abs(x) + h * field.noise;
      x += inTwoSteps + correction;
      t = h === end - t ? end : t + h;
    }
    path.push({ value: x, rounding });
  }
  return path;
}

/**
 * How far x moves in one step of length h.
 * @type {(g: Field["at"], x: number, velocity: number, h: number) => number}
 */
function rungeKuttaChange(g, x, velocity, h) {
  const second = g(x + (h / 2) * velocity);
  const third = g(x + (h / 2) * second);
  const fourth = g(x + h * third);
  return (h / 6) * (velocity + 2 * second + 2 * third + fourth);
}
