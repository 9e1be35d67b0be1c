// What is under the pointer.

class Tooltip {
  /** @param {Scene} scene */
  constructor(scene) {
    this.scene = scene;
    this.card = element("div", { className: "gb-card gb-tooltip", hidden: true });
    scene.map.getContainer().append(this.card);
  }

  /** @param {Target} target */
  describe({ flow, node }) {
    this.card.hidden = flow < 0 && node < 0;
    if (this.card.hidden) return;
    this.card.replaceChildren(box("", ...(node >= 0 ? this.ofNode(node) : this.ofFlow(flow))));
  }

  /** @param {number} node */
  ofNode(node) {
    const { scene } = this, { nodes, routes } = scene.level;
    const below = routes ? [box("", routes.atNode[node].map((route) => routes.names[route]).join(", "))] : nodeTotals(scene, node);
    return [nodeHeading(nodes, node), ...below];
  }

  /** @param {number} flow */
  ofFlow(flow) {
    const { scene } = this, { level: { lanes, nodes, columns, routes, series }, data, words } = scene;
    const ends = [nodes.names[lanes.origin[flow]], data.directed ? " → " : " ↔ ", nodes.names[lanes.destination[flow]]];
    const quantity = [data.weightName, series?.labels[series.index]].filter(Boolean).join(" · ");
    return [
      element("strong", {}, ...(routes ? routeName(scene, routes.ofFlow[flow]) : ends)),
      lanes.weights ? box("gb-quantity", element("b", {}, words.inFull(lanes.weights[flow])), " ", quantity) : null,
      box("gb-columns", ...columns.map(({ name, values, codes }) => (values[codes[flow]] ? row(name, values[codes[flow]]) : null))),
    ];
  }

  /** @param {L.Point} point */
  moveTo({ x, y }) {
    if (this.card.hidden) return;
    const size = this.scene.map.getSize(), { offsetWidth: width, offsetHeight: height } = this.card;
    const left = Math.max(4, x + 16 + width < size.x ? x + 16 : x - 16 - width);
    const top = Math.max(4, y + 16 + height < size.y ? y + 16 : y - 16 - height);
    this.card.style.transform = `translate(${Math.round(left)}px, ${Math.round(top)}px)`;
  }
}
