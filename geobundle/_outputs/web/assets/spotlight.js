// The lane or the node under the pointer, on a canvas no larger than it needs.

class Spotlight extends CanvasLayer {
  /** @param {Scene} scene @param {LayerStyle} style */
  constructor(scene, style) {
    super((context, view) => this.paintTarget(context, view), { ...style, crop: (view) => this.around(view) });
    this.scene = scene;
  }

  /** @param {View} view */
  spots(view) {
    const { scene } = this, { level: { lanes, nodes }, hovered: { flow, node } } = scene;
    return nodes.inView(view, scene.groundUnit(), 4, flow < 0 ? [node] : [lanes.origin[flow], lanes.destination[flow]]);
  }

  /** @param {View} view */
  around(view) {
    const { drawing, level, hovered: { flow } } = this.scene;
    this.strokes = flow >= 0 && drawing?.view.scale === view.scale ? drawing.strokesOf(flow) : [];
    const boxes = this.spots(view).map(({ node, x, y, radius }) => {
      const reach = Math.max(radius, level.nodes.reach[node] * view.scale) + 4;
      return boxAt(x, y, reach, reach);
    });
    for (const { x, y, width } of this.strokes) {
      const dx = drawing.view.left - view.left, dy = drawing.view.top - view.top;
      for (const i of x.keys()) boxes.push(boxAt(x[i] + dx, y[i] + dy, width + 10, width + 10));
    }
    return cropped(view, boxes.length ? boxAround(boxes.flat(), boxes.keys()) : [0, 0, 0, 0]);
  }

  /** @param {Context} context @param {View} view */
  *paintTarget(context, view) {
    const { drawing, theme, level, data } = this.scene;
    context.lineJoin = "round";
    for (const stroke of this.strokes) {
      const width = Math.max(stroke.width, 2.5), size = 5 + 0.7 * width;
      context.save();
      drawing.align(context, view);
      context.beginPath();
      stroke.trace(context);
      for (const [strokeStyle, lineWidth] of [[theme.paper, width + 4], [theme.text, width]]) {
        Object.assign(context, { strokeStyle, lineWidth }).stroke();
      }
      Object.assign(context, { fillStyle: theme.text, strokeStyle: theme.paper, lineWidth: 1 });
      /** @param {Spot} spot */
      const mark = (spot) => {
        chevron(context, spot, size);
        context.stroke();
      };
      if (data.directed) walk(stroke, drawing.view, 16 * size, mark);
      context.restore();
    }
    level.nodes.clearUnder(context, this.spots(view));
    Object.assign(context, { strokeStyle: theme.text, lineWidth: 6 });
    for (const spot of this.spots(view)) {
      level.nodes.outline(context, spot);
      context.stroke();
    }
  }
}
