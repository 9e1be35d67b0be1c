// The legend: colour, width, symbols and direction, true to the view.

const ROOM_FOR_LEGEND = 850; // pixels across

/** @param {Scene} scene */
function colourTitle(scene) {
  return scene.coloursBySide() ? scene.words.say("direction_key") : scene.colouring.title;
}

// An entry shows only its own flows when pressed, beside those of others that are pressed.
/** @param {Scene} scene */
function colourKey(scene) {
  if (scene.coloursBySide()) {
    // Lanes thinner than a pixel blend.
    const { outgoing, incoming } = scene.theme, blend = `color-mix(in srgb, ${outgoing}, ${incoming})`;
    return Object.entries({ total_out: outgoing, total_in: incoming, in_and_out: blend })
      .filter(([phrase]) => !scene.side || phrase === `total_${scene.side}`)
      .map(([phrase, colour]) => box("gb-entry gb-side", swatch(colour), scene.words.say(phrase)));
  }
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
  bar.prepend(...ramp.colours[scene.themeName].map((colour) => swatch(colour, 8)));
  return [bar, ...parts];
}

/** @param {Scene} scene @param {HTMLElement} key */
function markPressed({ only }, key) {
  key.classList.toggle("gb-filtered", only.size > 0);
  for (const entry of key.querySelectorAll("button")) entry.ariaPressed = `${only.has(Number(entry.value))}`;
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
function traceKey({ level: { lanes, data }, shown, words }, unit) {
  const trace = byCrowd(TRACE.width, shown.length) * FINE_POINT;
  const step = data.widths?.steps.findLast(([, width]) => width * unit >= trace);
  if (!step || !(lanes.pixels(shown[Math.floor(shown.length * TRACE.keyed)], unit) < trace / 2)) return [];
  return [box("gb-samples gb-trace", box("gb-entry", swatch("currentColor", 1), words.say("under", { number: step[0] })))];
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

// The keys to widths, areas and marks, and the notes on them.
/** @param {Scene} scene */
function sizeKeys(scene) {
  const { level: { data, lanes, nodes }, words, drawing } = scene, { unit, endUnit, isSpread } = scene.laneScale();
  // Lanes that are hidden, or narrower than on the ground, leave gaps in a trunk, whose width then says nothing.
  const ladder = data.widths && (scene.active || unit < nodes.groundUnit) ? { ...data.widths, title: words.say("single_lanes", { quantity: scene.data.weightName }) } : data.widths;
  const widest = scene.active ? clamp(2 * lanes.pixels(scene.shown.at(-1), unit) || 0, 3, 24) : 24;
  const notes = [
    isSpread && words.say("widened"),
    (unit - endUnit) * lanes.widest > 2 && words.say("narrowed"),
    drawing?.hasSharedMarks && `➤ ${words.say("mostly_this_way")}`,
  ];
  return [
    [...sizeKey(ladder, unit, [0.8, widest], (pixels) => swatch("currentColor", pixels)), ...traceKey(scene, unit)],
    sizeKey(data.areas, nodes.unit, [4, 36], disc), markKey(scene), notes.filter(Boolean).map((note) => box("gb-note", note)),
  ];
}

/** @param {Scene} scene */
function addLegend(scene) {
  const { words, detail: { data: { colourings } } } = scene, heading = box("gb-heading"), colours = box("gb-colours");
  const keys = ["width-key", "area-key", "mark-key", "legend-note"].map((name) => box(`gb-${name}`));
  const options = colourings.map(({ title }) => element("option", {}, title || words.say("one_colour")));
  const menu = element("select", { ariaLabel: words.say("colour_by") }, ...options);
  menu.onchange = () => scene.set({ colouringIndex: menu.selectedIndex, only: new Set() });
  let keyed = "";
  following(scene, "change", () => {
    const bySide = scene.coloursBySide(), key = [scene.level.data.opensAt, scene.colouringIndex, scene.themeName, bySide, scene.side].join();
    // The entries stay in place while they are pressed, so that they keep the keyboard's focus.
    if (key !== keyed) colours.replaceChildren(...colourKey(scene));
    keyed = key;
    Object.assign(menu, { selectedIndex: scene.colouringIndex, hidden: bySide || colourings.length < 2 });
    heading.textContent = menu.hidden ? colourTitle(scene) : "";
    markPressed(scene, colours);
  });
  following(scene, "change scale", () => {
    for (const [i, parts] of sizeKeys(scene).entries()) keys[i].replaceChildren(...parts);
  });
  const { x, y } = scene.map.getSize();
  return addControl(scene.map, "bottomleft", element(
    "details", { className: "gb-card gb-legend", open: x > ROOM_FOR_LEGEND && y > 450 },
    element("summary", {}, words.say("legend")), menu, heading, colours, ...keys));
}
