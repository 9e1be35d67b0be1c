// The lane or the node under the pointer, on a canvas no larger than it needs.

class Spotlight extends CanvasLayer {
  /** @param {Scene} scene @param {LayerStyle} style */
  constructor(scene, style) {
    super((context, view) => this.paintTarget(context, view), { ...style, crop: (view) => this.around(view) });
    this.scene = scene;
  }

  /** @param {View} view */
  spots(view) {
    const { level: { lanes, nodes }, pointer: { target: { flow, node } } } = this.scene;
    return nodes.inView(view, 4, flow < 0 ? [node] : [lanes.origin[flow], lanes.destination[flow]]);
  }

  /** @param {View} view */
  around(view) {
    const { drawing, level, pointer: { target: { flow } } } = this.scene;
    this.strokes = flow >= 0 && drawing?.view.scale === view.scale ? drawing.strokesOf(flow) : [];
    const boxes = this.spots(view).map(({ node, x, y, radius }) => {
      const reach = Math.max(radius, level.nodes.shapes ? level.nodes.reach[node] * view.scale : 0) + 4;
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
      stroke.width = Math.max(stroke.width, 2.5);
      if (stroke.ends) stroke.ends.width = Math.max(stroke.ends.width, 2.5);
      context.save();
      drawing.align(context, view);
      stroke.paint(context, theme.paper, stroke.width + 4);
      stroke.paint(context, theme.text, stroke.width);
      Object.assign(context, { fillStyle: theme.text, strokeStyle: theme.paper, lineWidth: 1 });
      /** @param {Spot} spot @param {number} distance */
      const mark = (spot, distance) => {
        chevron(context, spot, 5 + 0.7 * stroke.widthAt(distance));
        context.stroke();
      };
      if (data.directed) walk(stroke, drawing.view, 80 + 11 * stroke.width, mark);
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
