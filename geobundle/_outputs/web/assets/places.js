// The nodes: symbols with their marks and leaders, or true outlines.

/** @type {Side[]} */
const SIDES = ["out", "in", "internal"];
const SEE_THROUGH = 70; // pixels: a larger footprint must not hide the ground that it stands on
const AT_ITS_PLACE = 1 / 4; // of its size on the ground: a symbol that was moved is back by then
const LARGEST_DOT = 3.5; // pixels, to which the least symbols grow close up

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
  // The busiest come first.
  /** @param {NodeData} data */
  constructor(data) {
    Object.assign(this, data);
    this.shapes = data.outlines && new Shapes(data.outlines);
    this.count = this.ids.length;
    // One without an id is only the loose end of a line, as at a route's fork.
    this.placed = [...this.ids.keys()].filter((node) => this.x[node] !== null && this.ids[node]);
    this.largest = this.radii.reduce((a, b) => Math.max(a, b), 0);
    // Where lanes were routed to. Symbols leave there for their true places as they shrink.
    this.routed = { x: [...this.x], y: [...this.y] };
    this.homeward = 0;
    this.boxes = new Float64Array(4 * this.count);
    for (const node of this.placed) {
      const x = this.x[node], y = this.y[node], reach = this.reach[node], [dx, dy] = this.moved[node] ?? [0, 0];
      this.boxes.set(boxAt(x + dx / 2, y + dy / 2, reach + Math.abs(dx) / 2, reach + Math.abs(dy) / 2), 4 * node);
    }
    this.box = boxAround(this.boxes, this.placed);
  }

  // Symbols grow with the ground until the largest has `mostRadius`. They always share one `unit`,
  // which is pixels to a unit of the working plane. `point` is the size of one, for the least dots.
  /** @param {number} groundUnit @param {number} mostRadius @param {number} point */
  fit(groundUnit, mostRadius, point) {
    this.groundUnit = groundUnit;
    this.dotRadius = this.leastRadius * point;
    this.unit = this.shapes ? groundUnit : Math.min(groundUnit, mostRadius / this.largest);
    this.homeward = Math.min(1, (1 - this.unit / groundUnit) / (1 - AT_ITS_PLACE));
    for (const node in this.moved) {
      this.x[node] = this.routed.x[node] + this.homeward * this.moved[node][0];
      this.y[node] = this.routed.y[node] + this.homeward * this.moved[node][1];
    }
  }

  /** @param {number} node @param {L.Map} map */
  latLng(node, map) {
    const x = nearestCopy(this.x[node], map.project(map.getCenter(), 0).x, Boolean(map.options.crs.wrapLng));
    return map.unproject([x, this.y[node]], 0);
  }

  /** @param {number} node */
  shortName(node) {
    return this.labels?.[node] || this.names[node];
  }

  /** @param {number} node */
  total(node) {
    return this.out[node] + this.in[node];
  }

  // One too small to see is drawn as a dot.
  /** @param {number} node */
  radius(node) {
    return Math.max(this.radii[node] * this.unit, Math.min(this.radii[node] * this.groundUnit, LARGEST_DOT), this.dotRadius);
  }

  /** @param {View} view @param {number[]} nodes */
  inView(view, margin = 0, nodes = this.placed) {
    const spots = [], copies = copiesOf(view, this.box, margin + 4);
    for (const node of nodes) {
      for (const copy of copies) {
        if (!touches(this.boxes, node, copy.box)) continue;
        const x = this.x[node] * copy.scale - copy.left, y = this.y[node] * copy.scale - copy.top;
        spots.push({ node, copy, x, y, radius: this.radius(node) });
      }
    }
    return spots;
  }

  /** @param {Context} context @param {Disc} disc */
  outline(context, { node, copy, x, y, radius }) {
    if (this.shapes && radius > this.dotRadius) this.shapes.trace(context, node, copy);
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
    const spots = this.inView(view, 60); // the small ones last, since close up they may meet
    context.lineJoin = "round";
    for (const [i, spot] of spots.entries()) {
      const { node, radius } = spot, opacity = !active || active.has(node) ? 1 : scene.offersPlaces() ? 0.6 : 0.25;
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
      const lineWidth = scene.places.includes(node) ? 3 : Math.min(sizeBy(EDGE, radius), EDGE[2] * POINT);
      Object.assign(context, { globalAlpha: opacity, strokeStyle: theme.node_edge, lineWidth }).stroke();
      if (i % 500 === 0) yield;
    }
    for (const spot of spots) if (!active || active.has(spot.node)) this.paintLeader(context, spot, theme);
    context.globalAlpha = 1;
  }

  // From a symbol that was moved, to a dot where its node is.
  /** @param {Context} context @param {Disc} disc @param {Theme} theme */
  paintLeader(context, { node, copy, x, y, radius }, theme) {
    const [dx, dy] = (this.moved[node] ?? [0, 0]).map((step) => step * (1 - this.homeward) * copy.scale), distance = Math.hypot(dx, dy);
    if (distance <= radius + 1.5) return;
    circle(context, x + dx, y + dy, TRUE_DOT * POINT);
    context.moveTo(x + dx, y + dy);
    context.lineTo(x + (dx * radius) / distance, y + (dy * radius) / distance);
    for (const [strokeStyle, lineWidth, globalAlpha] of [[theme.paper, LEADER_CASING * POINT, 0.7], [theme.faint_text, LEADER * POINT, 1]]) {
      Object.assign(context, { strokeStyle, lineWidth, globalAlpha }).stroke();
    }
  }

  // The node at the corner of the view, or within `reach` pixels of it; else -1.
  /** @param {View} view @param {number} reach */
  pick(view, reach) {
    let best = -1, nearest = reach;
    for (const { node, copy, x, y, radius } of this.inView(view, reach)) {
      let distance = Math.hypot(x, y) - radius;
      if (this.shapes?.paths.ringHolds(this.shapes.first[node], copy.left / copy.scale, copy.top / copy.scale)) return node;
      if (radius >= 8 && (this.shapes || distance > 0)) distance = Infinity;
      if (Math.max(distance, 0) <= nearest) [best, nearest] = [node, Math.max(distance, 0)]; // a tie goes to the one on top
    }
    return best;
  }
}
