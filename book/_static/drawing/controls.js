// Sliders, switches and legends. movable.css lays them out, and gives each method its look.
/* global addHtml, addSvg, decimal, partOf */
/* exported Slider, addSwitch, addLegendItem, openFigure, METHOD_NAMES */

/** @type {Record<Method, string>} */
const METHOD_NAMES = {
  classical: "classical",
  carlemanFourier: "Carleman-Fourier",
  tapered: "tapered",
  conventional: "conventional",
};

/**
 * @typedef {object} SliderRange
 * @property {number} low
 * @property {number} high
 * @property {number} step Both ends are multiples of it.
 */

/** A labelled slider. Its value may lie between two steps, if it is set so. */
class Slider {
  #value = 0;

  /**
   * @param {Element} parent
   * @param {string} name
   * @param {SliderRange & {value: number, format?: (value: number) => string}} settings
   * @param {(value: number) => void} onMove
   */
  constructor(parent, name, settings, onMove) {
    this.element = addHtml(parent, "div", { class: "slider" });
    this.label = addHtml(this.element, "span", {}, name);
    this.readout = addHtml(this.element, "b", { "aria-hidden": "true" });
    this.input = addHtml(this.element, "input", { type: "range", "aria-label": name });
    this.format = settings.format ?? decimal;
    this.step = settings.step; // the input counts steps, since one such as π/120 is no decimal
    this.setEnds(settings.low, settings.high);
    this.value = settings.value;
    this.input.addEventListener("input", () => {
      this.value = Number((this.input.valueAsNumber * this.step).toPrecision(15));
      onMove(this.value);
    });
  }

  /** @type {(low: number, high: number) => void} */
  setEnds(low, high) {
    this.input.min = String(Math.round(low / this.step));
    this.input.max = String(Math.round(high / this.step));
  }

  /** Go to the step that is nearest to a value, within the ends. */
  moveNear(/** @type {number} */ value) {
    this.input.value = String(Math.round(value / this.step));
    this.input.dispatchEvent(new Event("input"));
  }

  get value() {
    return this.#value;
  }

  set value(value) {
    this.#value = value;
    this.input.value = String(Math.round(value / this.step));
    this.readout.textContent = this.format(value);
    this.input.setAttribute("aria-valuetext", this.format(value));
  }
}

/** @type {(parent: Element, name: string, isOn: boolean, onFlip: () => void) => HTMLInputElement} */
function addSwitch(parent, name, isOn, onFlip) {
  const label = addHtml(parent, "label", { class: "switch" });
  const box = addHtml(label, "input", { type: "checkbox" });
  box.checked = isOn;
  box.addEventListener("change", onFlip);
  label.append(name);
  return box;
}

/** @type {(legend: Element, look: string, text: string) => void} */
function addLegendItem(legend, look, text) {
  const item = addHtml(legend, "li");
  const sample = addSvg(item, "svg", { width: 28, height: 10, "aria-hidden": "true" });
  addSvg(sample, "path", { d: "M0 5h28", class: `curve ${look}` });
  addHtml(item, "span", {}, text);
}

/**
 * Put a frame around the page's movable figure, and open it with what the reader may try.
 * @param {string} invitation
 */
function openFigure(invitation) {
  const figure = partOf("[data-movable]");
  figure.classList.add("boxed");
  const paragraph = addHtml(figure, "p", { class: "invitation" });
  addHtml(paragraph, "strong", {}, "Try it. ");
  paragraph.append(invitation);
  return figure;
}
