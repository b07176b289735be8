// The command and the Python lines that repeat the explorer's view.
// A field's text is safe between double quotes: see Formula in formula.js.
/* global PAPERS_FIELD, amplitudeOf */
/* exported commandFor, pythonFor */

// What the chapters accept, from book/cfl_book/page/parameters.py.
const CHAPTER_LEAST_AMPLITUDE = 1e-6;
const TAPER_CHAPTER_MAX_SPEED = 10;

/**
 * The command that reruns the chapter nearest to a view, or "" if no chapter takes its field.
 * @param {View} view
 * @param {Field} field With the view's constant added.
 */
function commandFor(view, field) {
  if (amplitudeOf(field) < CHAPTER_LEAST_AMPLITUDE) return "";
  /** @type {(chapter: string, options: string) => string} */
  const run = (chapter, options) =>
    `cfl run ${chapter} ${options} -p order ${view.order} -p t_max ${view.time} -o out/${chapter}`;
  const speed = Math.abs(field.constant) + amplitudeOf(field);
  if (view.taper && speed < TAPER_CHAPTER_MAX_SPEED) {
    return run("past_horizon", `-p field "${field.text}" -p taper ${view.taper}`);
  }
  if (view.field === PAPERS_FIELD) return run("kuramoto", `-p omegas ${view.omega}`);
  return run("your_system", `-p field "${field.text}" -p x0 ${view.phase}`);
}

/**
 * A script that draws the three maps, and prints the errors from the chosen phase.
 * @param {View} view
 * @param {Field} field With the view's constant added.
 * @param {number} phaseEnd
 */
function pythonFor(view, field, phaseEnd) {
  const end = phaseEnd === Math.PI ? "np.pi" : "np.pi / 2";
  const script = `import matplotlib.pyplot as plt
import numpy as np

import cfl

g = cfl.Field.from_expression("${field.text}")
order = ${view.order}
x0 = ${view.phase}
t = np.linspace(0, ${view.time}, 101)
phases = np.linspace(-${end}, ${end}, 201)

figure, axes = plt.subplots(1, 3, sharey=True)
for ax, lift in zip(axes, [cfl.carleman, cfl.carleman_fourier, cfl.fourier]):
    model = lift(g, order)
    ax.pcolormesh(phases, t, cfl.log_error(model, phases, t).T, clim=(-5, 1))
    ax.set(title=lift.__name__)
    print(lift.__name__, 10 ** cfl.log_error(model, x0, t[-1]))
`;
  return `${script}${view.taper ? taperLines(view.taper) : ""}plt.show()`;
}

function taperLines(/** @type {number} */ a) {
  return `
# The taper of Chapter 16. Successive orders differ by one term of the series.
a = ${a}
orders = range(1, order + 1, np.gcd.reduce(g.modes[:, 0]) or 1)
sums = [cfl.carleman_fourier(g, N).reduced().solve(x0, t).z for N in orders]
phi = [np.tanh(a) ** k / (k * a) if k % 2 else 0 for k in range(len(orders))]
power = np.eye(len(orders))[0]
tapered = 0
for term in np.diff(sums, axis=0, prepend=0):
    tapered += power.sum() * term
    power = np.convolve(power, phi)[: len(orders)]
print("tapered", abs(tapered - cfl.reference(g, x0, t).z).max())
`;
}
