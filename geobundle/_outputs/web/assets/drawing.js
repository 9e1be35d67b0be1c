// The shown flows as they are painted in one view.

/** @param {string} colour */
function channelsOf(colour) {
  const [red, green, blue, alpha = 255] = colour.match(/\w\w/g).map((pair) => parseInt(pair, 16));
  return [red, green, blue, alpha / 255];
}

class Drawing {
  /** @param {Scene} scene @param {View} view */
  constructor(scene, view) {
    this.scene = scene;
    this.view = view;
    this.level = scene.level;
    this.shown = scene.shown;
    this.lanes = scene.level.lanes;
    const { unit, endUnit, isSpread } = scene.laneScale();
    this.unit = unit;
    this.endUnit = endUnit;
    this.isSpread = isSpread;
    this.lanes.followNodes();
  }

  /** @param {Run} run */
  stroke(run) {
    const { lanes, unit, endUnit } = this, stroke = lanes.stroke(run, unit);
    return endUnit < unit ? lanes.narrow(stroke, run.copy.scale, endUnit) : stroke;
  }

  // A head is as wide as its lane is at its end.
  /** @param {Stroke[]} strokes */
  addHeads(strokes) {
    const { nodes } = this.level, { destination } = this.lanes;
    const narrowed = strokes.map((stroke) => (stroke.ends ? new Stroke(stroke.x, stroke.y, { ...stroke, width: stroke.ends.width }) : stroke));
    addHeads(narrowed, this.view, (flow) => (nodes.shapes ? 0 : nodes.radius(destination[flow])), this.runs.length);
    for (const [i, { head, waymark, width }] of narrowed.entries()) {
      Object.assign(strokes[i], { head, waymark: strokes[i].width < width + POINT ? waymark : null });
    }
  }

  /** @param {Context} context */
  *paint(context) {
    const { scene, view, lanes, unit, level } = this, { hairlines, theme } = scene;
    const runs = lanes.runs(this.shown, view, unit), { palette, codeOf } = scene.laneColours();
    const channels = palette.map(channelsOf);
    this.runs = runs;
    yield;
    if (this.isSpread) this.spread = yield* spreadOut(runs.map((run) => lanes.stroke(run, unit, 1)), view);

    // The widest lanes become strokes, which can have heads. The runs before them are hairlines.
    hairlines.begin(view);
    const thinnest = runs.length > SPARSE ? HEAD.thinnest_lane * FINE_POINT : 0;
    let first = this.spread ? 0 : runs.length;
    for (; first > 0; first--) {
      const pixels = lanes.pixels(runs[first - 1].flow, unit);
      if (hairlines.takes(pixels) && (pixels < thinnest || runs.length - first >= HEAD.most_lanes)) break;
    }
    const strokes = this.spread ?? runs.slice(first).map((run) => this.stroke(run));
    yield;
    if (scene.data.direction) this.addHeads(strokes.slice(-HEAD.most_lanes));
    for (let i = 0; i < first; i++) {
      const run = runs[i], { flow, copy } = run;
      hairlines.add(lanes.paths, run.first, run.last, copy, lanes.pixels(flow, unit), channels[codeOf(flow)]);
      if (i % 100 === 0) yield;
    }
    const asItIs = { scale: 1, left: 0, top: 0 };
    for (const [i, stroke] of strokes.entries()) {
      const { x, width, flow } = stroke;
      if (hairlines.takes(width)) hairlines.add(stroke, 0, x.length - 1, asItIs, width, channels[codeOf(flow)]);
      if (i % 100 === 0) yield;
    }
    yield* hairlines.paint(context, runs.length);

    context.lineJoin = "round";
    for (const [i, stroke] of strokes.entries()) {
      if (hairlines.takes(stroke.width)) continue;
      const code = codeOf(stroke.flow);
      this.paintStroke(context, stroke, palette[code], channels[code][3] === 1);
      if (scene.data.direction) paintOwnChevrons(context, view, stroke, theme);
      if (i % 50 === 0) yield;
    }
    if (level.routes && scene.active) this.paintOtherRoutes(context);
    for (const { head, flow, width, ends } of strokes) {
      if (!head || channels[codeOf(flow)][3] < 1 || hairlines.takes(width)) continue;
      context.beginPath();
      for (const [x, y] of head.corners) context.lineTo(x, y);
      Object.assign(context, { strokeStyle: theme.paper, lineWidth: Math.min(HEAD_CASING[0] * (ends?.width ?? width), HEAD_CASING[1] * POINT) }).stroke();
    }
    for (const { head, waymark, flow } of strokes) {
      context.fillStyle = palette[codeOf(flow)];
      if (head) fillCorners(context, head.corners);
      if (waymark) fillCorners(context, waymark);
    }
    if (scene.data.direction) {
      const stride = Math.ceil(first / 1000), sample = [];
      for (let i = 0; i < first; i += stride) sample.push(Object.assign(lanes.stroke(runs[i], unit, 4), { count: stride }));
      this.hasSharedMarks = yield* paintSharedChevrons(context, view, [...sample, ...strokes], theme);
    }
    level.nodes.clearUnder(context, level.nodes.inView(view).filter(({ node }) => scene.active?.has(node) !== false));
  }

  /** @param {Context} context @param {Stroke} stroke @param {string} colour @param {boolean} isOpaque */
  paintStroke(context, stroke, colour, isOpaque) {
    const { gapRatio, separation } = this.level.data, { width } = stroke;
    const gap = this.spread ? SPREAD_GAP * width : gapRatio === null ? separation * this.unit : gapRatio * width;
    const until = stroke.head ? stroke.head.neck + UNDER_HEAD * POINT : stroke.length;
    // A casing of half the gap hides no neighbour.
    if (isOpaque && gap && width >= CASED * POINT) stroke.paint(context, this.scene.theme.paper, width + Math.min(gap, 2 * WIDEST_CASING * POINT), until);
    stroke.paint(context, colour, width, until);
  }

  // They stay as a pale network beneath, by which to place those that are chosen.
  /** @param {Context} context */
  paintOtherRoutes(context) {
    const shown = new Set(this.shown), others = this.level.flows.filter((flow) => !shown.has(flow));
    context.save();
    context.globalCompositeOperation = "destination-over";
    for (const run of this.lanes.runs(others, this.view, this.unit)) {
      const stroke = this.stroke(run);
      stroke.paint(context, this.scene.theme.missing, Math.max(stroke.width, 1));
    }
    context.restore();
  }

  // The strokes of the heaviest flows in view, the heaviest first.
  /** @param {number} count */
  heaviest(count) {
    if (this.spread) return this.spread.slice(-count).reverse();
    return this.runs.slice(-count).reverse().map((run) => this.stroke(run));
  }

  // Without heads, and the caller's to change.
  /** @param {number} flow */
  strokesOf(flow) {
    if (this.spread) return this.spread.filter((stroke) => stroke.flow === flow).map((stroke) => new Stroke(stroke.x, stroke.y, stroke));
    return this.lanes.runs([flow], this.view, this.unit).map((run) => this.stroke(run));
  }

  // Makes a context for another view take this one's pixels.
  /** @param {Context} context @param {View} view */
  align(context, { scale, left, top }) {
    const growth = scale / this.view.scale;
    context.translate(this.view.left * growth - left, this.view.top * growth - top);
    context.scale(growth, growth);
  }

  // The lane nearest to the corner of `spot`, if within `reach` pixels; else -1.
  /** @param {View} spot @param {number} reach */
  pick(spot, reach) {
    const { view } = this, growth = spot.scale / view.scale;
    if (!this.spread) return this.lanes.pick(this.shown, spot, this.unit * growth, this.endUnit, reach);
    let best = -1, nearest = reach;
    for (const stroke of this.spread) {
      const middle = stroke.distanceTo(spot.left / growth - view.left, spot.top / growth - view.top);
      const edge = Math.max(0, middle - stroke.width / 2);
      if (edge <= nearest) [best, nearest] = [stroke.flow, edge];
    }
    return best;
  }
}
