// The explorer's controls: the box for the formula, the sliders, and the taper's switch.
/* global PAPERS_FIELD, Slider, VIEW_RANGES, addColourScale, addHtml, addSwitch */
/* exported ExplorerControls */

const BOOKS_FIELDS = [
  PAPERS_FIELD,
  "0.5 - sin(x)",
  "1/(2 - cos(x))",
  "1 + sin(x) + 0.5*cos(2*x)",
  "0.5 - sin(x) + 0.2*cos(3*x)",
];
const FIRST_TAPER = 0.9; // as in Chapter 16

class ExplorerControls {
  /**
   * @param {Element} fieldPart
   * @param {Element} sliderPart
   * @param {(text: string) => void} onField
   * @param {(change: Partial<View>) => void} onChange
   */
  constructor(fieldPart, sliderPart, onField, onChange) {
    const form = addHtml(fieldPart, "form", { class: "formula" });
    addHtml(form, "span", {}, "x′ = ω₁ +");
    this.formula = addHtml(form, "input", {
      type: "text",
      "aria-label": "Field",
      autocapitalize: "none",
      autocomplete: "off",
      spellcheck: "false",
    });
    addHtml(form, "button", {}, "Draw");
    form.addEventListener("submit", (event) => {
      event.preventDefault();
      onField(this.formula.value);
    });
    this.message = addHtml(fieldPart, "p", { class: "problem", role: "alert" });
    const examples = addHtml(fieldPart, "div", { class: "examples" });
    for (const text of BOOKS_FIELDS) {
      addHtml(examples, "button", { type: "button" }, text).onclick = () => onField(text);
    }

    /** @type {(key: keyof typeof VIEW_RANGES, name: string) => Slider} */
    const addSlider = (key, name) =>
      new Slider(sliderPart, name, { ...VIEW_RANGES[key], value: 0 }, (value) =>
        onChange({ [key]: value }),
      );
    this.order = addSlider("order", "Order N");
    this.omega = addSlider("omega", "Constant ω₁");
    this.time = addSlider("time", "Last time");
    this.phase = addSlider("phase", "Phase x₀");
    this.taper = addSlider("taper", "Taper's constant a");
    this.taper.setEnds(VIEW_RANGES.taper.step, VIEW_RANGES.taper.high);
    this.taper.value = FIRST_TAPER;
    this.taper.label.replaceChildren();
    /** @type {HTMLInputElement} */
    this.taperSwitch = addSwitch(this.taper.label, "Taper, with a", false, () => {
      onChange({ taper: this.taperSwitch.checked ? this.taper.value : 0 });
    });
    addColourScale(sliderPart);
  }

  /** @type {(view: View, phaseEnd: number) => void} */
  setSliders(view, phaseEnd) {
    this.phase.setEnds(-phaseEnd, phaseEnd);
    this.phase.value = view.phase;
    this.order.value = view.order;
    this.omega.value = view.omega;
    this.time.value = view.time;
    if (view.taper) this.taper.value = view.taper;
    this.taperSwitch.checked = view.taper > 0;
    this.taper.element.classList.toggle("off", view.taper === 0);
  }

  /** @type {(text: string, problem: string) => void} */
  setFormula(text, problem) {
    this.formula.value = text;
    this.formula.setAttribute("aria-invalid", String(problem !== ""));
    this.message.textContent = problem;
  }
}
