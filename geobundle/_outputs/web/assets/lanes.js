// The flows: painting their lanes at their width on the ground, and picking one.

const MOST_LANE_PIXELS = 400;

class Lanes {
  constructor(data) {
    this.paths = new Paths(data.paths);
    this.count = data.widths.length;
    // The maps of a series share paths, and a flow may run against its path.
    this.path = data.path ? unpack(data.path) : Int32Array.from(data.widths.keys());
    this.backward = data.path ? unpack(data.backward) : new Uint8Array(this.count);
    this.widths = data.widths;
    this.weights = data.weights;
    this.origin = unpack(data.origin);
    this.destination = unpack(data.destination);
    // Pixels at zoom 0 to a unit of width, which the two projections change along a line.
    this.stretch = new Float32Array(this.paths.x.length);
    const levels = runningTotal(unpack(data.stretch.rises), data.stretch.step);
    let vertex = 0;
    unpack(data.stretch.runs).forEach((length, run) =>
      this.stretch.fill(2 ** levels[run], vertex, (vertex += length)));
    const largest = (values) => values.reduce((a, b) => Math.max(a, b), -Infinity);
    this.widest = Math.max(0, largest(data.widths)) * 2 ** largest(levels);
  }

  weight(flow) {
    return this.weights ? this.weights[flow] : 1;
  }

  pixels(flow, vertex, view) {
    return Math.min(this.widths[flow] * this.stretch[vertex] * view.scale, MOST_LANE_PIXELS);
  }

  // The stretches of the flows that the view sees, in drawing order.
  runs(flows, view) {
    const runs = [], margin = Math.min(this.widest * view.scale, MOST_LANE_PIXELS) + 4;
    for (const copy of copiesOf(view, this.paths.box, margin)) {
      for (const flow of flows) {
        this.paths.runsIn(this.path[flow], copy.box, (first, last) => runs.push({ flow, first, last, copy }));
      }
    }
    return view.wraps ? runs.sort((a, b) => a.flow - b.flow) : runs;
  }

  // A lane thinner than `least` is drawn that wide but fainter, down to the opacity `faintest`.
  stroke(context, { flow, first, last, copy }, { least, faintest = 1, extra = 0 }) {
    while (first < last) {
      const width = this.pixels(flow, first, copy), drawn = Math.max(width, least);
      let end = first + 1;
      while (end < last && Math.abs(Math.max(this.pixels(flow, end, copy), least) - drawn) <
        0.04 * drawn + 0.1) end++;
      context.globalAlpha = clamp((width / least) ** 0.6, faintest, 1);
      context.lineWidth = drawn + extra;
      context.beginPath();
      this.paths.trace(context, copy, first, end, 3);
      context.stroke();
      first = end;
    }
    context.globalAlpha = 1;
  }

  *paint(context, runs, colourOf, look) {
    context.lineJoin = context.lineCap = "round";
    let done = 0;
    for (const run of runs) {
      context.strokeStyle = colourOf(run.flow);
      this.stroke(context, run, look);
      if (++done % 100 === 0) yield;
    }
  }

  // Pixels to a unit of width, typical of what is in view.
  unitPixels(runs) {
    const all = Float32Array.from(runs, (r) => this.stretch[(r.first + r.last) >> 1] * r.copy.scale);
    return all.sort()[all.length >> 1];
  }

  // The lane nearest to the corner of the view, if within `reach` pixels; else -1.
  pick(flows, view, reach) {
    let best = -1, nearest = reach;
    const margin = reach + Math.min(this.widest * view.scale, MOST_LANE_PIXELS) / 2;
    for (const copy of copiesOf(view, this.paths.box, margin)) {
      const x = copy.left / copy.scale, y = copy.top / copy.scale;
      let flow;
      const measure = (first, last) => {
        for (let i = first; i < last; i++) {
          const centre = this.paths.distanceToSegment(i, x, y) * copy.scale;
          const edge = Math.max(0, centre - this.pixels(flow, i, copy) / 2);
          if (edge <= nearest) [best, nearest] = [flow, edge]; // a tie goes to the lane on top
        }
      };
      for (flow of flows) this.paths.runsIn(this.path[flow], copy.box, measure);
    }
    return best;
  }

  // Calls visit(x, y, dx, dy, vertex) every `spacing` pixels, at places that panning leaves put.
  walk({ flow, first, last, copy }, spacing, visit) {
    const { x, y, start } = this.paths, { scale, left, top, width, height } = copy;
    const path = this.path[flow], sign = this.backward[flow] ? -1 : 1;
    let ahead = spacing * (0.3 + 0.5 * ((path * 0.618034) % 1));
    for (let i = start[path]; i < last; i++) {
      const dx = (x[i + 1] - x[i]) * scale, dy = (y[i + 1] - y[i]) * scale;
      const length = Math.sqrt(dx * dx + dy * dy);
      if (i < first && ahead < length) ahead += Math.ceil((length - ahead) / spacing) * spacing;
      for (; ahead < length; ahead += spacing) {
        const px = x[i] * scale - left + (dx * ahead) / length;
        const py = y[i] * scale - top + (dy * ahead) / length;
        if (px >= 0 && py >= 0 && px < width && py < height) {
          visit(px, py, (sign * dx) / length, (sign * dy) / length, i);
        }
      }
      ahead -= length;
    }
  }
}
