// The nodes and the backdrop.

// Polygons, lines and points. Shape s is made of the paths from first[s] up to first[s + 1].
class Shapes {
  constructor(data) {
    this.paths = new Paths(data.paths);
    this.first = Int32Array.from([0, ...runningTotal(unpack(data.parts))]);
    this.count = this.first.length - 1;
  }

  trace(context, shape, copy) {
    context.beginPath();
    for (let p = this.first[shape]; p < this.first[shape + 1]; p++) {
      if (!touches(this.paths.boxes, p, copy.box)) continue;
      this.paths.trace(context, copy, this.paths.start[p], this.paths.start[p + 1] - 1);
    }
  }
}

function* paintBackdrop(context, view, layers, theme, overTiles) {
  context.lineJoin = context.lineCap = "round";
  context.strokeStyle = theme.border;
  for (const { shapes, fill, lineWidth } of layers) {
    context.lineWidth = lineWidth;
    context.fillStyle = theme[fill];
    for (const copy of copiesOf(view, shapes.paths.box, 4)) {
      for (let shape = 0; shape < shapes.count; shape++) {
        shapes.trace(context, shape, copy);
        context.globalAlpha = overTiles ? 0.4 : 1;
        if (fill) context.fill("evenodd");
        context.globalAlpha = 1;
        context.stroke();
        if (shape % 200 === 0) yield;
      }
    }
  }
}

class Nodes {
  constructor(data) {
    Object.assign(this, data.table); // ids, names, labels, out, in, internal; the largest first
    this.shapes = new Shapes(data.shapes);
    this.count = this.shapes.count;
    const { paths, first } = this.shapes;
    this.boxes = new Float64Array(4 * this.count);
    for (let node = 0; node < this.count; node++) {
      this.boxes.set(paths.boxes.subarray(4 * first[node], 4 * first[node] + 4), 4 * node);
    }
    this.leastRadius = clamp(clamp(innerWidth / 30, 20, 40) / Math.sqrt(this.count), 0.9, 3);
  }

  total(node) {
    return this.out[node] + this.in[node];
  }

  // Where a node is on the canvas. One too small to see is drawn as a dot.
  spot(node, { scale, left, top }) {
    const { boxes } = this, i = 4 * node;
    const radius = (Math.max(boxes[i + 2] - boxes[i], boxes[i + 3] - boxes[i + 1]) * scale) / 2;
    const least = this.leastRadius * (1 + Math.sqrt(this.total(node) / (this.total(0) || 1)) / 2);
    return {
      x: ((boxes[i] + boxes[i + 2]) / 2) * scale - left,
      y: ((boxes[i + 1] + boxes[i + 3]) / 2) * scale - top,
      radius: Math.max(radius, least),
      dot: radius < least,
    };
  }

  outline(context, node, copy) {
    const { x, y, radius, dot } = this.spot(node, copy);
    context.lineWidth = clamp(radius / 3, 0.5, 1.3);
    if (!dot) return this.shapes.trace(context, node, copy);
    context.beginPath();
    context.arc(x, y, radius, 0, 2 * Math.PI);
  }

  inView(view, margin) {
    const seen = [], copies = copiesOf(view, this.shapes.paths.box, margin);
    for (let node = 0; node < this.count; node++) {
      for (const copy of copies) if (touches(this.boxes, node, copy.box)) seen.push({ node, copy });
    }
    return seen;
  }

  // `active` holds the nodes that shown flows end at, or is null for all.
  *paint(context, view, theme, active, chosen) {
    const seen = this.inView(view, 6);
    context.strokeStyle = theme.node_edge;
    context.lineJoin = "round";
    for (let i = seen.length - 1; i >= 0; i--) {
      const { node, copy } = seen[i];
      const opacity = !active || active.has(node) ? 1 : 0.25;
      context.fillStyle = node === chosen ? theme.text : theme.node;
      this.outline(context, node, copy);
      // Close up, a footprint must not hide the ground that it stands on.
      context.globalAlpha = opacity * clamp(30 / this.spot(node, copy).radius, 0.45, 1);
      context.fill("evenodd");
      context.globalAlpha = opacity;
      context.stroke();
      if (i % 500 === 0) yield;
    }
    context.globalAlpha = 1;
  }

  // The spots in view that deserve a label, the chosen node first and then the busiest.
  named(view, active, chosen) {
    return this.inView(view, 6)
      .filter(({ node }) => (active ? active.has(node) : this.total(node) > 0))
      .sort((a, b) => (b.node === chosen) - (a.node === chosen))
      .map(({ node, copy }) => ({ text: this.labels[node], ...this.spot(node, copy) }));
  }

  // The node at the corner of the view, or within `reach` pixels of it; else -1.
  pick(view, reach) {
    let best = -1, nearest = reach;
    const { paths, first } = this.shapes;
    for (const { node, copy } of this.inView(view, reach + 5)) {
      const { x, y, radius } = this.spot(node, copy);
      const inside = paths.ringHolds(first[node], copy.left / copy.scale, copy.top / copy.scale);
      const distance = inside ? -Infinity : radius < 8 ? Math.hypot(x, y) - radius : Infinity;
      if (distance < nearest) [best, nearest] = [node, distance];
    }
    return best;
  }
}
