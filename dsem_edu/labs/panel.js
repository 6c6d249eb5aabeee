// The page's half of panel.py. The classes also let the browser tests find a lab's parts.

const PATIENCE = 2000; // milliseconds for which a move may go unanswered without a notice
const WAITING =
  "Waiting for the kernel. A cell may still be running. If the kernel has stopped, run the cells again.";
const STOPPED = "The kernel has stopped or restarted. Run the cells again to use this lab.";

// For dark themes: this filter turns light into dark and dark into light, and keeps each hue.
// (A plain invert() would turn the orange that a lesson speaks of into blue.) The matrix shifts all
// three channels by 0.87 − 1.843 × their weighted mean, and the gamma lifts the dimmest colours.
const darkFilter = (id) => `<svg width="0" height="0" aria-hidden="true" style="position: absolute">
  <filter id="${id}" x="0" y="0" width="1" height="1" color-interpolation-filters="sRGB">
    <feColorMatrix values="0.300 -0.553 -0.590 0 0.87  -0.700 0.447 -0.590 0 0.87
                           -0.700 -0.553 0.410 0 0.87  0 0 0 1 0"/>
    <feComponentTransfer>
      <feFuncR type="gamma" exponent="0.75"/>
      <feFuncG type="gamma" exponent="0.75"/>
      <feFuncB type="gamma" exponent="0.75"/>
    </feComponentTransfer>
  </filter></svg>`;

function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children); // Strings stay text.
  return element;
}

// Return a control's row, its input, and functions that read and set its place.
function control({ kind, label, texts }) {
  const name = make("span", { className: "dsem-name" }, label);
  const row = (...parts) => make("label", { className: "dsem-control" }, name, ...parts);
  if (kind === "toggle") {
    const input = make("input", { type: "checkbox" });
    const put = (place) => (input.checked = place === 1);
    return { row: row(input), input, get: () => Number(input.checked), put };
  }
  if (kind === "choice") {
    const input = make("select", {}, ...texts.map((text) => make("option", {}, text)));
    const put = (place) => (input.selectedIndex = place);
    return { row: row(input), input, get: () => input.selectedIndex, put };
  }
  const input = make("input", { type: "range", min: 0, max: texts.length - 1 });
  const value = make("span", { className: "dsem-value" });
  value.setAttribute("aria-hidden", "true"); // It is the slider's value, and no part of its name.
  const put = (place) => {
    input.value = place;
    input.setAttribute("aria-valuetext", texts[place]);
    value.textContent = texts[place];
  };
  return { row: row(input, value), input, get: () => input.valueAsNumber, put };
}

// Give a slider its Back, Play and Step buttons. `go` moves it, and `changed` hears of Play and Pause.
function player({ label, texts, pace }, slider, go, changed) {
  const last = texts.length - 1;
  const [back, play, step] = [0, 1, 2].map(() => make("button", { type: "button" }));
  let playing = false;
  let due = 0; // when the value on show has had its time
  let timer;
  function name(button, text) {
    button.textContent = text;
    button.setAttribute("aria-label", `${text}: ${label}`);
  }
  function setPlaying(now) {
    clearTimeout(timer);
    playing = now;
    name(play, playing ? "Pause" : "Play");
    changed();
  }
  function advance(place) {
    due = performance.now() + 1000 * pace;
    if (place >= last) setPlaying(false);
    go(Math.min(place, last));
  }
  // The next value is asked for only once this one is on show, so frames never queue up.
  function shown(finished) {
    clearTimeout(timer);
    if (playing && finished)
      timer = setTimeout(() => advance(slider.get() + 1), due - performance.now());
  }
  function nudge(by) {
    setPlaying(false);
    go(Math.max(0, Math.min(slider.get() + by, last)));
  }
  name(back, "Back");
  name(play, "Play");
  name(step, "Step");
  back.onclick = () => nudge(-1);
  step.onclick = () => nudge(1);
  play.onclick = () => {
    setPlaying(!playing);
    if (playing) advance(slider.get() === last ? 0 : slider.get() + 1);
  };
  slider.input.addEventListener("input", () => setPlaying(false));
  slider.row = make("div", { className: "dsem-player" }, slider.row, back, play, step);
  return { shown, pause: () => setPlaying(false), playing: () => playing };
}

// Return the places of the two stops nearest to the pointer, or null if it is off their plane.
function pointedAt(event, image, stops) {
  const box = image.getBoundingClientRect();
  const at = [(event.clientX - box.left) / box.width, (event.clientY - box.top) / box.height];
  const places = stops.map((shares, axis) => {
    const distances = shares.map((share) => Math.abs(share - at[axis]));
    const least = Math.min(...distances);
    return least <= Math.abs(shares[1] - shares[0]) ? distances.indexOf(least) : null;
  });
  return places.includes(null) ? null : places;
}

// A screen reader announces every change to a live region, even to the same words.
function say(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

function render({ model, el }) {
  const design = model.get("design");
  const controls = design.controls.map(control);
  const players = design.controls.flatMap((described, k) =>
    described.pace ? [player(described, controls[k], (place) => change({ [k]: place }), hush)] : [],
  );
  const image = make("img", { alt: design.alt, draggable: false });
  const [readout, problem, notice] = ["text", "problem", "notice"].map((part) => {
    const line = make("div", { className: `dsem-${part}` });
    line.setAttribute("role", part === "problem" ? "alert" : "status");
    return line;
  });
  const reset = make("button", { type: "button" }, "Reset");
  const lab = make(
    "div",
    { className: "dsem-lab" },
    make("div", { className: "dsem-controls" }, ...controls.map(({ row }) => row)),
    image,
    make("div", { className: "dsem-foot" }, make("div", {}, readout, problem, notice), reset),
  );
  const longest = Math.max(...design.controls.map(({ label }) => label.length));
  lab.style.setProperty("--dsem-name", `${0.56 * longest}em`);
  lab.style.maxWidth = `${design.width}px`;
  // While this panel is on the page, it stands in for its saved picture. See still.py.
  const hide = make("style", {}, `.dsem-still-${design.name} { display: none; }`);
  const dark = `dsem-dark-${Math.random().toString(36).slice(2)}`; // A lab can have two views.
  lab.style.setProperty("--dsem-dark", `url(#${dark})`);
  el.append(lab, hide, make("span", { innerHTML: darkFilter(dark) }));

  let timer;
  function watchKernel() {
    clearTimeout(timer);
    if (reset.disabled) return;
    const { setting, busy } = model.get("status");
    const answered = setting === model.get("places").join(" ");
    if (answered) say(notice, "");
    else timer = setTimeout(() => halt(WAITING), PATIENCE);
    for (const { shown } of players) shown(answered && !busy);
  }
  function halt(reason) {
    for (const { pause } of players) pause();
    say(notice, reason);
  }
  // The event is the same when a kernel goes and when it comes back. Only the host's model knows.
  async function checkKernel() {
    const host = await model.widget_manager.get_model(design.name).catch(() => null);
    const gone = !host?.comm_live;
    for (const input of lab.querySelectorAll("input, select, button")) input.disabled = gone;
    halt(gone ? STOPPED : "");
    watchKernel();
  }
  // A screen reader would read out every frame of a film.
  function hush() {
    readout.setAttribute("aria-live", players.some(({ playing }) => playing()) ? "off" : "polite");
  }
  function showPlaces() {
    model.get("places").forEach((place, k) => controls[k].put(place));
    watchKernel();
  }
  function showPicture() {
    URL.revokeObjectURL(image.src);
    image.src = URL.createObjectURL(new Blob([model.get("picture")], { type: "image/png" }));
  }
  function showStatus() {
    const status = model.get("status");
    readout.className = `dsem-text ${status.busy ? "dsem-busy" : "dsem-done"}`;
    readout.dataset.setting = status.setting;
    say(readout, status.readout);
    say(problem, status.problem);
    watchKernel();
  }
  // Notebook 7 takes keys on their way down to a control, and "left" would collapse the section.
  // So stop them earlier. They still move the control, and shortcuts such as Ctrl+S still work.
  function keepKey(event) {
    const shortcut = event.ctrlKey || event.metaKey || event.altKey || event.shiftKey;
    if (lab.contains(event.target) && !shortcut) event.stopPropagation();
  }
  function move(places) {
    model.set("places", places);
    model.save_changes();
  }
  function change(places) {
    move(Object.assign([...model.get("places")], places));
  }
  function point(event) {
    const { controls: [x, y] = [], planes = [] } = reset.disabled ? {} : model.get("clicks");
    const places = planes.map((stops) => pointedAt(event, image, stops)).find(Boolean);
    image.style.cursor = places ? "crosshair" : "";
    const dragged = event.pointerType === "mouse" && event.buttons === 1;
    if (places && (event.type === "click" || dragged)) change({ [x]: places[0], [y]: places[1] });
  }

  for (const { input } of controls) input.oninput = () => move(controls.map(({ get }) => get()));
  reset.onclick = () => {
    for (const { pause } of players) pause();
    move(design.controls.map(({ start }) => start));
  };
  image.onclick = image.onpointermove = point;
  window.addEventListener("keydown", keepKey, true);
  model.on("change:places", showPlaces);
  model.on("change:picture", showPicture);
  model.on("change:status", showStatus);
  model.on("comm_live_update", checkKernel);
  showPlaces();
  showPicture();
  showStatus();
  return () => {
    window.removeEventListener("keydown", keepKey, true);
    clearTimeout(timer);
    halt("");
    URL.revokeObjectURL(image.src);
  };
}

export default { render };
