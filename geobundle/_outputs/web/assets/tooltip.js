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
    const { level: { lanes, nodes, columns }, data } = this.scene;
    const lines = node >= 0 ? [element("strong", {}, nodes.names[node]), ...nodeTotals(this.scene, node)] : [
      element("strong", {}, nodes.names[lanes.origin[flow]], data.directed ? " → " : " ↔ ",
        nodes.names[lanes.destination[flow]]),
      lanes.weights ? row(data.weightName, numberText(lanes.weights[flow])) : null,
      ...columns.map(({ name, values, codes }) => row(name, values[codes[flow]])),
    ];
    this.card.replaceChildren(box("", ...lines));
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
