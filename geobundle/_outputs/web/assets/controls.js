// The panel at the top left, the buttons, and the small print.

const MOST_PARTNERS = 5;
const SCALE_HOLDS = 0.06; // within this share, all over the view

/** @param {Scene} scene */
function weightSlider(scene) {
  const stops = [...new Set(scene.detail.data.flows.weights?.values)].sort((a, b) => a - b);
  if (stops.length < 2) return null;
  const caption = element("span"), input = element("input", { type: "range", min: "0", max: `${stops.length - 1}` });
  input.oninput = () => scene.set({ leastWeight: input.valueAsNumber && stops[input.valueAsNumber] });
  following(scene, "change", () => {
    input.valueAsNumber = stops.findLastIndex((stop) => stop < scene.leastWeight) + 1;
    input.ariaValueText = caption.textContent =
      `${scene.data.weightName} ≥ ${numberText(Math.max(scene.leastWeight, stops[0]))}`;
  });
  return element("label", { className: "gb-slider" }, caption, input);
}

/** @param {Scene} scene */
function groupSwitch(scene) {
  if (scene.levels.length < 2) return null;
  const input = element("input", { type: "checkbox", onchange: () => scene.set({ groups: input.checked }) });
  following(scene, "change", () => (input.checked = scene.groups));
  return element("label", { className: "gb-switch" }, input, "Group places when zoomed out");
}

// `partners(side)` gives what goes under the totals out and in.
/** @param {Scene} scene @param {number} node @param {(side: Side) => Child} partners */
function nodeTotals(scene, node, partners = () => null) {
  const { theme, level: { series, nodes, data } } = scene, totals = series?.totals ?? nodes;
  const coloured = node === scene.chosen && scene.coloursBySide();
  /** @param {Side} side @param {string} [colour] */
  const total = (side, colour) => row([coloured && colour ? swatch(colour) : null, side], numberText(totals[side][node]));
  return [
    series ? box("gb-note", series.totals ? series.labels[series.index] : "all maps together") : null,
    data.totalsNote ? box("gb-note", data.totalsNote) : null,
    total("out", theme.outgoing), partners("out"),
    total("in", theme.incoming), partners("in"),
    totals.internal[node] ? total("internal") : null,
  ];
}

// The chosen node's largest flows on one side. Lanes that point neither way make one list.
/** @param {Scene} scene @param {Side} side */
function partnerList(scene, side) {
  const { chosen, level: { lanes, nodes }, data: { directed } } = scene;
  /** @param {number} flow */
  const leaves = (flow) => lanes.origin[flow] === chosen;
  const flows = scene.shown.filter((flow) => (directed ? leaves(flow) === (side === "out") : side === "in"));
  const rows = flows.slice(-MOST_PARTNERS).reverse().map((flow) => {
    const partner = (leaves(flow) ? lanes.destination : lanes.origin)[flow];
    const light = () => scene.highlight({ flow, node: -1 }), dim = () => scene.highlight(NOTHING);
    const name = `${!directed ? "with" : side === "out" ? "to" : "from"} ${nodes.names[partner]}`;
    return button(
      { onmouseenter: light, onfocus: light, onmouseleave: dim, onblur: dim, onclick: () => scene.choose(partner) },
      row(name, lanes.weights ? numberText(lanes.weights[flow]) : ""));
  });
  const more = flows.length - rows.length;
  return box("gb-partners", ...rows, more ? box("gb-note", `and ${numberText(more)} more`) : null);
}

/** @param {Scene} scene */
function chosenPlace(scene) {
  const card = box("gb-chosen");
  following(scene, "change", () => {
    const { chosen, level, map } = scene, hadFocus = card.contains(document.activeElement);
    if (chosen < 0) {
      if (hadFocus) map.getContainer().focus();
      return card.replaceChildren();
    }
    const close = button({ className: "gb-close", title: "Show all flows", onclick: () => scene.choose(-1) }, "×");
    const place = map.unproject([level.nodes.x[chosen], level.nodes.y[chosen]], 0);
    const open = () => map.setView(place, level.data.opensAt + 0.5, { animate: false });
    card.replaceChildren(box(
      "", box("gb-row", element("strong", {}, level.nodes.names[chosen]), close),
      level.isGrouped ? button({ className: "gb-link", onclick: open }, "Zoom in to open") : null,
      box("gb-totals", ...nodeTotals(scene, chosen, (side) => partnerList(scene, side)))));
    if (hadFocus) close.focus();
  });
  return card;
}

/** @param {Scene} scene */
function addPanel(scene) {
  const { title } = scene.data, count = element("div", { className: "gb-note gb-count", role: "status" });
  following(scene, "change", () => {
    const { level } = scene, shown = scene.shown.length, all = level.flows.length;
    count.textContent = (shown === all ? "" : `${numberText(shown)} of `) + flowsText(all) +
      (level.isGrouped ? `\nbetween ${numberText(level.nodes.count)} groups` : "");
  });
  const panel = box(
    "gb-card gb-panel", title ? box("gb-title", title) : null, mapSelector(scene), searchBox(scene),
    chosenPlace(scene), weightSlider(scene), groupSwitch(scene), box("gb-row", count, dashSwitch(scene)));
  panel.addEventListener("keydown", ({ key }) => key === "Escape" && scene.choose(-1));
  return addControl(scene.map, "topleft", panel);
}

/** @param {Scene} scene */
function dashSwitch(scene) {
  if (!scene.data.directed) return null;
  const { dashes, map } = scene, input = element("input", { type: "checkbox" });
  const label = element("label", { className: "gb-switch" }, input, "Animate");
  const update = () => {
    label.hidden = CALM.matches;
    if (input.checked && !CALM.matches) dashes.addTo(map);
    else dashes.remove();
  };
  CALM.addEventListener("change", (input.onchange = update));
  update();
  return label;
}

/** @param {Scene} scene */
function addButtons(scene) {
  const { map, data } = scene;
  /** @param {string} title @param {string} sign @param {() => void} onclick */
  const add = (title, sign, onclick) => addControl(map, "topright", button({ className: "gb-card gb-button", title, onclick }, sign));
  add("Show the whole map", "⤢", () => scene.isReady && frameBox(scene, data.wholeBox));
  add("Light or dark", "◐", () => scene.setTheme(scene.themeName === "dark" ? "light" : "dark"));
}

// The source line, and a scale bar wherever Web Mercator's scale is much the same all over the view.
/** @param {Scene} scene */
function addSmallPrint(scene) {
  const { map, data } = scene;
  if (data.source) map.attributionControl?.addAttribution(element("p", {}, element("span", { className: "gb-source" }, data.source)).innerHTML);
  if (!data.ownsMap || !scene.wraps || !data.legend) return;
  const bar = L.control.scale({ position: "bottomright", imperial: false }).addTo(map).getContainer();
  following(scene, "scale", () => {
    const bounds = map.getBounds(), stretch = (/** @type {number} */ latitude) => Math.cos((latitude * Math.PI) / 180);
    const ratios = [bounds.getNorth(), bounds.getSouth()].map((edge) => stretch(edge) / stretch(map.getCenter().lat));
    bar.style.display = ratios.every((ratio) => Math.abs(ratio - 1) <= SCALE_HOLDS) ? "" : "none";
  });
}
