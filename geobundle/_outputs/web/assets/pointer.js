// How the map answers a mouse or a finger.

const NOTHING = { flow: -1, node: -1 };
const FINGER = matchMedia("(pointer: coarse)");

class Pointer {
  target = NOTHING;

  /** @param {Scene} scene */
  constructor(scene) {
    const { map } = scene;
    this.scene = scene;
    this.tooltip = new Tooltip(scene);
    map.on("mousemove", (event) => this.isDragging || this.hover(event.containerPoint));
    map.on("click", (event) => this.click(event));
    map.on("mouseout movestart zoomstart", () => this.highlight(NOTHING));
    map.on("movestart moveend", (event) => (this.isDragging = event.type === "movestart"));
    scene.on("change", () => this.highlight(NOTHING));
  }

  /** @param {L.Point} point */
  pick(point) {
    const { map, drawing, active, level, layers, shown, isAdding } = this.scene, view = viewOf(map), coarse = FINGER.matches;
    const spot = { ...view, left: view.left + point.x, top: view.top + point.y, width: 0, height: 0 };
    const node = map.hasLayer(layers.nodes) ? level.nodes.pick(spot, coarse ? 10 : 3) : -1;
    // A dimmed node does not stand in the way of a lane.
    const isDimmed = active && !active.has(node) && !isAdding;
    const flow = (node < 0 || isDimmed) && drawing?.shown === shown ? drawing.pick(spot, node >= 0 ? 0 : coarse ? 12 : 5) : -1;
    return { flow, node: flow < 0 ? node : -1 };
  }

  /** @param {L.Point} point */
  hover(point) {
    const target = this.pick(point);
    if (this.highlight(target)) this.tooltip.describe(target);
    this.tooltip.moveTo(point);
  }

  /** @param {L.LeafletMouseEvent} event */
  click({ containerPoint, originalEvent: { shiftKey, ctrlKey, metaKey } }) {
    const { scene } = this, { routes } = scene.level, { flow, node } = this.pick(containerPoint);
    if (flow >= 0) {
      if (routes) scene.chooseRoute(routes.ofFlow[flow]);
      else this.hover(containerPoint); // a finger cannot hover
    } else if ((shiftKey || ctrlKey || metaKey || scene.isAdding) && !routes) {
      if (node >= 0) scene.toggle(node);
    } else if (node < 0 || node === scene.chosen) {
      scene.choose([]);
    } else {
      scene.goTo(node);
    }
  }

  // Returns whether that changed anything.
  /** @param {Target} target */
  highlight(target) {
    const { map, spotlight } = this.scene;
    if (target.flow === this.target.flow && target.node === this.target.node) return false;
    this.target = target;
    this.tooltip.describe(NOTHING);
    map.getContainer().classList.toggle("gb-pointing", target.node >= 0);
    if (target.flow < 0 && target.node < 0) spotlight.remove();
    else if (map.hasLayer(spotlight)) spotlight.repaint();
    else spotlight.addTo(map);
    return true;
  }

  // The handlers by which a row of a list lights its lane.
  /** @param {number} flow */
  lighting(flow) {
    const light = () => this.highlight({ flow, node: -1 }), dim = () => this.highlight(NOTHING);
    return { onmouseenter: light, onfocus: light, onmouseleave: dim, onblur: dim };
  }
}
