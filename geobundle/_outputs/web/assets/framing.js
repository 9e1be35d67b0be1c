// Choosing a view in which no control hides a place.

const ROOM_ROUND_PLACES = 12; // pixels
// An upright window is filled to this share of its height, if most of a crowded map's traffic stays in view.
const LEAST_FILL = 0.5, MOST_TRAFFIC = 0.55, CROWD = 30;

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
  const size = map.getSize(), margin = clamp(size.x / 30, 12, 40), snap = map.options.zoomSnap || 0.05;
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

// Each as [x, y, radius, node].
/** @param {Scene} scene @param {Nodes} nodes @param {Box} box */
function placesIn(scene, { placed, x, y, reach }, box) {
  const middle = (box[0] + box[2]) / 2;
  return placed.map((node) => [nearestCopy(x[node], middle, scene.wraps), y[node], reach[node], node]).filter(([x, y]) => touches(box, 0, [x, y, x, y]));
}

/** @param {Scene} scene @param {Box} box */
function frameBox(scene, box) {
  // The legend's size, and the level, follow the view; so the view is chosen twice.
  for (let round = 0; round < 2; round++) fitView(scene.map, box, placesIn(scene, scene.level.nodes, box));
}

// A wide map would be a strip across a phone. It starts on its busiest part, and stand-ins name the rest.
/** @param {Scene} scene */
function frameFirstView(scene) {
  const { box, mayCrop } = scene.data, [x0, y0, x1, y1] = box, size = scene.map.getSize(), { nodes } = scene.detail;
  const places = placesIn(scene, nodes, box), all = places.reduce((sum, [, , , node]) => sum + nodes.total(node), 0);
  const filling = (size.x * (y1 - y0)) / (LEAST_FILL * size.y), crops = mayCrop && size.y > size.x && places.length > CROWD && !scene.detail.routes;
  for (let width = filling; crops && width < 0.85 * (x1 - x0); width *= 1.1) {
    const [{ left, traffic }] = Array.from({ length: 21 }, (_, step) => x0 + ((x1 - x0 - width) * step) / 20)
      .map((left) => ({ left, traffic: places.reduce((sum, [x, , , node]) => sum + (x >= left && x <= left + width ? nodes.total(node) : 0), 0) }))
      .sort((a, b) => b.traffic - a.traffic);
    scene.isCropped = traffic >= MOST_TRAFFIC * all;
    if (scene.isCropped) return frameBox(scene, [left, y0, left + width, y1]);
  }
  frameBox(scene, box);
}

// The map is where a link says. If the sender's window was larger, this one must still show what they saw.
/** @param {Scene} scene @param {number} width @param {number} height */
function frameSendersWindow(scene, width, height) {
  const { map, active, data: { subjectBox } } = scene, size = map.getSize(), scale = 2 ** map.getZoom();
  if (size.x >= width && size.y >= height) return;
  const { x, y } = map.project(map.getCenter(), 0), seen = boxAt(x, y, width / scale / 2, height / scale / 2);
  const turn = nearestCopy(subjectBox[0] / 2 + subjectBox[2] / 2, x, scene.wraps) - subjectBox[0] / 2 - subjectBox[2] / 2;
  const part = subjectBox.map((side, i) => clamp(side + (i % 2 ? 0 : turn), seen[i % 2], seen[2 + (i % 2)]));
  const places = placesIn(scene, scene.level.nodes, seen).filter(([, , , node]) => !active || active.has(node));
  const box = boxAround([...part, ...places.flatMap(([x, y]) => [x, y, x, y])], Array(places.length + 1).keys());
  frameBox(scene, box[2] > box[0] && box[3] > box[1] ? box : seen);
}

// The chosen nodes and their partners, but for a few far ones; or the chosen routes.
/** @param {Scene} scene */
function frameChosen(scene) {
  const { nodes, lanes, routes } = scene.level, { map, shown, places: chosen } = scene;
  if (routes && shown.length) return frameBox(scene, boxAround(lanes.paths.boxes, shown.map((flow) => lanes.path[flow])));
  if (!chosen.length) return;
  const far = new Set(chosen.some((node) => nodes.far.includes(node)) ? [] : nodes.far);
  const places = [...scene.active.keys()].filter((node) => !far.has(node))
    .map((node) => [nearestCopy(nodes.x[node], nodes.x[chosen[0]], scene.wraps), nodes.y[node], nodes.reach[node]]);
  if (places.length < 2) return map.panTo(map.unproject([places[0][0], places[0][1]], 0), { animate: false });
  fitView(map, boxAround(places.flatMap(([x, y, reach]) => boxAt(x, y, reach, reach)), places.keys()), places);
}

// Moves the map only if the node is out of the window or under a control.
/** @param {Scene} scene @param {number} node */
function reveal({ map, level }, node) {
  const place = level.nodes.latLng(node, map), { x, y } = map.latLngToContainerPoint(place), size = map.getSize();
  const isCovered = controlBoxes(map).some((control) => touches(control, 0, boxAt(x, y, ROOM_ROUND_PLACES, ROOM_ROUND_PLACES)));
  if (isCovered || !touches([0, 0, size.x, size.y], 0, [x, y, x, y])) map.panBy([x - size.x / 2, y - size.y * 0.4], { animate: false });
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
