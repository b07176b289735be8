// Chapter 8: the horizon of sin 2x, the singularities that cause it, and the errors that show it.
/* global OutputRow, Plot, Slider, addHtml, carlemanFourierSection, decimal, errorAxis, errorInWave,
   evenlySpaced, onResize, openFigure, phaseAxis, readField, referencePath, trustedError,
   valueOfPolynomial, wavesOf, wholeNumbers */

const HORIZON_ORDER = 60;
const HORIZON_LAST_TIME = 1.5;
const HORIZON_FLOOR = 1e-10;

/**
 * The singularities solve 2ε²t = −ln|tan x₀| + iπk/2, for odd k. This is the right side.
 * @type {(x0: number, k: number) => Complex}
 */
function singularExponent(x0, k) {
  return { re: -Math.log(Math.abs(Math.tan(x0))), im: (Math.PI * k) / 2 };
}

/** The horizon (8b). An equilibrium has none. */
function horizonOf(/** @type {number} */ x0) {
  const { re, im } = singularExponent(x0, 1);
  return Math.abs(Math.sin(2 * x0)) < 1e-12 ? Infinity : Math.hypot(re, im) / 2;
}

class HorizonFigure {
  field = readField("sin(2*x)");
  section = carlemanFourierSection(this.field, HORIZON_ORDER);

  constructor() {
    const figure = openFigure(
      "Drag the point upward, across the curve (8b). As it crosses, four singularities enter the " +
        "shaded disc, and the errors turn from falling to rising. " +
        "Then drag it toward the equilibrium at 0, where the horizon recedes.",
    );
    const controls = addHtml(figure, "div", { class: "controls" });
    const draw = () => this.draw();
    const phases = { low: -Math.PI / 2, high: Math.PI / 2, step: Math.PI / 120 };
    const times = { low: 0.05, high: HORIZON_LAST_TIME, step: 0.01 };
    this.phase = new Slider(controls, "Phase x₀", { ...phases, value: Math.PI / 4 }, draw);
    this.time = new Slider(controls, "Time t", { ...times, value: 0.55 }, draw);

    const panels = addHtml(figure, "div", { class: "panels three" });
    this.map = new Plot(panels, "The horizon over the initial phase, and the chosen point", {
      left: 32,
    });
    this.plane = new Plot(panels, "The singularities in the plane of ε", { left: 24, right: 4 });
    this.errors = new Plot(panels, "The error against the order");
    this.status = addHtml(figure, "p", { class: "status", "aria-live": "polite" });
    this.map.onDrag("both-ways", ([x0, t]) => {
      this.phase.moveNear(x0);
      this.time.moveNear(t);
    });
    onResize(figure, draw);
    draw();
  }

  draw() {
    const x0 = this.phase.value;
    const t = this.time.value;
    const horizon = horizonOf(x0);
    const look = t < horizon ? "carlemanFourier" : "warning";
    const errors = this.errorsByOrder(x0, t);
    this.drawMap(x0, t, look);
    this.drawPlane(x0, t, look);
    this.errors.begin({
      title: "error",
      across: { low: 0, high: HORIZON_ORDER, name: "order N" },
      up: errorAxis(HORIZON_FLOOR, 1e6),
    });
    for (const [order, error] of errors) {
      if (error > HORIZON_FLOOR) this.errors.dot([order, error], 2.2, look);
    }

    const isSpoilt = errors.some(([, error]) => Number.isNaN(error));
    const caveat = isSpoilt ? " Errors that rounding spoils are left out." : "";
    this.status.textContent = describeHorizon(t, horizon) + caveat;
  }

  /**
   * By Proposition 8A, a lower order has the same terms, only fewer. An odd order adds none.
   * @type {(x0: number, t: number) => Point[]}
   */
  errorsByOrder(x0, t) {
    const row = new OutputRow(this.section, HORIZON_ORDER);
    row.advance(t);
    const waves = wavesOf(x0, HORIZON_ORDER);
    const [exact] = referencePath(this.field, x0, [t]);
    const orders = wholeNumbers(1, HORIZON_ORDER / 2).map((half) => 2 * half);
    return orders.map((order) => {
      const polynomial = row.polynomial((degree) => Number(degree <= order));
      const error = errorInWave(valueOfPolynomial(polynomial, waves), exact);
      return [order, trustedError(error, HORIZON_FLOOR, Infinity)];
    });
  }

  /** @type {(x0: number, t: number, look: string) => void} */
  drawMap(x0, t, look) {
    const across = phaseAxis(Math.PI / 2, "initial phase x₀");
    this.map.begin({
      title: "the horizon t*",
      across,
      up: { low: 0, high: HORIZON_LAST_TIME, name: "t" },
    });
    const phases = evenlySpaced(across.low, across.high, 240);
    const aboveMap = 2 * HORIZON_LAST_TIME;
    this.map.curve(
      phases.map((x) => [x, Math.min(horizonOf(x), aboveMap)]),
      "warning tinted",
    );
    this.map.text([0, 0.15], "converges", "carlemanFourier");
    for (const x of [-Math.PI / 4, Math.PI / 4]) this.map.text([x, 1.35], "diverges", "warning");
    this.map.dot([x0, t], 8, `handle ${look}`);
  }

  /** @type {(x0: number, t: number, look: string) => void} */
  drawPlane(x0, t, look) {
    const plot = this.plane;
    const axis = { low: -1.9, high: 1.9 };
    plot.begin({
      title: "the plane of ε",
      across: { ...axis, name: "real part" },
      up: axis,
      isSquare: true,
    });
    plot.circleAboutOrigin(1, "shaded");
    plot.dot([1, 0], 3.5, "");
    const horizon = horizonOf(x0);
    if (horizon === Infinity) return;
    plot.circleAboutOrigin(Math.sqrt(horizon / t), look);
    for (const k of wholeNumbers(-8, 7).map((j) => 2 * j + 1)) {
      const { re, im } = singularExponent(x0, k);
      const radius = Math.sqrt(Math.hypot(re, im) / (2 * t));
      const angle = Math.atan2(im, re) / 2;
      for (const signed of [radius, -radius]) {
        plot.text(
          [signed * Math.cos(angle), signed * Math.sin(angle)],
          "×",
          "cross warning",
          [0, 2],
        );
      }
    }
  }
}

/** @type {(t: number, horizon: number) => string} */
function describeHorizon(t, horizon) {
  if (horizon === Infinity) return "This phase is an equilibrium. Every order is exact there.";
  const side = t < horizon ? "before" : "past";
  const factor = decimal(Math.sqrt(t / horizon));
  return (
    `The time is ${side} the horizon t* = ${decimal(horizon)}. ` +
    `In the long run, each further order multiplies the error by about ${factor}.`
  );
}

new HorizonFigure();
