// The explorer's three heat maps, which are the paper's Figure 1.
/* global METHOD_NAMES, Plot, TIME_INTERVALS, addHtml, commonFactor, compareFrom, evenlySpaced,
   phaseAxis, trustedError, wholeNumbers */
/* exported ErrorMaps, computeMaps, phaseEndOf, addColourScale, MAP_FLOOR, MAP_CEILING */

/** @typedef {{pictures: Map<Method, ImageData>, spoilt: Set<Method>}} Maps */

const MAP_FLOOR = 1e-5; // the paper clips its errors to this range
const MAP_CEILING = 10;
const PHASE_INTERVALS = 200;
const SPOILT_COLOUR = [170, 170, 170];
// Evenly spaced colours of matplotlib's viridis.
const VIRIDIS = [
  [68, 1, 84],
  [71, 45, 123],
  [59, 82, 139],
  [44, 114, 142],
  [33, 145, 140],
  [40, 174, 128],
  [94, 201, 98],
  [173, 220, 48],
  [253, 231, 37],
];

/** A map spans −π/2 to π/2 if the field has the period π, and the whole circle otherwise. */
function phaseEndOf(/** @type {Field} */ field) {
  return commonFactor(field) % 2 === 0 ? Math.PI / 2 : Math.PI;
}

/**
 * Colour each method's largest error so far. It yields after each initial phase.
 * @param {Lifts} lifts
 * @returns {Generator<void, Maps>}
 */
function* computeMaps(lifts) {
  const end = phaseEndOf(lifts.field);
  const phases = evenlySpaced(-end, end, PHASE_INTERVALS);
  const samplesPerRow = (lifts.times.length - 1) / TIME_INTERVALS;
  const rows = wholeNumbers(0, TIME_INTERVALS);
  const pictures = new Map();
  const spoilt = new Set();
  for (const method of lifts.polynomials.keys()) {
    pictures.set(method, new ImageData(phases.length, rows.length));
  }
  for (const [column, phase] of phases.entries()) {
    for (const [method, { largestErrors }] of compareFrom(lifts, phase).outcomes) {
      const pixels = pictures.get(method).data;
      for (const row of rows) {
        const sample = (TIME_INTERVALS - row) * samplesPerRow; // time runs upward
        const error = trustedError(largestErrors[sample], MAP_FLOOR, MAP_CEILING);
        if (Number.isNaN(error)) spoilt.add(method);
        colourPixel(pixels, 4 * (row * phases.length + column), error);
      }
    }
    yield;
  }
  return { pictures, spoilt };
}

/** @type {(pixels: Uint8ClampedArray, start: number, error: number) => void} */
function colourPixel(pixels, start, error) {
  pixels[start + 3] = 255; // opaque
  if (Number.isNaN(error)) return pixels.set(SPOILT_COLOUR, start);
  const share = Math.log(error / MAP_FLOOR) / Math.log(MAP_CEILING / MAP_FLOOR);
  const place = share * (VIRIDIS.length - 1);
  const below = Math.min(Math.floor(place), VIRIDIS.length - 2);
  for (let channel = 0; channel < 3; channel++) {
    const from = VIRIDIS[below][channel];
    const to = VIRIDIS[below + 1][channel];
    pixels[start + channel] = from + (place - below) * (to - from);
  }
}

function addColourScale(/** @type {Element} */ parent) {
  const scale = addHtml(parent, "div", { class: "colour-scale" });
  addHtml(scale, "span", { class: "name" }, "Largest error so far");
  const colours = VIRIDIS.map((colour) => `rgb(${colour})`);
  addHtml(scale, "div").style.background = `linear-gradient(to right, ${colours})`;
  for (const text of ["10⁻⁵", "0.01", "10"]) addHtml(scale, "small", {}, text);
}

class ErrorMaps {
  /**
   * @param {Element} parent
   * @param {(phase: number) => void} onChoose
   */
  constructor(parent, onChoose) {
    this.plots = ["classical", "Carleman-Fourier", "conventional Fourier"].map((name, k) => {
      const description = `Error of the ${name} lift over initial phase and time`;
      const plot = new Plot(parent, description, { left: k === 0 ? 38 : 6, right: 6 });
      plot.onDrag("sideways", ([phase]) => onChoose(phase));
      return plot;
    });
  }

  /**
   * @param {Scene} scene
   * @returns {Method[]} Those that are shown.
   */
  draw({ view, lifts, maps, theoremRange }) {
    /** @type {Method[]} */
    const methods = ["classical", view.taper ? "tapered" : "carlemanFourier", "conventional"];
    const across = phaseAxis(phaseEndOf(lifts.field), "initial phase x₀");
    methods.forEach((method, k) => {
      const plot = this.plots[k];
      const labels = k === 0 ? { name: "t" } : { ticks: [] };
      plot.begin({
        title: METHOD_NAMES[method],
        across,
        up: { low: 0, high: view.time, ...labels },
      });
      const picture = maps.pictures.get(method);
      if (picture) plot.paint(picture);
      if (method === "carlemanFourier" && theoremRange < view.time) {
        plot.horizontalLine(theoremRange, "on-map dashed");
        plot.text([across.low, theoremRange], "T₀", "on-map after", [4, -9]);
      }
      plot.verticalLine(view.phase, "shadow");
      plot.verticalLine(view.phase, "on-map");
    });
    return methods;
  }
}
