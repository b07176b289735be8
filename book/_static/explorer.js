// Draws the data that book/cfl_book/site/assets.py wrote. There is no mathematics here.
(() => {
  "use strict";
  const root = document.getElementById("explorer");
  const grid = window.cflData?.grid;
  if (!root || !grid || !window.DecompressionStream) return; // the static figure stays
  const folder = new URL("generated/explorer/", document.currentScript.src);
  const { phases, times, lifts } = grid;
  const maps = [...root.querySelectorAll(".maps canvas")];
  const readout = root.querySelector(".readout");
  const DASHES = [[9, 3, 2, 3], [], [6, 3], [2, 3]]; // of the three lifts, and of the true phase
  const TOP_LEVEL = grid.palette.length - 1; // an error is stored as a level from 0 to this
  const MARGIN = { left: 44, right: 14, top: 24, bottom: 40 };
  const short = (value) => String(+value.toFixed(3));
  const label = (value) => short(value).replace("-", "−");

  // State: each control is an index into a list of values, mirrored in the address.
  const controls = {
    order: { values: grid.orders, initial: 10, min: 0 },
    omega: { values: grid.omegas, initial: 1, min: 0 },
    time: { values: times, initial: 0.5, min: 8 }, // a map needs a few rows
    phase: { values: phases, initial: Math.PI / 4, min: 0 },
  };
  const input = (name) => document.getElementById(name);
  const index = (name) => input(name).valueAsNumber;
  const value = (name) => controls[name].values[index(name)];
  const nearest = (values, target) =>
    values.reduce((best, v, i) => (Math.abs(v - target) < Math.abs(values[best] - target) ? i : best), 0);

  function readAddress() {
    const given = new URLSearchParams(location.search);
    for (const [name, { values, initial, min }] of Object.entries(controls)) {
      const wanted = parseFloat(given.get(name));
      Object.assign(input(name), { min, max: values.length - 1 });
      input(name).value = nearest(values, Number.isFinite(wanted) ? wanted : initial);
    }
  }

  let addressTimer;
  function writeAddress() {
    clearTimeout(addressTimer); // browsers limit how often the address may change
    addressTimer = setTimeout(() => {
      const query = new URLSearchParams(Object.keys(controls).map((name) => [name, short(value(name))]));
      history.replaceState(null, "", `?${query}${location.hash}`);
    }, 150);
  }

  // Data: one script for each order and frequency. It holds planes of phases × times: each lift's
  // error, each lift's phase, and the true phase.
  const slices = new Map();
  async function load(key) {
    await new Promise((onload, onerror) => {
      const src = new URL(`${key}.js`, folder);
      document.head.append(Object.assign(document.createElement("script"), { src, onload, onerror }));
    });
    const bytes = Uint8Array.from(atob(window.cflData[key]), (c) => c.charCodeAt(0));
    const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
    const data = new Int16Array(await new Response(stream).arrayBuffer());
    for (let i = 0; i < data.length; i++) {
      if (i % times.length) data[i] += data[i - 1]; // after the first time, only changes are stored
    }
    const at = (plane, start, time) => data[(plane * phases.length + start) * times.length + time];
    return {
      errorLevel: (lift, start, time) => at(lift, start, time),
      phase: (curve, start, time) => at(lifts.length + curve, start, time) * grid.phaseUnit,
    };
  }

  // Drawing.
  function surface(canvas) {
    const { clientWidth: width, clientHeight: height } = canvas;
    const ratio = window.devicePixelRatio;
    Object.assign(canvas, { width: width * ratio, height: height * ratio });
    const pen = canvas.getContext("2d");
    pen.scale(ratio, ratio);
    const ink = getComputedStyle(root).color;
    Object.assign(pen, { font: "13px system-ui, sans-serif", textAlign: "center", fillStyle: ink, strokeStyle: ink });
    return { pen, width, height, ink };
  }

  function ticks(low, high) {
    const power = 10 ** Math.floor(Math.log10((high - low) / 5));
    const step = power * [1, 2, 5, 10].find((m) => (high - low) / (m * power) <= 5.01);
    const result = [];
    for (let i = Math.ceil(low / step - 1e-9); i * step <= high + 1e-9; i++) result.push([i * step, label(i * step)]);
    return result;
  }

  function axes(canvas, title, across, up) {
    const { pen, width, height, ink } = surface(canvas);
    const plotWidth = width - MARGIN.left - MARGIN.right;
    const plotHeight = height - MARGIN.top - MARGIN.bottom;
    const box = [MARGIN.left, MARGIN.top, plotWidth, plotHeight]; // as the canvas takes a rectangle
    const centre = MARGIN.left + plotWidth / 2;
    const x = (v) => MARGIN.left + (plotWidth * (v - across.low)) / (across.high - across.low);
    const y = (v) => MARGIN.top + (plotHeight * (up.high - v)) / (up.high - up.low);
    pen.strokeRect(...box);
    pen.fillText(title, centre, 15);
    pen.fillText(across.name, centre, height - 5);
    for (const [v, text] of across.ticks ?? ticks(across.low, across.high)) pen.fillText(text, x(v), height - 24);
    pen.textAlign = "right";
    for (const [v, text] of ticks(up.low, up.high)) pen.fillText(text, MARGIN.left - 5, y(v) + 4);
    pen.textAlign = "left";
    pen.fillText(up.name, 14, 13);
    pen.beginPath();
    pen.rect(...box);
    pen.clip();
    return { pen, box, x, y, ink };
  }

  function paint(pen, box, columns, rows, level) {
    const image = new ImageData(columns, rows);
    for (let i = 0; i < columns * rows; i++) image.data.set(grid.palette[level(i % columns, Math.floor(i / columns))], 4 * i);
    const sheet = Object.assign(document.createElement("canvas"), { width: columns, height: rows });
    sheet.getContext("2d").putImageData(image, 0, 0);
    pen.drawImage(sheet, ...box);
  }

  function line(pen, points, color, dash, width) {
    Object.assign(pen, { strokeStyle: color, lineWidth: width });
    pen.setLineDash(dash);
    pen.beginPath();
    points.forEach((point) => pen.lineTo(...point));
    pen.stroke();
  }

  function drawMaps(slice) {
    const last = index("time");
    const marks = [[phases[0], "−π/2"], [0, "0"], [phases.at(-1), "π/2"]];
    const across = { name: "initial phase θ₀", low: phases[0], high: phases.at(-1), ticks: marks };
    maps.forEach((canvas, k) => {
      const { pen, box, x, y } = axes(canvas, lifts[k].name, across, { name: "t", low: 0, high: times[last] });
      paint(pen, box, phases.length, last + 1, (phase, row) => slice.errorLevel(k, phase, last - row));
      const cursor = [0, times[last]].map((t) => [x(value("phase")), y(t)]);
      line(pen, cursor, "black", [], 3);
      line(pen, cursor, "white", [], 1.2);
    });
    const { pen, width } = surface(root.querySelector(".scale"));
    const [low, high] = grid.range;
    paint(pen, [20, 0, width - 40, 12], grid.palette.length, 1, (level) => level);
    for (const [v, text] of ticks(low, high)) pen.fillText(text, 20 + ((width - 40) * (v - low)) / (high - low), 27);
    pen.fillText("log₁₀ of the largest error so far", width / 2, 45);
  }

  function drawPaths(slice) {
    const shown = times.slice(0, index("time") + 1);
    const paths = DASHES.map((_, curve) => shown.map((_, j) => slice.phase(curve, index("phase"), j)));
    const truePath = paths.at(-1); // the axis fits it alone, since an estimate may be huge
    const low = Math.min(...truePath);
    const high = Math.max(...truePath);
    const pad = 0.15 + 0.3 * (high - low);
    const { pen, x, y, ink } = axes(
      root.querySelector(".paths"),
      `trajectories from θ₀ = ${label(value("phase"))}`,
      { name: "time t", low: 0, high: shown.at(-1) },
      { name: "θ", low: low - pad, high: high + pad },
    );
    paths.forEach((path, k) => line(pen, path.map((v, j) => [x(shown[j]), y(v)]), lifts[k]?.color ?? ink, DASHES[k], 2.2));
  }

  function describe(slice) {
    const [low, high] = grid.range;
    const items = [...lifts, { name: "true phase", color: "currentColor" }].map(({ name, color }, k) => {
      const item = document.createElement("li");
      item.innerHTML = `<svg width="36" height="10" aria-hidden="true"><path d="M0 5h36" stroke="${color}" stroke-width="2.2" stroke-dasharray="${DASHES[k]}"/></svg> `;
      item.append(name);
      if (k < lifts.length) {
        const level = slice.errorLevel(k, index("phase"), index("time"));
        const size = +(10 ** (low + ((high - low) * level) / TOP_LEVEL)).toPrecision(1);
        const qualifier = { 0: "at most", [TOP_LEVEL]: "at least" }[level] ?? "about";
        item.append(`: largest error ${qualifier} ${size}`);
      }
      return item;
    });
    readout.replaceChildren(...items);
  }

  let latest = 0;
  async function update() {
    const turn = ++latest;
    for (const name of Object.keys(controls)) {
      root.querySelector(`output[for=${name}]`).value = label(value(name));
      input(name).setAttribute("aria-valuetext", label(value(name)));
    }
    const key = `${value("order")}_${value("omega")}`;
    if (!slices.has(key)) slices.set(key, load(key));
    const slice = await slices.get(key).catch(() => void slices.delete(key));
    if (turn !== latest) return; // a control has moved while the data were loading
    root.classList.toggle("stale", !slice);
    if (!slice) return readout.replaceChildren("The data for these settings could not be loaded.");
    root.hidden = false;
    document.getElementById("explorer-static").hidden = true;
    drawMaps(slice);
    drawPaths(slice);
    describe(slice);
    root.dataset.shown = Object.keys(controls).map((name) => short(value(name)));
  }

  function changed() {
    writeAddress();
    update();
  }

  root.addEventListener("input", changed);
  for (const canvas of maps) {
    canvas.addEventListener("click", (event) => {
      const share = (event.offsetX - MARGIN.left) / (canvas.clientWidth - MARGIN.left - MARGIN.right);
      input("phase").value = Math.round(share * (phases.length - 1));
      changed();
    });
  }
  readAddress();
  new ResizeObserver(update).observe(root);
  new MutationObserver(update).observe(document.documentElement, { attributeFilter: ["data-theme"] });
  update();
})();
