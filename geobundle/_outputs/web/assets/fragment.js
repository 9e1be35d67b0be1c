// The view and the selection in the URL's fragment. What it holds is only ever looked up, never shown.

/** @param {Scene} scene */
function fragmentOf(scene) {
  const { map, level, detail } = scene, { lat, lng } = map.getCenter(), zoom = map.getZoom(), { x, y } = map.getSize();
  const digits = clamp(Math.ceil(zoom * Math.log10(2)) + 1, 0, 12), fields = new URLSearchParams();
  fields.set("view", [+zoom.toFixed(2), lat.toFixed(digits), lng.toFixed(digits), x, y].join("_"));
  for (const node of scene.places) fields.append(level.isGrouped ? "group" : "place", level.nodes.ids[node]);
  if (fields.has("group")) fields.set("level", `${scene.levels.indexOf(level)}`);
  if (scene.side) fields.set("side", scene.side);
  if (scene.route >= 0) fields.set("route", detail.routes.names[scene.route]);
  if (detail.series) fields.set("map", detail.series.labels[detail.series.index]);
  if (scene.leastWeight > 0) fields.set("least", `${scene.leastWeight}`);
  if (scene.colouringIndex) fields.set("colour", scene.colouring.title);
  for (const [label, code] of scene.colouring.entries) if (scene.only.has(code)) fields.append("only", label);
  if (!scene.groups) fields.set("groups", "off");
  if (scene.themeName !== scene.data.theme) fields.set("theme", scene.themeName);
  if (scene.isAnimated) fields.set("animate", "on");
  return `#${fields}`;
}

// Returns whether the fragment held a view.
/** @param {Scene} scene */
function followFragment(scene) {
  const fields = new URLSearchParams(location.hash.slice(1)), { detail, map, data } = scene;
  const view = (fields.get("view") ?? "").split("_").map(parseFloat), least = Number(fields.get("least"));
  const hasView = view.length >= 3 && view.every((value) => Math.abs(value) < 1e12);
  // The links of 0.2 name a column as the table does.
  const colouringIndex = Math.max(0, detail.data.colourings.findIndex(({ title }) =>
    plain(title) === plain(fields.get("colour") ?? "").replaceAll("_", " ") || title === fields.get("colour")));
  const only = detail.data.colourings[colouringIndex].entries.filter(([label]) => fields.getAll("only").includes(label));
  const index = detail.series?.labels.indexOf(fields.get("map")) ?? -1;
  if (index >= 0) scene.showMap(index);
  const theme = Object.hasOwn(data.themes, fields.get("theme")) ? fields.get("theme") : data.theme;
  if (theme !== scene.themeName) scene.setTheme(theme);
  scene.set({
    places: [], route: detail.routes?.names.indexOf(fields.get("route")) ?? -1,
    colouringIndex, only: new Set(only.map(([, code]) => code)), leastWeight: Number.isFinite(least) ? least : 0,
    groups: fields.get("groups") !== "off", isAnimated: fields.get("animate") === "on",
  });
  if (hasView) map.setView([view[1], view[2]], clamp(view[0], map.getMinZoom(), map.getMaxZoom()), { animate: false });
  const level = fields.has("place") ? detail : (scene.levels[parseInt(fields.get("level"), 10)] ?? scene.level);
  const ids = new Set(fields.getAll(level.isGrouped ? "group" : "place"));
  const places = [...ids].map((id) => level.nodes.ids.indexOf(id)).filter((node) => node >= 0).slice(0, detail.routes ? 1 : undefined);
  if (places.length) scene.set({ places, level, side: ["out", "in"].find((side) => side === fields.get("side")) ?? null });
  if (hasView && view[3] > 0 && view[4] > 0) frameSendersWindow(scene, view[3], view[4]);
  return hasView;
}

/** @param {Scene} scene */
function keepFragment(scene) {
  let timer = 0;
  const write = () => history.replaceState(history.state, "", fragmentOf(scene));
  const soonWrite = () => {
    clearTimeout(timer); // browsers limit how often the history may change
    timer = setTimeout(write, 150);
  };
  scene.on("change", soonWrite);
  scene.map.on("moveend", soonWrite);
  addEventListener("hashchange", () => followFragment(scene));
}
