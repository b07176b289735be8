// Chapter 2: a monomial's arrows in the lattice, its row in B, and what the truncation loses.
/* global Plot, Slider, addHtml, addSvg, addSwitch, decimal, onResize, openFigure, superscript,
   wholeNumbers */

/**
 * @typedef {{k1: number, k2: number}} Monomial z₁^k₁ z₂^k₂
 * @typedef {{target: Monomial, entry: Complex}} Term Of a monomial's derivative.
 */

const LATTICE_MAX_ORDER = 4;
const LATTICE_TOP = LATTICE_MAX_ORDER + 2; // the highest degree that an arrow reaches
const LATTICE_PARTS = [
  { name: "1", modes: [{ n: 0, re: 1, im: 0 }] },
  {
    name: "sin x",
    modes: [
      { n: 1, re: 0, im: -0.5 },
      { n: -1, re: 0, im: 0.5 },
    ],
  },
  {
    name: "½ cos 2x",
    modes: [
      { n: 2, re: 0.25, im: 0 },
      { n: -2, re: 0.25, im: 0 },
    ],
  },
];
const MONOMIALS = wholeNumbers(1, LATTICE_TOP).flatMap((degree) =>
  wholeNumbers(0, degree).map((k2) => ({ k1: degree - k2, k2 })),
);

/** The number of monomials of the degrees 1 to N. */
function countUpTo(/** @type {number} */ N) {
  return (N * (N + 3)) / 2;
}

function degreeOf(/** @type {Monomial} */ { k1, k2 }) {
  return k1 + k2;
}

function columnOf(/** @type {Monomial} */ monomial) {
  return countUpTo(degreeOf(monomial) - 1) + monomial.k2;
}

/** @type {(monomial: Monomial) => Point} */
function placeOf({ k1, k2 }) {
  return [k1 - k2, k1 + k2];
}

function monomialText(/** @type {Monomial} */ { k1, k2 }) {
  /** @type {(name: string, k: number) => string} */
  const power = (name, k) => (k === 0 ? "" : name + (k === 1 ? "" : superscript(k)));
  return power("z₁", k1) + power("z₂", k2);
}

/**
 * The recipe (3.4): each mode n gives the entry i(k₁ − k₂)gₙ.
 * @type {(monomial: Monomial, modes: Mode[]) => Term[]}
 */
function derivativeOf({ k1, k2 }, modes) {
  if (k1 === k2) return [];
  return modes.map(({ n, re, im }) => ({
    target: n >= 0 ? { k1: k1 + n, k2 } : { k1, k2: k2 - n },
    entry: { re: -(k1 - k2) * im, im: (k1 - k2) * re },
  }));
}

/** A sum of terms. Each entry here is either real or imaginary. */
function termsText(/** @type {Term[]} */ terms) {
  const texts = terms.map(({ target, entry }) => {
    const value = entry.re + entry.im;
    const size = Math.abs(value) === 1 ? "" : decimal(Math.abs(value));
    const factors = [size + (entry.im ? "i" : ""), monomialText(target)].filter(Boolean);
    return [value < 0 ? "−" : "+", ...factors].join("\u00a0");
  });
  return texts.join(" ").replace(/^\+\s/, "") || "0";
}

class LatticeFigure {
  constructor() {
    const figure = openFigure(
      "Point at a monomial, to see its arrows and its row of B. Switch the terms of the field " +
        "on and off. Drag the dashed line of the truncation, and watch what is lost.",
    );
    const draw = () => this.draw();
    const switches = addHtml(figure, "div", { class: "switches" });
    addHtml(switches, "span", { class: "switch" }, "The field:");
    this.switches = LATTICE_PARTS.map(({ name }) => addSwitch(switches, name, true, draw));
    const controls = addHtml(figure, "div", { class: "controls" });
    this.order = new Slider(
      controls,
      "Order N",
      { low: 1, high: LATTICE_MAX_ORDER, step: 1, value: 3 },
      draw,
    );
    const format = (/** @type {number} */ row) => monomialText(MONOMIALS[row]);
    this.row = new Slider(
      controls,
      "Monomial",
      { low: 0, high: 8, step: 1, value: 2, format },
      draw,
    );

    const panels = addHtml(figure, "div", { class: "panels" });
    this.lattice = new Plot(panels, "The lattice of monomials", { left: 0, right: 0, bottom: 0 });
    this.matrix = new Plot(panels, "The entries of B that are not zero", {
      left: 36,
      right: 2,
      bottom: 22,
    });
    this.lattice.element.classList.add("lattice");
    this.matrix.element.classList.add("matrix");
    const status = addHtml(figure, "div", { class: "status equation", "aria-live": "polite" });
    this.kept = addHtml(status, "p", { class: "kept" });
    this.lost = addHtml(status, "p", { class: "lost" });
    this.listenToPointer();
    onResize(figure, draw);
    draw();
  }

  listenToPointer() {
    const { lattice, matrix } = this;
    let holdsTruncation = false;
    lattice.element.addEventListener("pointerdown", (event) => {
      holdsTruncation = Math.abs(lattice.pointAt(event)[1] - (this.order.value + 0.5)) < 0.3;
    });
    lattice.element.addEventListener("lostpointercapture", () => (holdsTruncation = false));
    lattice.onDrag("both-ways", (point) => {
      if (holdsTruncation) this.order.moveNear(point[1] - 0.5);
      else this.pointAt(point);
    });
    lattice.element.addEventListener("mousemove", (event) => {
      if (!holdsTruncation) this.pointAt(lattice.pointAt(event));
    });
    matrix.onDrag("sideways", ([, row]) => this.row.moveNear(row - 0.5));
  }

  /** Choose the monomial at a point of the lattice, if the section has one there. */
  pointAt(/** @type {Point} */ [n, degree]) {
    const row = MONOMIALS.map(placeOf).findIndex(
      ([u, v]) => Math.abs(u - n) < 1 && Math.abs(v - degree) < 0.35,
    );
    if (row >= 0 && row < countUpTo(this.order.value)) this.row.moveNear(row);
  }

  draw() {
    const order = this.order.value;
    this.row.setEnds(0, countUpTo(order) - 1);
    this.row.value = Math.min(this.row.value, countUpTo(order) - 1);
    const chosen = MONOMIALS[this.row.value];
    const modes = LATTICE_PARTS.flatMap((part, k) => (this.switches[k].checked ? part.modes : []));
    const terms = derivativeOf(chosen, modes);
    this.drawLattice(chosen, terms);
    this.drawMatrix(chosen, modes);

    const kept = terms.filter((term) => degreeOf(term.target) <= order);
    const lost = terms.filter((term) => degreeOf(term.target) > order);
    this.kept.textContent = `Kept: (${monomialText(chosen)})′ = ${termsText(kept)}`;
    this.lost.textContent = `Lost: ${lost.length ? termsText(lost) : "nothing"}`;
  }

  lookOf(/** @type {Monomial} */ target) {
    return degreeOf(target) > this.order.value ? "warning" : "carlemanFourier";
  }

  /** @type {(chosen: Monomial, terms: Term[]) => void} */
  drawLattice(chosen, terms) {
    const plot = this.lattice;
    const side = LATTICE_TOP + 1;
    const top = LATTICE_TOP + 0.5;
    const cut = this.order.value + 0.5;
    plot.begin({
      title: "the lattice",
      across: { low: -side, high: side },
      up: { low: 0.5, high: top },
      isBare: true,
    });
    plot.curve(
      [
        [-side, cut],
        [side, cut],
        [side, top],
        [-side, top],
      ],
      "shaded",
    );
    plot.horizontalLine(cut, "dashed truncation");
    plot.dot([0.5 - side, cut], 9, "handle");
    plot.text([0.5 - side, cut], "↕", "on-handle");
    for (const { target } of terms) {
      if (degreeOf(target) > degreeOf(chosen)) this.drawArrow(chosen, target);
    }
    const reached = terms.map((term) => columnOf(term.target));
    MONOMIALS.forEach((monomial, column) => {
      let look = degreeOf(monomial) > cut ? "guide" : "";
      if (reached.includes(column)) look = `strong ${this.lookOf(monomial)}`;
      if (monomial === chosen) {
        const [x, y] = plot.pixelOf(placeOf(chosen));
        const box = { x: x - 22, y: y - 11, width: 44, height: 22, rx: 11 };
        addSvg(plot.marks, "rect", { ...box, class: "curve tinted carlemanFourier" });
      }
      plot.text(placeOf(monomial), monomialText(monomial), `monomial ${look}`);
    });
  }

  /**
   * An arrow that climbs two degrees is bent, to pass the monomial between.
   * @type {(from: Monomial, to: Monomial) => void}
   */
  drawArrow(from, to) {
    const plot = this.lattice;
    const [x0, y0] = plot.pixelOf(placeOf(from));
    const [x1, y1] = plot.pixelOf(placeOf(to));
    const outward = Math.sign(x1 - x0);
    const isBent = degreeOf(to) - degreeOf(from) > 1;
    const start = isBent ? [x0 + 22 * outward, y0 - 3] : [x0 + 7 * outward, y0 - 12];
    const tip = [x1 - (isBent ? 0 : 7 * outward), y1 + 11];
    const bend = isBent ? [x1 + 12 * outward, y0 - 12] : start;
    const degrees = (Math.atan2(tip[1] - bend[1], tip[0] - bend[0]) * 180) / Math.PI;
    const look = `curve arrow ${this.lookOf(to)}`;
    addSvg(plot.marks, "path", { d: `M${start}Q${bend} ${tip}`, class: look });
    const transform = `translate(${tip}) rotate(${degrees})`;
    addSvg(plot.marks, "path", { d: "M-6 -3.5L0 0L-6 3.5", transform, class: look });
  }

  /** @type {(chosen: Monomial, modes: Mode[]) => void} */
  drawMatrix(chosen, modes) {
    const plot = this.matrix;
    const size = countUpTo(this.order.value);
    const columns = countUpTo(this.order.value + 2);
    const up = { low: size, high: 0 }; // the rows run downward
    plot.begin({ title: "the rows of B", across: { low: 0, high: columns }, up, isBare: true });
    plot.curve(
      [
        [size, 0],
        [columns, 0],
        [columns, size],
        [size, size],
      ],
      "shaded",
    );
    const chosenRow = columnOf(chosen);
    const band = [chosenRow, chosenRow + 1];
    plot.curve(
      [
        [0, band[0]],
        [columns, band[0]],
        [columns, band[1]],
        [0, band[1]],
      ],
      "band carlemanFourier",
    );
    for (const degree of wholeNumbers(0, this.order.value + 2)) {
      plot.verticalLine(countUpTo(degree), "guide");
      plot.horizontalLine(countUpTo(degree), "guide");
    }
    plot.verticalLine(size, "dashed");

    const radius = Math.min((0.4 * plot.box.width) / columns, 6);
    MONOMIALS.slice(0, size).forEach((monomial, row) => {
      const [x, y] = plot.pixelOf([0, row + 0.5]);
      addSvg(plot.svg, "text", { x: x - 4, y: y + 4, class: "before" }, monomialText(monomial));
      for (const { target } of derivativeOf(monomial, modes)) {
        const look = this.lookOf(target) + (row === chosenRow ? "" : " pale");
        plot.dot([columnOf(target) + 0.5, row + 0.5], radius, look);
      }
    });
    const [x, y] = plot.pixelOf([size, size]);
    addSvg(plot.svg, "text", { x: x - 6, y: y + 16, class: "before carlemanFourier" }, "kept");
    addSvg(plot.svg, "text", { x: x + 6, y: y + 16, class: "after warning" }, "lost");
  }
}

new LatticeFigure();
