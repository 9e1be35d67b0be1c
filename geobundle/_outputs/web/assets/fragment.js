// The view and the selection in the URL's fragment. What it holds is only ever looked up, never shown.

/** @param {Scene} scene */
function fragmentOf(scene) {
  const { map, level, detail } = scene, { lat, lng } = map.getCenter(), zoom = map.getZoom();
  const digits = clamp(Math.ceil(zoom * Math.log10(2)) + 1, 0, 12), fields = new URLSearchParams();
  fields.set("view", [+zoom.toFixed(2), lat.toFixed(digits), lng.toFixed(digits)].join("_"));
  if (scene.chosen >= 0) fields.set(level.isGrouped ? "group" : "place", level.nodes.ids[scene.chosen]);
  if (detail.series) fields.set("map", detail.series.labels[detail.series.index]);
  if (scene.leastWeight > 0) fields.set("least", `${scene.leastWeight}`);
  if (scene.colouringIndex) fields.set("colour", scene.colouring.title);
  for (const [label, code] of scene.colouring.entries) if (scene.only.has(code)) fields.append("only", label);
  if (!scene.groups) fields.set("groups", "off");
  return `#${fields}`;
}

// Returns whether the fragment held a view.
/** @param {Scene} scene */
function followFragment(scene) {
  const fields = new URLSearchParams(location.hash.slice(1)), { detail, map } = scene;
  const view = (fields.get("view") ?? "").split("_").map(parseFloat), least = Number(fields.get("least"));
  const hasView = view.length === 3 && view.every((value) => Math.abs(value) < 1e12);
  const colouringIndex = Math.max(0, detail.data.colourings.findIndex(({ title }) => title === fields.get("colour")));
  const only = detail.data.colourings[colouringIndex].entries.filter(([label]) => fields.getAll("only").includes(label));
  const index = detail.series?.labels.indexOf(fields.get("map")) ?? -1;
  if (index >= 0) scene.showMap(index);
  scene.set({
    chosen: -1, colouringIndex, only: new Set(only.map(([, code]) => code)),
    leastWeight: Number.isFinite(least) ? least : 0, groups: fields.get("groups") !== "off",
  });
  if (hasView) map.setView([view[1], view[2]], clamp(view[0], map.getMinZoom(), map.getMaxZoom()), { animate: false });
  const level = fields.has("place") ? detail : scene.level;
  const node = level.nodes.ids.indexOf(fields.get("place") ?? fields.get("group"));
  if (node >= 0) scene.choose(node, level);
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
