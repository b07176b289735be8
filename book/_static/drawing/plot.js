// A pair of axes in SVG, drawn in pixels so that its lettering has the same size on every screen.
// A mark's `look` is a list of classes in movable.css, which also serves the dark theme.
/* global addHtml, addSvg, clamp, decimal, powerOfTen, wholeNumbers */
/* exported Plot, phaseAxis, errorAxis */

/**
 * @typedef {[x: number, y: number]} Point
 * @typedef {{value: number, text: string}} Tick
 * @typedef {{low: number, high: number, name?: string, ticks?: Tick[], isLog?: boolean}} Axis
 * @typedef {{left: number, right: number, top: number, bottom: number}} Margins
 */

const PLOT_MARGINS = { left: 42, right: 12, top: 22, bottom: 38 };
const FAR_OUTSIDE = 1e5; // pixels; browsers do not draw a line to a point much farther away

class Plot {
  /** @type {Axis} */
  across = { low: 0, high: 1 };
  /** @type {Axis} */
  up = { low: 0, high: 1 };
  box = { x: 0, y: 0, width: 1, height: 1 };

  /**
   * @param {Element} parent
   * @param {string} description For a reader who cannot see it.
   * @param {Partial<Margins>} margins
   */
  constructor(parent, description, margins = {}) {
    this.element = addHtml(parent, "div", {
      class: "plot",
      role: "img",
      "aria-label": description,
    });
    this.svg = addSvg(this.element, "svg");
    this.marks = this.svg;
    this.margins = { ...PLOT_MARGINS, ...margins };
  }

  /**
   * Erase the plot, and draw new axes. With `isSquare`, their box has equal sides.
   * @param {{title?: string, across: Axis, up: Axis, isSquare?: boolean, isBare?: boolean}} layout
   */
  begin({ title = "", across, up, isSquare = false, isBare = false }) {
    const { left, right, top, bottom } = this.margins;
    const freeWidth = Math.max(this.element.clientWidth - left - right, 1);
    const freeHeight = Math.max(this.element.clientHeight - top - bottom, 1);
    const width = isSquare ? Math.min(freeWidth, freeHeight) : freeWidth;
    const height = isSquare ? width : freeHeight;
    this.box = { x: left + (freeWidth - width) / 2, y: top, width, height };
    this.across = across;
    this.up = up;

    this.svg.replaceChildren();
    const { x, y } = this.box;
    addSvg(this.svg, "text", { x: x + width / 2, y: y - 8, class: "title" }, title);
    if (!isBare) this.#drawAxes();
    const viewBox = `${x} ${y} ${width} ${height}`; // an inner <svg> clips what it contains
    this.marks = addSvg(this.svg, "svg", { ...this.box, viewBox });
  }

  #drawAxes() {
    const { x, y, width, height } = this.box;
    const bottom = y + height;
    addSvg(this.svg, "rect", { ...this.box, class: "frame" });
    for (const { value, text } of this.across.ticks ?? roundTicks(this.across)) {
      const [at] = this.pixelOf([value, this.up.low]);
      addSvg(this.svg, "path", { d: `M${at} ${bottom}v4`, class: "frame" });
      addSvg(this.svg, "text", { x: at, y: bottom + 17 }, text);
    }
    for (const { value, text } of this.up.ticks ?? roundTicks(this.up)) {
      const [, at] = this.pixelOf([this.across.low, value]);
      addSvg(this.svg, "path", { d: `M${x} ${at}h-4`, class: "frame" });
      addSvg(this.svg, "text", { x: x - 6, y: at + 4, class: "before" }, text);
    }
    addSvg(this.svg, "text", { x: x + width / 2, y: bottom + 33 }, this.across.name);
    addSvg(this.svg, "text", { x: x - 12, y: y - 10, class: "before" }, this.up.name);
  }

  /** @type {(point: Point) => Point} */
  pixelOf([u, v]) {
    const { x, y, width, height } = this.box;
    return [
      clamp(x + width * shareOf(this.across, u), -FAR_OUTSIDE, FAR_OUTSIDE),
      clamp(y + height * (1 - shareOf(this.up, v)), -FAR_OUTSIDE, FAR_OUTSIDE),
    ];
  }

  /**
   * Join points by a line, which has a gap wherever one of them is NaN.
   * @type {(points: Point[], look: string) => SVGElement}
   */
  curve(points, look) {
    let d = "";
    let isJoined = false;
    for (const pixel of points.map((point) => this.pixelOf(point))) {
      const isKnown = !pixel.some(Number.isNaN);
      if (isKnown) d += (isJoined ? "L" : "M") + pixel.map((value) => value.toFixed(1));
      isJoined = isKnown;
    }
    return addSvg(this.marks, "path", { d, class: `curve ${look}` });
  }

  /** @type {(u: number, look: string) => void} */
  verticalLine(u, look) {
    this.curve(
      [
        [u, this.up.low],
        [u, this.up.high],
      ],
      look,
    );
  }

  /** @type {(v: number, look: string) => void} */
  horizontalLine(v, look) {
    this.curve(
      [
        [this.across.low, v],
        [this.across.high, v],
      ],
      look,
    );
  }

  /** @type {(point: Point, pixels: number, look: string) => void} */
  dot(point, pixels, look) {
    const [cx, cy] = this.pixelOf(point);
    if (!Number.isNaN(cx + cy))
      addSvg(this.marks, "circle", { cx, cy, r: pixels, class: `dot ${look}` });
  }

  /** @type {(radius: number, look: string) => void} */
  circleAboutOrigin(radius, look) {
    const [cx, cy] = this.pixelOf([0, 0]);
    const r = this.pixelOf([radius, 0])[0] - cx;
    addSvg(this.marks, "circle", { cx, cy, r, class: `curve ${look}` });
  }

  /**
   * Write at a point, or some pixels to the right of it and below it.
   * @type {(point: Point, text: string, look?: string, shift?: Point) => void}
   */
  text(point, text, look = "", [dx, dy] = [0, 0]) {
    const [x, y] = this.pixelOf(point);
    addSvg(this.marks, "text", { x: x + dx, y: y + dy + 4, class: look }, text);
  }

  /** Stretch a picture over the box of the axes, behind all marks. */
  paint(/** @type {ImageData} */ picture) {
    this.element.querySelector("canvas")?.remove();
    const canvas = addHtml(this.element, "canvas", {
      width: picture.width,
      height: picture.height,
    });
    canvas.getContext("2d")?.putImageData(picture, 0, 0);
    const { x, y, width, height } = this.box;
    canvas.style.cssText = `left: ${x}px; top: ${y}px; width: ${width}px; height: ${height}px`;
  }

  /**
   * The point under a mouse or a finger, on linear axes.
   * @type {(event: MouseEvent) => Point}
   */
  pointAt(event) {
    const corner = this.element.getBoundingClientRect();
    const { across, up, box } = this;
    const rightward = (event.clientX - corner.left - box.x) / box.width;
    const downward = (event.clientY - corner.top - box.y) / box.height;
    return [
      across.low + rightward * (across.high - across.low),
      up.high - downward * (up.high - up.low),
    ];
  }

  /**
   * Report the point that is pressed, and each one to which it is then dragged.
   * @param {"sideways" | "both-ways"} directions With "sideways", a finger can still scroll the page.
   * @param {(point: Point) => void} report
   */
  onDrag(directions, report) {
    const { element } = this;
    element.classList.add("draggable", directions);
    element.addEventListener("pointerdown", (event) => {
      element.setPointerCapture(event.pointerId);
      if (event.pointerType !== "touch") report(this.pointAt(event)); // a touch may begin a scroll
    });
    const follow = (/** @type {PointerEvent} */ event) => {
      if (element.hasPointerCapture(event.pointerId)) report(this.pointAt(event));
    };
    element.addEventListener("pointermove", follow);
    element.addEventListener("pointerup", follow);
  }
}

/**
 * Where a value lies on an axis, from 0 at its low end to 1 at its high end.
 * @type {(axis: Axis, value: number) => number}
 */
function shareOf({ low, high, isLog }, value) {
  return isLog ? Math.log(value / low) / Math.log(high / low) : (value - low) / (high - low);
}

/** @type {(axis: Axis) => Tick[]} */
function roundTicks({ low, high }) {
  const power = 10 ** Math.floor(Math.log10((high - low) / 5));
  const step = power * ([1, 2, 5].find((factor) => (high - low) / (factor * power) < 5.01) ?? 10);
  const multiples = wholeNumbers(Math.ceil(low / step - 1e-9), Math.floor(high / step + 1e-9));
  return multiples.map((k) => ({ value: k * step, text: decimal(k * step) }));
}

/**
 * An axis from −π to π, or from −π/2 to π/2.
 * @type {(end: number, name: string) => Axis}
 */
function phaseAxis(end, name) {
  const text = end === Math.PI ? "π" : "π/2";
  const ticks = [
    { value: -end, text: `−${text}` },
    { value: 0, text: "0" },
    { value: end, text },
  ];
  return { low: -end, high: end, name, ticks };
}

/**
 * A logarithmic axis between two powers of ten.
 * @type {(low: number, high: number) => Axis}
 */
function errorAxis(low, high) {
  const exponents = wholeNumbers(Math.round(Math.log10(low)), Math.round(Math.log10(high)));
  const spacing = exponents.length > 12 ? 4 : 2;
  const ticks = exponents
    .filter((exponent) => exponent % spacing === 0)
    .map((exponent) => ({ value: 10 ** exponent, text: powerOfTen(exponent) }));
  return { low, high, ticks, isLog: true };
}
