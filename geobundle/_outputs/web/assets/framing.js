// Choosing a view in which no control hides a place.

const ROOM_ROUND_PLACES = 12; // pixels

// In the window's pixels.
/** @param {L.Map} map */
function controlBoxes(map) {
  const container = map.getContainer(), corner = container.getBoundingClientRect();
  return [...container.querySelectorAll(".leaflet-control")]
    .map((control) => control.getBoundingClientRect())
    .filter(({ width }) => width)
    .map(({ left, top, right, bottom }) => [left - corner.x, top - corner.y, right - corner.x, bottom - corner.y]);
}

// The closest view of the box that leaves these [x, y, radius] places clear, and is most nearly centred.
/** @param {L.Map} map @param {Box} box @param {number[][]} places */
function fitView(map, [x0, y0, x1, y1], places) {
  const size = map.getSize(), margin = clamp(size.x / 30, 16, 40), snap = map.options.zoomSnap || 0.05;
  const controls = controlBoxes(map), shares = [0.5, 0.75, 0.25, 1, 0];
  const fitting = Math.log2(Math.min((size.x - 2 * margin) / (x1 - x0), (size.y - 2 * margin) / (y1 - y0)));
  const closest = clamp(Math.floor(fitting / snap) * snap || 0, map.getMinZoom(), map.getMaxZoom());
  let best = { hidden: Infinity, zoom: closest, middle: L.point(0, 0) };
  for (let zoom = closest; zoom > closest - 1.3 && best.hidden; zoom -= snap) {
    const scale = 2 ** zoom;
    const spareX = size.x - 2 * margin - (x1 - x0) * scale, spareY = size.y - 2 * margin - (y1 - y0) * scale;
    for (const [across, down] of shares.flatMap((across) => shares.map((down) => [across, down]))) {
      const left = x0 * scale - margin - across * spareX, top = y0 * scale - margin - down * spareY;
      let hidden = 0;
      for (let i = 0; i < places.length && hidden < best.hidden; i++) {
        const [x, y, radius] = places[i], room = radius * scale + ROOM_ROUND_PLACES;
        const box = boxAt(x * scale - left, y * scale - top, room, room);
        if (controls.some((control) => touches(control, 0, box))) hidden++;
      }
      if (hidden < best.hidden) best = { hidden, zoom, middle: L.point(left + size.x / 2, top + size.y / 2) };
    }
  }
  map.setView(map.unproject(best.middle, best.zoom), best.zoom, { animate: false });
}

/** @param {Scene} scene @param {Box} box */
function frameBox(scene, box) {
  // The legend's size, and the level, follow the view; so the view is chosen twice.
  for (let round = 0; round < 2; round++) {
    const { nodes } = scene.level, middle = (box[0] + box[2]) / 2;
    const places = nodes.placed.map((node) => [nearestCopy(nodes.x[node], middle, scene.wraps), nodes.y[node], nodes.reach[node]]);
    fitView(scene.map, box, places.filter(([x, y]) => touches(box, 0, [x, y, x, y])));
  }
}

// The chosen node and its partners, but for a few far ones.
/** @param {Scene} scene */
function frameChosen(scene) {
  const { nodes } = scene.level, { chosen, map } = scene, far = new Set(nodes.far.includes(chosen) ? [] : nodes.far);
  const places = [...scene.active.keys()].filter((node) => !far.has(node))
    .map((node) => [nearestCopy(nodes.x[node], nodes.x[chosen], scene.wraps), nodes.y[node], nodes.reach[node]]);
  if (places.length < 2) return map.panTo(map.unproject([places[0][0], places[0][1]], 0), { animate: false });
  fitView(map, boxAround(places.flatMap(([x, y, reach]) => boxAt(x, y, reach, reach)), places.keys()), places);
}

// A map in a hidden tab has no size yet.
/** @param {L.Map} map @param {() => void} task */
function whenSized(map, task) {
  if (map.getSize().x) return task();
  new ResizeObserver((_, observer) => {
    if (!map.invalidateSize().getSize().x) return;
    observer.disconnect();
    task();
  }).observe(map.getContainer());
}
