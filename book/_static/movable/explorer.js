// The explorer. It keeps the controls, the address and the pictures at one view.
/* global ErrorMaps, ExplorerControls, METHOD_NAMES, PAPERS_FIELD, PhaseCurves, Refusal, addHtml,
   addressOfView, bestDecay, commandFor, computeMaps, onResize, partOf, phaseEndOf, pythonFor,
   readField, solveLifts, theoremTime, viewOfAddress, withConstant */

/**
 * @typedef {object} Scene A view, with all that has been computed for it.
 * @property {View} view
 * @property {Lifts} lifts
 * @property {Maps} maps
 * @property {Decay} decay
 * @property {number} theoremRange T₀
 */

const WORK_MILLISECONDS = 30; // between two pauses, in which the page answers the reader
const PATIENCE_MILLISECONDS = 200; // after this, work on a view that has been left is dropped
const REST_MILLISECONDS = 400; // a view enters the history once it has stood this long

class Explorer {
  view = viewOfAddress("");
  field = readField(PAPERS_FIELD); // of the view's formula, without its constant ω₁
  /** @type {Scene | undefined} */
  scene;
  isComputing = false;
  addressTimer = 0;

  constructor() {
    this.panel = partOf("#explorer");
    const sliders = addHtml(this.panel, "div", { class: "controls" });
    /** @type {ExplorerControls} */
    this.controls = new ExplorerControls(
      partOf("#explorer-field"),
      sliders,
      (text) => this.enterFormula(text),
      (change) => this.change(change),
    );
    const maps = addHtml(this.panel, "div", { class: "maps" });
    this.maps = new ErrorMaps(maps, (phase) => this.controls.phase.moveNear(phase));
    this.notice = addHtml(this.panel, "p", { class: "problem", role: "status" });
    this.curves = new PhaseCurves(partOf("#explorer-curves"));
    partOf("#explorer-static").hidden = true;

    onResize(this.panel, () => this.draw());
    window.addEventListener("popstate", () => this.followAddress());
    this.followAddress();
  }

  followAddress() {
    clearTimeout(this.addressTimer);
    const view = viewOfAddress(location.search);
    this.readFormula(view.field);
    this.show({ ...view, field: this.field.text });
  }

  /** A new formula is drawn as it is typed, so with no constant added. */
  enterFormula(/** @type {string} */ text) {
    if (!this.readFormula(text)) return;
    const isNew = this.field.text !== this.view.field;
    this.change({ field: this.field.text, omega: isNew ? 0 : this.view.omega });
  }

  /** Take a formula as the field, or say why not. Return whether it was taken. */
  readFormula(/** @type {string} */ text) {
    try {
      this.field = readField(text);
      this.controls.setFormula(this.field.text, "");
      return true;
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      this.controls.setFormula(text, `${error.message} The pictures are for ${this.field.text}.`);
      return false;
    }
  }

  change(/** @type {Partial<View>} */ change) {
    this.show({ ...this.view, ...change });
    clearTimeout(this.addressTimer);
    this.addressTimer = setTimeout(() => {
      const address = addressOfView(this.view);
      if (address !== location.search) history.pushState(null, "", address + location.hash);
    }, REST_MILLISECONDS);
  }

  show(/** @type {View} */ view) {
    const phaseEnd = phaseEndOf(this.field);
    const isOffMap = Math.abs(view.phase) > phaseEnd + 1e-12; // the field then has the period π
    const phase = isOffMap ? view.phase - Math.sign(view.phase) * Math.PI : view.phase;
    this.view = { ...view, phase };
    this.controls.setSliders(this.view, phaseEnd);
    if (!this.isComputing) this.catchUp();
  }

  /** Compute and draw until the pictures are those of the latest view. */
  async catchUp() {
    this.isComputing = true;
    for (let view; view !== this.view;) {
      view = this.view;
      try {
        const scene = await this.runWithPauses(this.sceneOf(view), view);
        if (!scene) continue;
        this.scene = scene;
        this.panel.dataset.state = "ready";
        this.draw();
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
        this.panel.dataset.state = "refused";
        this.notice.textContent = error.message;
      }
    }
    this.isComputing = false;
  }

  /**
   * @param {View} view
   * @returns {Generator<void, Scene>}
   */
  *sceneOf(view) {
    const apartFromPhase = (/** @type {View} */ any) => addressOfView({ ...any, phase: 0 });
    if (this.scene && apartFromPhase(this.scene.view) === apartFromPhase(view)) {
      return { ...this.scene, view };
    }
    const field = withConstant(this.field, view.omega);
    const lifts = yield* solveLifts(field, view);
    const maps = yield* computeMaps(lifts);
    const decay = bestDecay(field);
    return { view, lifts, maps, decay, theoremRange: theoremTime(decay) };
  }

  /**
   * Return a computation's result, or nothing if it was dropped.
   * @param {Generator<void, Scene>} computation
   * @param {View} view
   */
  async runWithPauses(computation, view) {
    const start = performance.now();
    let lastPause = start;
    for (;;) {
      const step = computation.next();
      if (step.done) return step.value;
      if (performance.now() - lastPause < WORK_MILLISECONDS) continue;
      const isSlow = performance.now() - start > PATIENCE_MILLISECONDS;
      if (isSlow) this.panel.dataset.state = "computing";
      await new Promise((resume) => setTimeout(resume));
      if (isSlow && view !== this.view) return undefined;
      lastPause = performance.now();
    }
  }

  draw() {
    if (!this.scene) return;
    const { view, lifts, maps } = this.scene;
    const spoilt = this.maps.draw(this.scene).filter((method) => maps.spoilt.has(method));
    this.curves.draw(this.scene);
    if (this.panel.dataset.state === "ready") {
      const names = spoilt.map((method) => METHOD_NAMES[method]).join(", ");
      this.notice.textContent = names && `Grey: rounding or overflow spoils the result (${names}).`;
    }
    const command = commandFor(view, lifts.field);
    partOf("#explorer-code").hidden = false;
    partOf("#explorer-command").hidden = command === "";
    partOf("#explorer-command pre").textContent = command;
    partOf("#explorer-python pre").textContent = pythonFor(
      view,
      lifts.field,
      phaseEndOf(lifts.field),
    );
    this.panel.dataset.shown = addressOfView(view);
  }
}

/* exported explorer */
const explorer = new Explorer(); // named, for the benchmark
