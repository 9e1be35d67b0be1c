// The nodes: symbols with their marks and leaders, or true outlines.

/** @type {Side[]} */
const SIDES = ["out", "in", "internal"];
const SEE_THROUGH = 70; // pixels: a larger footprint must not hide the ground that it stands on

/** @param {Context} context @param {number} x @param {number} y @param {number} radius */
function circle(context, x, y, radius) {
  context.beginPath();
  context.arc(x, y, radius, 0, 2 * Math.PI);
}

// A disc for net gain or loss or for one map of a series, or a wedge for what stays inside: see
// node_symbols() in symbols.py. The symbol's area stands for `whole`.
/** @param {Context} context @param {Disc} disc @param {string} kind @param {number[]} totals @param {Theme} theme @param {boolean} isTinted */
function paintMark(context, { x, y, radius }, kind, [out, into, internal, whole = into + out], theme, isTinted) {
  if (kind === "part" && whole > 0) {
    context.fillStyle = theme.part;
    circle(context, x, y, radius * Math.sqrt((into + out) / whole));
    context.fill();
  } else if (kind === "net" && Math.abs(into - out) > 0) {
    const share = Math.abs(into - out) / (into + out), opacity = context.globalAlpha;
    context.fillStyle = into > out ? theme.incoming : theme.outgoing;
    context.globalAlpha = isTinted && share > EVEN ? NET_TINT * opacity : 0;
    circle(context, x, y, radius);
    context.fill();
    context.globalAlpha = opacity;
    circle(context, x, y, radius * Math.sqrt(Math.abs(into - out) / whole));
    context.fill();
  } else if (kind === "internal" && internal > 0) {
    context.fillStyle = theme.inside;
    context.beginPath();
    context.moveTo(x, y);
    context.arc(x, y, radius, -Math.PI / 2, Math.PI * ((2 * internal) / (internal + out) - 0.5));
    context.fill();
  }
}

class Nodes {
  // The busiest come first. `unit` is, throughout, pixels to a unit of the working plane.
  /** @param {NodeData} data */
  constructor(data) {
    Object.assign(this, data);
    this.shapes = data.outlines && new Shapes(data.outlines);
    this.count = this.ids.length;
    this.placed = [...this.ids.keys()].filter((node) => this.x[node] !== null);
    this.boxes = new Float64Array(4 * this.count);
    for (const node of this.placed) {
      const x = this.x[node], y = this.y[node], reach = this.reach[node];
      this.boxes.set([x - reach, y - reach, x + reach, y + reach], 4 * node);
    }
    this.box = boxAround(this.boxes, this.placed);
    if (isNarrow()) this.leastRadius *= POINT / FINE_POINT; // a phone's screen is as fine as print
  }

  /** @param {number} node */
  total(node) {
    return this.out[node] + this.in[node];
  }

  // One too small to see is drawn as a dot.
  /** @param {number} node @param {number} unit */
  radius(node, unit) {
    return Math.max(this.radii[node] * unit, this.leastRadius);
  }

  /** @param {View} view @param {number} unit @param {number[]} nodes */
  inView(view, unit, margin = 0, nodes = this.placed) {
    const spots = [], copies = copiesOf(view, this.box, margin + 4);
    for (const node of nodes) {
      for (const copy of copies) {
        if (!touches(this.boxes, node, copy.box)) continue;
        const x = this.x[node] * copy.scale - copy.left, y = this.y[node] * copy.scale - copy.top;
        spots.push({ node, copy, x, y, radius: this.radius(node, unit) });
      }
    }
    return spots;
  }

  /** @param {Context} context @param {Disc} disc */
  outline(context, { node, copy, x, y, radius }) {
    if (this.shapes && radius > this.leastRadius) this.shapes.trace(context, node, copy);
    else circle(context, x, y, radius);
  }

  // Lanes run on beneath symbols, and would show through the large ones.
  /** @param {Context} context @param {Disc[]} spots */
  clearUnder(context, spots) {
    if (this.shapes) return;
    context.save();
    Object.assign(context, { globalCompositeOperation: "destination-out", fillStyle: "#000" });
    for (const { x, y, radius } of spots) {
      if (radius < 4) continue;
      circle(context, x, y, radius - 0.5);
      context.fill();
    }
    context.restore();
  }

  /** @param {Context} context @param {View} view @param {Scene} scene @returns {Steps} */
  *paint(context, view, scene) {
    const { theme, active } = scene, totals = scene.level.series?.totals ?? this;
    const spots = this.inView(view, scene.groundUnit(), 60).reverse();
    context.lineJoin = "round";
    for (const [i, spot] of spots.entries()) {
      const { node, radius } = spot, opacity = !active || active.has(node) ? 1 : 0.25;
      const fill = scene.nodeFill(node);
      context.globalAlpha = opacity * clamp(SEE_THROUGH / radius, 0.45, 1);
      context.fillStyle = fill;
      this.outline(context, spot);
      context.fill("evenodd");
      if (scene.data.symbols !== "total") {
        const amounts = [...SIDES.map((side) => totals[side][node]), this.total(node)];
        paintMark(context, spot, scene.data.symbols, amounts, theme, fill === theme.node);
        this.outline(context, spot);
      }
      const lineWidth = node === scene.chosen ? 3 : clamp(0.45 + radius / 12, 0.45, 1.1);
      Object.assign(context, { globalAlpha: opacity, strokeStyle: theme.node_edge, lineWidth }).stroke();
      if (i % 500 === 0) yield;
    }
    for (const spot of spots) if (!active || active.has(spot.node)) this.paintLeader(context, spot, theme);
    context.globalAlpha = 1;
  }

  // From a symbol that was moved, to a dot where its node is.
  /** @param {Context} context @param {Disc} disc @param {Theme} theme */
  paintLeader(context, { node, copy, x, y, radius }, theme) {
    const [dx, dy] = (this.moved[node] ?? [0, 0]).map((step) => step * copy.scale), distance = Math.hypot(dx, dy);
    if (distance <= radius + 1.5) return;
    circle(context, x + dx, y + dy, 1);
    context.moveTo(x + dx, y + dy);
    context.lineTo(x + (dx * radius) / distance, y + (dy * radius) / distance);
    for (const [strokeStyle, lineWidth, globalAlpha] of [[theme.paper, 1.8, 0.7], [theme.faint_text, 0.7, 1]]) {
      Object.assign(context, { strokeStyle, lineWidth, globalAlpha }).stroke();
    }
  }

  // The node at the corner of the view, or within `reach` pixels of it; else -1.
  /** @param {View} view @param {number} unit @param {number} reach */
  pick(view, unit, reach) {
    let best = -1, nearest = reach;
    for (const { node, copy, x, y, radius } of this.inView(view, unit, reach)) {
      let distance = Math.hypot(x, y) - radius;
      if (this.shapes?.paths.ringHolds(this.shapes.first[node], copy.left / copy.scale, copy.top / copy.scale)) return node;
      if (radius >= 8 && (this.shapes || distance > 0)) distance = Infinity;
      if (distance < nearest) [best, nearest] = [node, distance];
    }
    return best;
  }
}
