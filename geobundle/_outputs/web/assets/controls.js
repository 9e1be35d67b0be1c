// Search, slider, legend and tooltip. The data's text only ever becomes text nodes.

const ROOM_BESIDE_CARDS = 850; // pixels across

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.filter((child) => child !== null));
  return made;
}

function box(className, ...children) {
  return element("div", { className }, ...children);
}

function swatch(colour, pixels = 4) {
  const made = element("i", { className: "gb-swatch" });
  Object.assign(made.style, { background: colour, height: `${pixels}px` });
  return made;
}

function numberText(value) {
  const size = Math.abs(value);
  if (size && (size < 1e-6 || size >= 1e15)) return value.toExponential(2);
  const digits = size >= 1000 ? { maximumFractionDigits: 2 } : { maximumSignificantDigits: 6 };
  return value.toLocaleString("en-US", digits);
}

function flowsText(count) {
  return `${numberText(count)} ${count === 1 ? "flow" : "flows"}`;
}

function addControl(map, position, content) {
  L.DomEvent.disableClickPropagation(content);
  L.DomEvent.disableScrollPropagation(content);
  L.DomEvent.on(content, "click mousemove keydown", L.DomEvent.stopPropagation);
  Object.assign(L.control({ position }), { onAdd: () => content }).addTo(map);
  return content;
}

function plain(text) {
  return text.normalize("NFD").replace(/\p{Mn}/gu, "").toLowerCase().trim();
}

function searchBox(scene) {
  const { nodes } = scene, keys = nodes.names.map(plain), ids = nodes.ids.map(plain);
  const input = element("input", {
    type: "search", placeholder: "Find a place", ariaLabel: "Find a place", autocomplete: "off",
  });
  const list = box("gb-matches");
  const choose = (node) => {
    input.value = "";
    list.replaceChildren();
    scene.isolate(node);
    scene.frame(node);
  };
  const offer = (node) => element(
    "button", { type: "button", onclick: () => choose(node) }, nodes.names[node],
    nodes.ids[node] === nodes.names[node] ? null : element("small", {}, nodes.ids[node]));
  input.oninput = () => {
    const query = plain(input.value);
    if (!query) return list.replaceChildren();
    const tests = [
      (n) => ids[n] === query || keys[n] === query,
      (n) => keys[n].startsWith(query),
      (n) => keys[n].includes(query) || ids[n].includes(query),
    ];
    const found = [...new Set(tests.flatMap((test) => [...keys.keys()].filter(test)))];
    list.replaceChildren(...(found.length ? found.slice(0, 7).map(offer) : [box("gb-note", "No match")]));
  };
  const search = box("gb-search", input, list);
  search.onkeydown = (event) => {
    const stops = [input, ...list.querySelectorAll("button")];
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step) {
      event.preventDefault();
      stops[stops.indexOf(document.activeElement) + step]?.focus();
    } else if (event.key === "Enter" && event.target === input) {
      stops[1]?.click();
    } else if (event.key === "Escape") {
      list.replaceChildren();
      scene.isolate(-1);
    }
  };
  return search;
}

function weightSlider(scene) {
  const stops = [...new Set(scene.lanes.weights)].sort((a, b) => a - b);
  if (stops.length < 2) return null;
  const name = scene.data.weightName;
  const caption = element("span", {}, `${name} ≥ ${numberText(stops[0])}`);
  const input = element("input", { type: "range", min: 0, max: stops.length - 1, value: 0 });
  input.oninput = () => {
    caption.textContent = `${name} ≥ ${numberText(stops[input.value])}`;
    scene.setLeastWeight(stops[input.value]);
  };
  return element("label", { className: "gb-slider" }, caption, input);
}

function nodeTotals(scene, node) {
  const { theme, series } = scene, totals = series?.totals ?? scene.nodes;
  const total = (label, value, colour) => box(
    "gb-row", element("span", {}, colour ? swatch(colour) : null, label),
    element("b", {}, numberText(value)));
  const coloured = node === scene.chosen && scene.coloursBySide();
  return [
    series ? box("gb-note", series.totals ? series.labels[series.index] : "all maps together") : null,
    total("out", totals.out[node], coloured && theme.outgoing),
    total("in", totals.in[node], coloured && theme.incoming),
    totals.internal[node] ? total("internal", totals.internal[node]) : null,
  ];
}

function addPanel(scene) {
  const { title } = scene.data, chosen = box("gb-chosen"), count = box("gb-note gb-count");
  const update = () => {
    const shown = scene.shown.length, all = scene.all.length;
    count.textContent = shown === all ? flowsText(all) : `${numberText(shown)} of ${flowsText(all)}`;
    if (scene.chosen < 0) return chosen.replaceChildren();
    const close = element(
      "button", { type: "button", title: "Show all flows", onclick: () => scene.isolate(-1) }, "×");
    const name = element("strong", {}, scene.nodes.names[scene.chosen]);
    chosen.replaceChildren(box("", box("gb-row", name, close), ...nodeTotals(scene, scene.chosen)));
  };
  scene.on("change", update);
  update();
  const heading = title ? box("gb-title", title) : null;
  return addControl(scene.map, "topleft", box(
    "gb-card gb-panel", heading, mapSelector(scene), searchBox(scene), chosen, weightSlider(scene), count));
}

function colourKey(scene) {
  if (scene.coloursBySide()) return [];
  const { palettes, ramp, entries } = scene.colouring, palette = palettes[scene.themeName];
  const parts = entries.map(([label, code]) => box("gb-entry", swatch(palette[code]), label));
  if (!ramp) return parts;
  const bar = box("gb-ramp", ...ramp.ticks.map(([share, label]) => {
    const tick = element("span", {}, label);
    tick.style.left = `${100 * share}%`;
    return tick;
  }));
  bar.style.background = `linear-gradient(to right, ${ramp.colours[scene.themeName].join()})`;
  return [bar, ...parts];
}

// The same choice as legible_steps() in widths.py.
function widthKey(scene) {
  // Hidden lanes leave gaps in a bundle, so that its width no longer says how much it carries.
  const ladders = scene.data.widthLadders.slice(0, scene.active ? 1 : undefined);
  for (const { title, steps } of ladders) {
    const samples = [];
    for (const [label, width] of steps) {
      const pixels = width * scene.unitPixels, last = samples.at(-1)?.pixels ?? Infinity;
      if (pixels <= Math.min(22, last / 1.9) && pixels >= 0.8) samples.push({ label, pixels });
    }
    if (!samples.length || samples[0].pixels < 2.5) continue;
    const entry = ({ label, pixels }) => box("gb-entry", swatch("currentColor", pixels), label);
    return [box("gb-heading", title), box("gb-widths", ...samples.slice(0, 3).reverse().map(entry))];
  }
  return [];
}

function addLegend(scene) {
  const { colourings } = scene.data, colours = box("gb-colours"), widths = box("gb-width-key");
  const heading = colourings.length < 2 ? box("gb-heading", colourings[0].title) : element(
    "select",
    { ariaLabel: "Colour by", onchange: (event) => scene.setColouring(event.target.selectedIndex) },
    ...colourings.map(({ title }) => element("option", {}, title || "one colour")));
  const direction = scene.data.direction ? box("gb-note", "▷ mostly one way    ◁▷ both ways") : null;
  const update = () => {
    heading.hidden = scene.coloursBySide();
    colours.replaceChildren(...colourKey(scene));
    widths.replaceChildren(...widthKey(scene));
  };
  scene.on("change scale", update);
  update();
  return addControl(scene.map, "bottomleft", element(
    "details", { className: "gb-card gb-legend", open: scene.map.getSize().x > ROOM_BESIDE_CARDS },
    element("summary", {}, "Legend"), heading, colours, widths, direction));
}

function addThemeButton(scene) {
  const onclick = () => scene.setTheme(scene.themeName === "dark" ? "light" : "dark");
  addControl(scene.map, "topright", element(
    "button", { type: "button", className: "gb-card gb-theme", title: "Light or dark", onclick }, "◐"));
}

class Tooltip {
  constructor(scene) {
    this.scene = scene;
    this.card = element("div", { className: "gb-card gb-tooltip", hidden: true });
    this.columns = scene.data.columns.map((column) => ({ ...column, codes: unpack(column.codes) }));
    scene.map.getContainer().append(this.card);
  }

  describe({ flow, node }) {
    const { lanes, nodes, data } = this.scene;
    this.card.hidden = flow < 0 && node < 0;
    if (this.card.hidden) return;
    const row = (name, value) => box("gb-row", element("span", {}, name), element("b", {}, value));
    const lines = node >= 0 ? [element("strong", {}, nodes.names[node]), ...nodeTotals(this.scene, node)] : [
      element("strong", {}, nodes.names[lanes.origin[flow]], data.directed ? " → " : " ↔ ",
        nodes.names[lanes.destination[flow]]),
      lanes.weights ? row(data.weightName, numberText(lanes.weights[flow])) : null,
      ...this.columns.map(({ name, values, codes }) => row(name, values[codes[flow]])),
    ];
    this.card.replaceChildren(box("", ...lines));
  }

  moveTo({ x, y }) {
    if (this.card.hidden) return;
    const size = this.scene.map.getSize(), { offsetWidth: width, offsetHeight: height } = this.card;
    const left = Math.max(4, x + 16 + width < size.x ? x + 16 : x - 16 - width);
    const top = Math.max(4, y + 16 + height < size.y ? y + 16 : y - 16 - height);
    this.card.style.transform = `translate(${Math.round(left)}px, ${Math.round(top)}px)`;
  }
}
