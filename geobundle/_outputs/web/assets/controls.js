// The panel at the top left, the buttons, and the small print.

const SCALE_HOLDS = 0.06; // within this share, all over the view
const LONGEST_SCALE_BAR = 100; // pixels

/** @param {Scene} scene */
function weightSlider(scene) {
  const stops = [...new Set(scene.detail.data.flows.weights?.values)].sort((a, b) => a - b);
  if (stops.length < 2) return null;
  const caption = element("span"), input = element("input", { type: "range", min: "0", max: `${stops.length - 1}` });
  input.oninput = () => scene.set({ leastWeight: input.valueAsNumber && stops[input.valueAsNumber] });
  following(scene, "change", () => {
    input.valueAsNumber = stops.findLastIndex((stop) => stop < scene.leastWeight) + 1;
    input.ariaValueText = caption.textContent =
      scene.words.say("at_least", { quantity: scene.data.weightName, number: Math.max(scene.leastWeight, stops[0]) });
  });
  return element("label", { className: "gb-slider" }, caption, input);
}

/** @param {Scene} scene @param {"groups" | "isAnimated"} state @param {string} phrase */
function stateSwitch(scene, state, phrase) {
  const input = element("input", { type: "checkbox", onchange: () => scene.set({ [state]: input.checked }) });
  following(scene, "change", () => (input.checked = scene[state]));
  return element("label", { className: `gb-switch gb-${phrase}` }, input, scene.words.say(phrase));
}

/** @param {Scene} scene */
function countText({ level: { routes, flows, nodes, isGrouped }, shown, words }) {
  const [count, all] = [shown, flows].map((some) => (routes ? new Set(some.map((flow) => routes.ofFlow[flow])).size : some.length));
  const whole = words.counted(all, routes ? "route" : "flow");
  return (count === all ? whole : words.say("some_of", { count, all: whole })) +
    (isGrouped ? `\n${words.say("between_groups", { count: nodes.count })}` : "");
}

// Returns the panel, and the sheet at the foot of a narrow map that takes the chosen place from it.
/** @param {Scene} scene */
function addPanel(scene) {
  const { map, words, data: { title, directed } } = scene, count = element("div", { className: "gb-note gb-count", role: "status" });
  const hint = box("gb-hint", words.say(`hint_${FINGER.matches ? "tap" : "click"}${scene.detail.routes ? "_route" : ""}`));
  const search = searchBox(scene), { card } = new ChosenCard(scene), sheet = box("gb-card gb-sheet");
  // A small frame has no room for all the controls at once.
  const unfold = button({ className: "gb-unfold", title: words.say("more_controls"), ariaExpanded: "false" }, "☰");
  unfold.onclick = () => (unfold.ariaExpanded = `${unfold.ariaExpanded === "false"}`);
  const panel = box(
    "gb-card gb-panel", title ? box("gb-title", title) : null, mapSelector(scene), search, hint, weightSlider(scene),
    scene.levels.length > 1 ? stateSwitch(scene, "groups", "group_places") : null,
    box("gb-row", count, directed ? stateSwitch(scene, "isAnimated", "animate") : null, unfold));
  following(scene, "change", () => {
    count.textContent = countText(scene);
    sheet.hidden = !isNarrow(map) || !card.firstChild;
    if (card.firstChild) hint.remove();
  });
  following(scene, "resize", () => {
    if (card.parentNode !== (isNarrow(map) ? sheet : panel)) isNarrow(map) ? sheet.append(card) : search.after(card);
  });
  for (const one of [panel, sheet]) one.addEventListener("keydown", ({ key }) => key === "Escape" && scene.choose([]));
  return [addControl(map, "topleft", panel), addControl(map, "bottomleft", sheet)];
}

/** @param {Scene} scene */
function addButtons(scene) {
  const { map, data, words } = scene;
  /** @param {string} phrase @param {string} sign @param {() => void} onclick */
  const add = (phrase, sign, onclick) =>
    addControl(map, "topright", button({ className: "gb-card gb-button", title: words.say(phrase), onclick }, sign));
  add("whole_map", "⤢", () => frameBox(scene, data.wholeBox));
  add("switch_theme", "◐", () => scene.setTheme(scene.themeName === "dark" ? "light" : "dark"));
  add("save_picture", "⤓", () => savePicture(scene));
  // Leaflet's own controls are in English.
  for (const [name, phrase] of Object.entries({ "zoom-in": "zoom_in", "zoom-out": "zoom_out", "layers-toggle": "layers" })) {
    const control = map.getContainer().querySelector(`.leaflet-control-${name}`), title = words.say(phrase);
    if (control) Object.assign(control, { title, ariaLabel: title });
  }
  map.attributionControl?.setPrefix('<a href="https://leafletjs.com" target="_blank" rel="noopener">Leaflet</a>');
}

// The source line, and a scale bar wherever Web Mercator's scale is much the same all over the view.
/** @param {Scene} scene */
function addSmallPrint(scene) {
  const { map, data, words } = scene;
  if (data.source) map.attributionControl?.addAttribution(element("p", {}, element("span", { className: "gb-source" }, data.source)).innerHTML);
  if (!data.ownsMap || !scene.wraps || !data.legend) return;
  const line = box("leaflet-control-scale-line"), bar = addControl(map, "bottomright", box("leaflet-control-scale", line));
  following(scene, "change scale", () => {
    const bounds = map.getBounds(), stretch = (/** @type {number} */ latitude) => Math.cos((latitude * Math.PI) / 180);
    const ratios = [bounds.getNorth(), bounds.getSouth()].map((edge) => stretch(edge) / stretch(map.getCenter().lat));
    bar.hidden = !ratios.every((ratio) => Math.abs(ratio - 1) <= SCALE_HOLDS);
    const most = map.distance(map.getCenter(), map.containerPointToLatLng(map.getSize().divideBy(2).add([LONGEST_SCALE_BAR, 0])));
    const metres = [5, 2, 1].map((digit) => digit * 10 ** Math.floor(Math.log10(most))).find((round) => round <= most) ?? 0;
    line.style.width = `${(LONGEST_SCALE_BAR * metres) / most}px`;
    line.textContent = metres >= 1000 ? words.say("kilometres", { number: metres / 1000 }) : words.say("metres", { number: metres });
  });
}
