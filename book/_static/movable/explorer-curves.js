// The explorer's curves from one initial phase: the trajectories, and their errors with the bound.
/* global MAP_CEILING, MAP_FLOOR, METHOD_NAMES, Plot, addHtml, addLegendItem, compareFrom, decimal,
   errorAxis, modulus, theoremBound, trustedError, twoDigits */
/* exported PhaseCurves */

const CURVE_FLOOR = 1e-8;
const VISIBLE_ROUNDING = 1e-3; // radians; a trajectory with more than this is not drawn

class PhaseCurves {
  /** @param {Element} parent */
  constructor(parent) {
    const panels = addHtml(parent, "div", { class: "panels" });
    this.paths = new Plot(panels, "The estimates and the true phase against time");
    this.errors = new Plot(panels, "The largest errors so far and the bound (3.8) against time");
    this.legend = addHtml(parent, "ul", { class: "legend", "aria-live": "polite" });
  }

  /** @param {Scene} scene */
  draw(scene) {
    const comparison = compareFrom(scene.lifts, scene.view.phase);
    this.#drawPaths(scene, comparison);
    this.#drawErrors(scene, comparison);
    this.legend.replaceChildren();
    for (const [method, { largestErrors }] of comparison.outcomes) {
      const verdict = describeError(largestErrors[largestErrors.length - 1]);
      addLegendItem(this.legend, method, `${METHOD_NAMES[method]}: ${verdict}`);
    }
    addLegendItem(this.legend, "exact", "true phase");
    addLegendItem(this.legend, "bound", describeBound(scene));
  }

  /** @type {(scene: Scene, comparison: Comparison) => void} */
  #drawPaths({ view, lifts }, { exact, outcomes }) {
    // The true phase is monotonic. The axis fits it alone, since an estimate may be huge.
    const ends = [view.phase, exact[exact.length - 1].value || view.phase];
    const padding = 0.15 + 0.3 * Math.abs(ends[1] - ends[0]);
    this.paths.begin({
      title: `trajectories from x₀ = ${decimal(view.phase)}`,
      across: { low: 0, high: view.time, name: "time t" },
      up: { low: Math.min(...ends) - padding, high: Math.max(...ends) + padding, name: "x" },
    });
    /** @type {(path: Rounded[], look: string) => void} */
    const drawPath = (path, look) => {
      const known = path.map(({ value, rounding }) => (rounding < VISIBLE_ROUNDING ? value : NaN));
      this.paths.curve(
        known.map((value, k) => [lifts.times[k], value]),
        look,
      );
    };
    for (const [method, { estimates }] of outcomes) {
      if (method === "classical") {
        drawPath(
          estimates.map(({ re, rounding }) => ({ value: re, rounding })),
          method,
        );
      } else {
        drawPath(continuousPhase(estimates, view.phase), method);
      }
    }
    drawPath(exact, "exact");
  }

  /** @type {(scene: Scene, comparison: Comparison) => void} */
  #drawErrors({ view, lifts, decay, theoremRange }, { outcomes }) {
    const plot = this.errors;
    plot.begin({
      title: "largest error so far",
      across: { low: 0, high: view.time, name: "time t" },
      up: errorAxis(CURVE_FLOOR, MAP_CEILING),
    });
    if (theoremRange < view.time) {
      plot.verticalLine(theoremRange, "guide");
      plot.text([theoremRange, MAP_CEILING], "T₀", "after", [4, 11]);
    }
    const inRange = lifts.times.map((t) => t * Math.min(theoremRange / view.time, 1));
    plot.curve(
      inRange.map((t) => [t, theoremBound(decay, view.order, t)]),
      "bound",
    );
    for (const [method, { largestErrors }] of outcomes) {
      const errors = largestErrors.map((error) => trustedError(error, CURVE_FLOOR / 2, Infinity));
      plot.curve(
        errors.map((error, k) => [lifts.times[k], error]),
        method,
      );
    }
  }
}

/**
 * The phase (3.10): the angle of each estimate, with the whole turns that keep it from jumping.
 * @type {(estimates: Estimate[], x0: number) => Rounded[]}
 */
function continuousPhase(estimates, x0) {
  let phase = x0;
  return estimates.map((z) => {
    const angle = Math.atan2(z.im, z.re);
    phase = angle + 2 * Math.PI * Math.round((phase - angle) / (2 * Math.PI));
    return { value: phase, rounding: z.rounding / modulus(z) };
  });
}

function describeError(/** @type {ErrorRange} */ error) {
  if (error.most < CURVE_FLOOR) return "error below 10⁻⁸";
  if (error.least > MAP_CEILING) return "error above 10";
  const size = trustedError(error, CURVE_FLOOR, MAP_CEILING);
  if (!Number.isNaN(size)) return `error ${twoDigits(size)}`;
  return error.most < MAP_FLOOR ? "error below 10⁻⁵" : "spoilt by rounding or overflow";
}

function describeBound(/** @type {Scene} */ { view, decay, theoremRange }) {
  if (decay.D === 0) return "bound (3.8): zero, as the field is constant";
  const range = `T₀ = ${Number(theoremRange.toPrecision(3))}`;
  const size = twoDigits(theoremBound(decay, view.order, Math.min(view.time, theoremRange)));
  if (view.time < theoremRange) return `bound (3.8): ${size}, with ${range}`;
  return `bound (3.8): ${size} at ${range}`;
}
