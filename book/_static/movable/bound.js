// Chapter 3: the bound (3.8) and its range T₀, beside the worst error over the initial states.
/* global OutputRow, Plot, Slider, addHtml, addLegendItem, carlemanFourierSection, decayFor, decimal,
   errorAxis, errorInWave, evenlySpaced, onResize, openFigure, readField, referencePath,
   theoremBound, theoremTime, trustedError, twoDigits, valueOfPolynomial, wavesOf, wholeNumbers */

const BOUND_ORDERS = wholeNumbers(1, 20);
const BOUND_TIME_STEP = 0.002;
const BOUND_TIMES = evenlySpaced(0, 60 * BOUND_TIME_STEP, 60);
const BOUND_FLOOR = 1e-10;
const BOUND_CEILING = 1e4;

/**
 * The worst error over 120 initial states, for each time and then each order.
 * @type {(field: Field) => number[][]}
 */
function tableOfWorstErrors(field) {
  const highest = BOUND_ORDERS.length;
  const period = evenlySpaced(0, Math.PI, 120).slice(1); // the errors have the period π
  const paths = period.map((x0) => referencePath(field, x0, BOUND_TIMES));
  const waves = period.map((x0) => wavesOf(x0, highest));
  const row = new OutputRow(carlemanFourierSection(field, highest), highest);
  return BOUND_TIMES.map((_, k) => {
    if (k > 0) row.advance(BOUND_TIME_STEP);
    return BOUND_ORDERS.map((order) => {
      const polynomial = row.polynomial((degree) => Number(degree <= order));
      const errors = paths.map((path, j) =>
        errorInWave(valueOfPolynomial(polynomial, waves[j]), path[k]),
      );
      const least = Math.max(...errors.map((error) => error.least));
      const most = Math.max(...errors.map((error) => error.most));
      return trustedError({ least, most }, BOUND_FLOOR / 2, Infinity);
    });
  });
}

class BoundFigure {
  field = readField("1 + sin(2*x)");
  worstErrors = tableOfWorstErrors(this.field);

  constructor() {
    const figure = openFigure(
      "The field is 1 + sin 2x. Move r, and find the longest range T₀. Then move t well past T₀: " +
        "at high orders the bound turns upward, while the true error goes on falling.",
    );
    const controls = addHtml(figure, "div", { class: "controls" });
    const draw = () => this.draw();
    const times = { low: BOUND_TIME_STEP, high: Math.max(...BOUND_TIMES), step: BOUND_TIME_STEP };
    this.rate = new Slider(
      controls,
      "Rate r",
      { low: 0.02, high: 0.9, step: 0.01, value: 0.1 },
      draw,
    );
    this.order = new Slider(
      controls,
      "Order N",
      { low: 1, high: BOUND_ORDERS.length, step: 1, value: 8 },
      draw,
    );
    this.time = new Slider(controls, "Time t", { ...times, value: 0.03 }, draw);

    const panels = addHtml(figure, "div", { class: "panels" });
    this.byTime = new Plot(panels, "The bound and the worst error against time");
    this.byOrder = new Plot(panels, "The bound and the worst error against the order");
    this.legend = addHtml(figure, "ul", { class: "legend" });
    this.status = addHtml(figure, "p", { class: "status", "aria-live": "polite" });
    this.byTime.onDrag("sideways", ([t]) => this.time.moveNear(t));
    this.byOrder.onDrag("sideways", ([order]) => this.order.moveNear(order));
    onResize(figure, draw);
    draw();
  }

  /** @type {(order: number, t: number) => number} */
  worstError(order, t) {
    return this.worstErrors[Math.round(t / BOUND_TIME_STEP)][order - 1];
  }

  draw() {
    const order = this.order.value;
    const t = this.time.value;
    const decay = decayFor(this.field, this.rate.value);
    const range = theoremTime(decay);
    const bound = theoremBound(decay, order, t);
    const error = this.worstError(order, t);
    const up = errorAxis(BOUND_FLOOR, BOUND_CEILING);
    const { byTime, byOrder } = this;

    const lastTime = Math.max(...BOUND_TIMES);
    byTime.begin({
      title: `at order ${order}`,
      across: { low: 0, high: lastTime, name: "time t" },
      up,
    });
    byTime.curve(
      [
        [0, up.low],
        [range, up.low],
        [range, up.high],
        [0, up.high],
      ],
      "shaded",
    );
    byTime.verticalLine(range, "guide");
    byTime.text([range, up.high], "T₀", "after", [4, 11]);
    byTime.curve(
      evenlySpaced(0, lastTime, 240).map((s) => [s, theoremBound(decay, order, s)]),
      "bound",
    );
    byTime.curve(
      BOUND_TIMES.map((s) => [s, this.worstError(order, s)]),
      "carlemanFourier",
    );
    byTime.dot([t, bound], 6, "handle warning");
    byTime.dot([t, error], 6, "handle carlemanFourier");

    const across = { low: 0, high: BOUND_ORDERS.length + 1, name: "order N" };
    byOrder.begin({ title: `at t = ${decimal(t)}`, across, up });
    byOrder.curve(
      BOUND_ORDERS.map((N) => [N, theoremBound(decay, N, t)]),
      "bound",
    );
    byOrder.curve(
      BOUND_ORDERS.map((N) => [N, this.worstError(N, t)]),
      "carlemanFourier",
    );
    byOrder.dot([order, bound], 6, "handle warning");
    byOrder.dot([order, error], 6, "handle carlemanFourier");

    const size = error < BOUND_FLOOR ? "below 10⁻¹⁰" : twoDigits(error);
    this.legend.replaceChildren();
    addLegendItem(this.legend, "bound", `bound (3.8): ${twoDigits(bound)}`);
    addLegendItem(this.legend, "carlemanFourier", `worst error: ${size}`);
    const factor = (1 + Math.sqrt(2 * decay.D * t)) ** 2 * decay.r;
    this.status.textContent =
      `This r needs D = ${decimal(decay.D)}, and gives T₀ = ${Number(range.toPrecision(4))}. ` +
      `The time is ${t <= range ? "within" : "beyond"} that range, ` +
      `and the number (1\u00a0+\u00a0κ)²r is ${decimal(factor)}.`;
  }
}

new BoundFigure();
