// Plays the estimate of exp(ix) beside the true point. The paths were computed by the notebook.
for (const box of document.querySelectorAll(".animation")) {
  const film = JSON.parse(box.dataset.film);
  const orders = Object.keys(film.paths);
  const last = film.exact.length - 1;
  box.innerHTML = `
    <svg viewBox="-1.3 -2 3.3 3.3" role="img" aria-label="The estimate and the true point, with the unit circle">
      <circle class="rim" r="1"/><polyline class="trail"/>
      <circle class="truth" r="0.075"/><circle class="estimate" r="0.045"/>
    </svg>
    <div class="controls">
      <label>Order N <select>${orders.map((N) => `<option>${N}</option>`).join("")}</select></label>
      <label>Time t <input type="range" min="0" max="${last}" value="0"></label>
      <button type="button">Play</button>
      <p>The ring is the true point, and the dot is the estimate.</p>
      <p class="status"></p>
    </div>`;
  const [select, slider, button, status] = ["select", "input", "button", ".status"].map((name) =>
    box.querySelector(name),
  );
  select.value = orders.at(-2);
  let timer = null;

  const place = (name, [x, y]) => {
    box.querySelector(name).setAttribute("cx", x);
    box.querySelector(name).setAttribute("cy", -y);
  };
  const draw = () => {
    const frame = Number(slider.value);
    const path = film.paths[select.value];
    const [[x, y], [u, v]] = [path[frame], film.exact[frame]];
    const t = (film.end * frame) / last;
    const error = Math.hypot(x - u, y - v);
    const size =
      error < 0.002 ? "too small to see" : error > 50 ? "above 50" : `about ${error.toPrecision(2)}`;
    const trail = path.slice(0, frame + 1).map(([a, b]) => `${a},${-b}`);
    box.querySelector(".trail").setAttribute("points", trail.join(" "));
    place(".estimate", [x, y]);
    place(".truth", [u, v]);
    box.classList.toggle("past", t > film.horizon);
    const side = t > film.horizon ? "past" : "before";
    status.textContent = `t = ${t.toFixed(2)}, ${side} the horizon at ${film.horizon.toFixed(3)}. The error is ${size}.`;
  };
  const stop = () => {
    clearInterval(timer);
    timer = null;
    button.textContent = "Play";
  };
  button.addEventListener("click", () => {
    if (timer) return stop();
    if (Number(slider.value) === last) slider.value = 0;
    button.textContent = "Pause";
    timer = setInterval(() => {
      slider.stepUp();
      draw();
      if (Number(slider.value) === last) stop();
    }, 50);
  });
  slider.addEventListener("input", () => (stop(), draw()));
  select.addEventListener("change", draw);
  draw();
}
