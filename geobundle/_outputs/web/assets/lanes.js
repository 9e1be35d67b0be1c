// The flows' lines: which stretches a view sees, and which lane lies under a point.

const MOST_LANE_PIXELS = 200;
const SLENDER = 10; // widths: a shorter lane would be a blot between symbols that are smaller than on the ground

class Lanes {
  /** @type {Bends} */
  bends;

  /** @param {FlowData} data @param {Nodes} nodes @param {boolean} wraps */
  constructor(data, nodes, wraps) {
    this.widths = unpackRepeats(data.widths);
    this.weights = data.weights && unpackRepeats(data.weights);
    // Flows may share a path, as in a series, and may run against it.
    this.path = unpack(data.path);
    this.backward = unpack(data.backward);
    this.origin = unpack(data.origin);
    this.destination = unpack(data.destination);
    this.widest = data.widths.values.reduce((a, b) => Math.max(a, b), 0);
    this.nodes = nodes;
    const { start, x, y } = unpackPaths(data.paths, 1), { routed } = nodes;
    // Each line runs on to the middle of its symbols, so that it meets them at any size.
    this.endNodes = new Int32Array(2 * (start.length - 1));
    /** @param {number} end @param {number} inner @param {number} node */
    const join = (end, inner, node) => {
      const middle = nearestCopy(routed.x[node], x[inner], wraps);
      const meets = !nodes.shapes && Math.hypot(middle - x[inner], routed.y[node] - y[inner]) < nodes.reach[node];
      x[end] = meets ? middle : x[inner];
      y[end] = meets ? routed.y[node] : y[inner];
      return meets && nodes.moved[node] ? node : -1;
    };
    this.leastLength = Infinity; // for a unit of width, between the true places
    this.path.forEach((path, flow) => {
      const [first, last] = this.backward[flow] ? [this.destination, this.origin] : [this.origin, this.destination];
      this.endNodes[2 * path] = join(start[path], start[path] + 1, first[flow]);
      this.endNodes[2 * path + 1] = join(start[path + 1] - 1, start[path + 1] - 2, last[flow]);
      const [head, tail] = [start[path], start[path + 1] - 1], from = nodes.moved[first[flow]], to = nodes.moved[last[flow]];
      const dx = x[tail] - x[head] + (to?.[0] ?? 0) - (from?.[0] ?? 0), dy = y[tail] - y[head] + (to?.[1] ?? 0) - (from?.[1] ?? 0);
      if (!nodes.shapes && this.widths[flow]) this.leastLength = Math.min(this.leastLength, Math.sqrt(dx * dx + dy * dy) / this.widths[flow]);
    });
    this.paths = new Paths({ start, x, y });
  }

  // Pixels to a unit of width. That is the ground's, as long as all lanes can bear it.
  /** @param {number} scale */
  unitAt(scale) {
    const { groundUnit, unit } = this.nodes;
    return Math.min(groundUnit, Math.max(unit, (this.leastLength * scale) / SLENDER), MOST_LANE_PIXELS / this.widest);
  }

  // The ends go where their symbols have gone.
  followNodes() {
    const { paths, endNodes, nodes } = this;
    if (nodes.homeward) this.bends ??= new Bends(paths, endNodes, nodes);
    this.bends?.follow(nodes.homeward);
  }

  /** @param {number} flow */
  weight(flow) {
    return this.weights ? this.weights[flow] : 1;
  }

  // `unit` is pixels to a unit of width.
  /** @param {number} flow @param {number} unit */
  pixels(flow, unit) {
    return this.widths[flow] * unit;
  }

  // The stretches of the flows that the view sees, in drawing order.
  /** @param {number[]} flows @param {View} view @param {number} unit */
  runs(flows, view, unit) {
    /** @type {Run[]} */
    const runs = [];
    const copies = copiesOf(view, this.paths.box, Math.min(this.widest * unit, MOST_LANE_PIXELS) + 4);
    let flow = 0, copy = copies[0];
    /** @param {number} first @param {number} last */
    const keep = (first, last) => runs.push({ flow, first, last, copy });
    for (flow of flows) for (copy of copies) this.paths.runsIn(this.path[flow], copy.box, keep);
    return runs;
  }

  // Vertices closer together than `detail` pixels are left out.
  /** @param {Run} run @param {number} unit */
  stroke({ flow, first, last, copy: { scale, left, top } }, unit, detail = 1.5) {
    const { paths } = this, path = this.path[flow], x = [], y = [];
    for (let i = first; i <= last; i++) {
      const px = paths.x[i] * scale - left, py = paths.y[i] * scale - top;
      if (Math.abs(px - x.at(-1)) + Math.abs(py - y.at(-1)) <= (i < last ? detail : 0)) continue;
      x.push(px);
      y.push(py);
    }
    if (x.length < 2) [x[1], y[1]] = [x[0] + 1e-6, y[0]];
    const ends = [first === paths.start[path], last === paths.start[path + 1] - 1];
    if (this.backward[flow]) for (const list of [x, y, ends]) list.reverse();
    return new Stroke(x, y, { flow, width: this.pixels(flow, unit), leaves: ends[0], arrives: ends[1] });
  }

  // Narrows the stroke from where its routed line ends to symbols that are smaller than on the ground.
  /** @param {Stroke} stroke @param {number} scale @param {number} endUnit */
  narrow(stroke, scale, endUnit) {
    const { flow } = stroke, { x, y, start } = this.paths, path = this.path[flow];
    const tails = [start[path], start[path + 1] - 2].map((i) => Math.hypot(x[i + 1] - x[i], y[i + 1] - y[i]) * scale);
    if (this.backward[flow]) tails.reverse();
    stroke.narrow(this.pixels(flow, endUnit), [this.origin[flow], this.destination[flow]].map((node) => this.nodes.radius(node)), tails);
    return stroke;
  }

  // The lane nearest to the corner of the view, if within `reach` pixels; else -1.
  /** @param {number[]} flows @param {View} view @param {number} unit @param {number} endUnit @param {number} reach */
  pick(flows, view, unit, endUnit, reach) {
    let best = -1, nearest = reach;
    const margin = reach + Math.min(this.widest * unit, MOST_LANE_PIXELS) / 2;
    for (const copy of copiesOf(view, this.paths.box, margin)) {
      const x = copy.left / copy.scale, y = copy.top / copy.scale;
      let flow = 0;
      /** @param {number} first @param {number} last */
      const measure = (first, last) => {
        const { paths } = this, head = paths.start[this.path[flow]], tail = paths.start[this.path[flow] + 1] - 1;
        for (let i = first; i < last; i++) {
          const centre = distanceToSegment(paths, i, x, y) * copy.scale;
          let width = this.pixels(flow, unit);
          if (centre - width / 2 > nearest) continue;
          if (i === head || i + 1 === tail) { // where it may narrow
            const tip = i === head ? head : tail, length = Math.hypot(paths.x[i + 1] - paths.x[i], paths.y[i + 1] - paths.y[i]);
            width = clamp((width * Math.hypot(x - paths.x[tip], y - paths.y[tip])) / length || 0, this.pixels(flow, endUnit), width);
          }
          const edge = Math.max(0, centre - width / 2);
          if (edge <= nearest) [best, nearest] = [flow, edge]; // a tie goes to the lane on top
        }
      };
      for (flow of flows) this.paths.runsIn(this.path[flow], copy.box, measure);
    }
    return best;
  }
}
