// The front page: the true exp(ix) on its circle, and the estimates of two lifts.
/* global METHOD_NAMES, Plot, Slider, addHtml, addLegendItem, compareFrom, decimal,
   evenlySpaced, finish, onResize, openFigure, partOf, readField, solveLifts, trustedError, twoDigits */

const CIRCLE_LAST_TIME = 2.5;
const LOST_ERROR = 1; // an estimate is drawn until its error passes this
/** @type {Method[]} */
const CIRCLE_METHODS = ["classical", "carlemanFourier"];
// The classical lift estimates x itself, so its point cannot leave the circle. It gets its own track.
const CLASSICAL_RADIUS = 0.84;

/** @type {(angle: number, radius?: number) => Point} */
function onCircle(angle, radius = 1) {
  return [radius * Math.cos(angle), radius * Math.sin(angle)];
}

/**
 * The classical estimates, joined by arcs, since they may lie far apart.
 * @type {(estimates: Estimate[]) => Point[]}
 */
function innerTrack(estimates) {
  const angles = estimates.flatMap(({ re }, k) => evenlySpaced(estimates[k - 1]?.re ?? re, re, 8));
  return angles.map((angle) => onCircle(angle, CLASSICAL_RADIUS));
}

class CircleFigure {
  field = readField("1 + sin(x)");

  constructor() {
    const figure = openFigure(
      "An angle moves by x′\u00a0=\u00a01\u00a0+\u00a0sin\u00a0x, and two linear models follow it. " +
        "Drag x₀ around the circle: the classical model, on the inner track, keeps up only from " +
        "near 0. Then move the time on, until Carleman-Fourier leaves the circle too.",
    );
    const panels = addHtml(figure, "div", { class: "panels circle" });
    const margins = { left: 0, right: 0, top: 0, bottom: 0 };
    this.plot = new Plot(
      panels,
      "The true point on the unit circle, and two estimates of it",
      margins,
    );
    const side = addHtml(panels, "div");
    const draw = () => this.draw();
    const phases = { low: -Math.PI, high: Math.PI, step: Math.PI / 120 };
    const controls = addHtml(side, "div", { class: "controls" });
    this.phase = new Slider(controls, "Initial state", { ...phases, value: Math.PI / 2 }, draw);
    this.time = new Slider(
      controls,
      "Time",
      { low: 0, high: CIRCLE_LAST_TIME, step: 0.025, value: 1 },
      draw,
    );
    this.order = new Slider(controls, "Order", { low: 1, high: 20, step: 1, value: 8 }, () => {
      this.lifts = this.solve();
      draw();
    });
    this.legend = addHtml(side, "ul", { class: "legend", "aria-live": "polite" });
    this.lifts = this.solve();
    this.plot.onDrag("both-ways", ([u, v]) => this.phase.moveNear(Math.atan2(v, u)));
    partOf("#idea-static").hidden = true;
    onResize(figure, draw);
    draw();
  }

  /** @returns {Lifts} */
  solve() {
    return finish(
      solveLifts(this.field, { order: this.order.value, time: CIRCLE_LAST_TIME, taper: 0 }),
    );
  }

  draw() {
    const { plot, lifts } = this;
    const x0 = this.phase.value;
    const now = Math.round((this.time.value / CIRCLE_LAST_TIME) * (lifts.times.length - 1));
    const { exact, outcomes } = compareFrom(lifts, x0);
    const axis = { low: -1.35, high: 1.35 };
    plot.begin({ across: axis, up: axis, isSquare: true, isBare: true });
    plot.circleAboutOrigin(1, "guide");
    plot.curve(
      [
        [0.96, 0],
        [1.04, 0],
      ],
      "guide",
    );
    plot.text([1, 0], "0", "after guide", [9, 0]);
    const truePoints = exact.slice(0, now + 1).map(({ value }) => onCircle(value));
    plot.curve(truePoints, "trail");

    this.legend.replaceChildren();
    addLegendItem(this.legend, "trail", "the true point exp(ix)");
    for (const [method, { estimates, largestErrors }] of outcomes) {
      if (!CIRCLE_METHODS.includes(method)) continue;
      const followed = estimates.filter((_, k) => k <= now && largestErrors[k].most < LOST_ERROR);
      /** @type {Point[]} */
      const points = followed.map(({ re, im }) =>
        method === "classical" ? onCircle(re, CLASSICAL_RADIUS) : [re, im],
      );
      const isLost = followed.length <= now;
      plot.curve(method === "classical" ? innerTrack(followed) : points, method);
      if (isLost) plot.text(points[points.length - 1], "×", `cross ${method}`, [0, 2]);
      else plot.dot(points[now], 5, method);
      const verdict = isLost
        ? `lost at t = ${decimal(lifts.times[followed.length])}`
        : accuracyText(largestErrors[now]);
      addLegendItem(this.legend, method, `${METHOD_NAMES[method]}: ${verdict}`);
    }
    plot.dot(truePoints[now], 9, "ring");
    plot.dot(onCircle(x0), 9, "handle");
    plot.text(onCircle(x0, 1.2), "x₀");
  }
}

function accuracyText(/** @type {ErrorRange} */ error) {
  const size = trustedError(error, 1e-6, Infinity);
  if (Number.isNaN(size)) return "spoilt by rounding";
  return error.most < 1e-6 ? "within 10⁻⁶" : `within ${twoDigits(size)}`;
}

new CircleFigure();
