// The legend: colour, width, symbols and direction, true to the view.

const ROOM_FOR_LEGEND = 850; // pixels across

// An entry shows only its own flows when pressed, beside those of others that are pressed.
/** @param {Scene} scene */
function colourKey(scene) {
  const { palettes, ramp, entries } = scene.colouring, palette = palettes[scene.themeName];
  const parts = entries.map(([label, code]) => {
    const onclick = () => {
      const only = new Set(scene.only);
      if (!only.delete(code)) only.add(code);
      scene.set({ only });
    };
    return button({ className: "gb-entry", value: `${code}`, onclick }, swatch(palette[code]), label);
  });
  if (!ramp) return parts;
  const last = ramp.ticks.length - 1;
  let taken = -1;
  const ticks = ramp.ticks.filter(([share], i) => {
    const fits = i === 0 || i === last || (share - taken > (taken ? 0.22 : 0.26) && share < 0.72);
    if (fits) taken = share;
    return fits;
  });
  const bar = box("gb-ramp", ...ticks.map(([share, label]) => {
    const tick = element("span", {}, label);
    Object.assign(tick.style, { left: `${100 * share}%`, translate: `${share > 0.99 ? -100 : share < 0.01 ? 0 : -50}%` });
    return tick;
  }));
  bar.style.background = `linear-gradient(to right, ${ramp.colours[scene.themeName].join()})`;
  return [bar, ...parts];
}

// Up to three steps that can be told apart: see legible_steps() in widths.py.
/** @param {Ladder} ladder @param {number} unit @param {number[]} range @param {(pixels: number) => HTMLElement} sample */
function sizeKey(ladder, unit, [least, most], sample) {
  const samples = [];
  for (const [label, size] of ladder?.steps ?? []) {
    const pixels = size * unit;
    if (pixels >= least && pixels <= (samples.at(-1)?.pixels / KEY_STEP || most)) samples.push({ label, pixels });
  }
  if (!samples.length) return [];
  const entries = samples.slice(0, 3).reverse().map(({ label, pixels }) => box("gb-entry", sample(pixels), label));
  return [box("gb-heading", ladder.title), box("gb-samples", ...entries)];
}

// What a lane carries that is only a pale line: see trace_label() in widths.py.
/** @param {Scene} scene @param {number} unit */
function traceKey({ level: { lanes, data }, shown }, unit) {
  const trace = byCrowd(TRACE.width, shown.length) * FINE_POINT;
  const step = data.widths?.steps.findLast(([, width]) => width * unit >= trace);
  if (!step || !(lanes.pixels(shown[Math.floor(shown.length * TRACE.keyed)], unit) < trace / 2)) return [];
  return [box("gb-samples gb-trace", box("gb-entry", swatch("currentColor", 1), `under ${step[0]}`))];
}

/** @param {number} pixels */
function disc(pixels) {
  const made = element("i", { className: "gb-disc" });
  Object.assign(made.style, { width: `${pixels + 1}px`, height: `${pixels + 1}px` });
  return made;
}

/** @param {Scene} scene */
function markKey({ data: { symbols, markKey: key }, theme }) {
  if (!key) return [];
  const samples = { net: [[3, 5, 0], [5, 3, 0]], internal: [[3, 0, 1], [1, 0, 3]], part: [[1, 0, 0, 4]] }[symbols];
  const entries = samples.map((totals, i) => {
    const canvas = element("canvas", { width: 40, height: 40, className: "gb-disc gb-mark" });
    paintMark(canvas.getContext("2d"), { x: 20, y: 20, radius: 20 }, symbols, totals, theme, true);
    return box("gb-entry", canvas, key.labels[i]);
  });
  return [box("gb-heading", key.title), box("gb-samples", ...entries)];
}

/** @param {Scene} scene */
function addLegend(scene) {
  const { colourings } = scene.detail.data;
  const [colours, widths, areas, marks] = ["colours", "width-key", "area-key", "mark-key"].map((name) => box(`gb-${name}`));
  const menu = element("select", { ariaLabel: "Colour by" }, ...colourings.map(({ title }) => element("option", {}, title || "one colour")));
  menu.onchange = () => scene.set({ colouringIndex: menu.selectedIndex, only: new Set() });
  const heading = colourings.length < 2 ? box("gb-heading", colourings[0].title) : menu;
  const note = box("gb-note gb-legend-note");
  /** @type {{colouring?: Colouring, theme?: Theme}} */
  let keyed = {};
  following(scene, "change", () => {
    const { colouring, theme, only } = scene;
    // The entries stay in place while they are pressed, so that they keep the keyboard's focus.
    if (keyed.colouring !== colouring || keyed.theme !== theme) colours.replaceChildren(...colourKey(scene));
    keyed = { colouring, theme };
    menu.selectedIndex = scene.colouringIndex;
    heading.hidden = colours.hidden = scene.coloursBySide();
    colours.classList.toggle("gb-filtered", only.size > 0);
    for (const entry of colours.querySelectorAll("button")) entry.ariaPressed = `${only.has(Number(entry.value))}`;
    marks.replaceChildren(...markKey(scene));
  });
  following(scene, "change scale", () => {
    const { data } = scene.level, { unit, isSpread } = scene.laneScale();
    // Hidden lanes leave gaps in a trunk, whose width then says nothing.
    const ladder = data.widths && scene.active ? { ...data.widths, title: data.laneTitle } : data.widths;
    const widest = scene.active ? clamp(2 * scene.level.lanes.pixels(scene.shown.at(-1), unit) || 0, 3, 24) : 24;
    widths.replaceChildren(...sizeKey(ladder, unit, [0.8, widest], (pixels) => swatch("currentColor", pixels)));
    widths.append(...traceKey(scene, unit));
    areas.replaceChildren(...sizeKey(data.areas, scene.groundUnit(), [4, 36], disc));
    note.textContent = [
      isSpread && "Widened, as few flows are shown",
      scene.drawing?.hasSharedMarks && "➤ on a trunk: two thirds or more go this way",
    ].filter(Boolean).join("\n");
  });
  const { x, y } = scene.map.getSize();
  return addControl(scene.map, "bottomleft", element(
    "details", { className: "gb-card gb-legend", open: x > ROOM_FOR_LEGEND && y > 450 },
    element("summary", {}, "Legend"), heading, colours, widths, areas, marks, note));
}
