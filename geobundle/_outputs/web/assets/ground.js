// What lies beneath the flows: sea and land, and the backdrop.

const MOST_COAST_ERROR = 7; // pixels; closer up the land is left out

// Polygons, lines and points. Shape s is made of the paths from first[s] up to first[s + 1].
class Shapes {
  /** @param {PackedShapes} data */
  constructor(data) {
    this.paths = new Paths(unpackPaths(data.paths));
    this.first = [0];
    for (const parts of unpack(data.parts)) this.first.push(this.first.at(-1) + parts);
    this.count = this.first.length - 1;
  }

  // Returns whether any of it may show.
  /** @param {Context} context @param {number} shape @param {Copy} copy */
  trace(context, shape, copy) {
    let shows = false;
    context.beginPath();
    for (let p = this.first[shape]; p < this.first[shape + 1]; p++) {
      if (!touches(this.paths.boxes, p, copy.box)) continue;
      this.paths.trace(context, copy, this.paths.start[p], this.paths.start[p + 1] - 1);
      shows = true;
    }
    return shows;
  }

  /** @param {Context} context @param {View} view @param {number} fillOpacity @returns {Steps} */
  *paint(context, view, fillOpacity) {
    context.lineJoin = context.lineCap = "round";
    for (const copy of copiesOf(view, this.paths.box, 4)) {
      for (let shape = 0, done = 0; shape < this.count; shape++) {
        if (!this.trace(context, shape, copy)) continue;
        context.globalAlpha = fillOpacity;
        if (fillOpacity) context.fill("evenodd");
        context.globalAlpha = 1;
        context.stroke();
        if (done++ % 100 === 0) yield;
      }
    }
  }
}

/** @param {Context} context @param {View} view @param {BackdropLayer[]} layers @param {Theme} theme @param {boolean} overTiles */
function* paintBackdrop(context, view, layers, theme, overTiles) {
  for (const layer of layers) {
    Object.assign(context, { strokeStyle: theme.border, lineWidth: [2 * TOWN_DOT * FINE_POINT, STREET * POINT, BORDER * POINT][layer.kind], fillStyle: theme[layer.fill] });
    yield* (layer.unpacked ??= new Shapes(layer.shapes)).paint(context, view, layer.kind < 2 ? 0 : overTiles ? 0.4 : 1);
  }
}

/** @param {Land} land @param {View} view */
function landSuits(land, view) {
  return Boolean(land) && land.error * view.scale <= MOST_COAST_ERROR;
}

// The land is fine within a window round the flows, and coarse beyond it.
/** @param {Context} context @param {View} view @param {Land} land @param {Theme} theme */
function* paintLand(context, view, land, theme) {
  if (!landSuits(land, view)) return;
  const [left, top, right, bottom] = land.window, { scale } = view;
  Object.assign(context, { fillStyle: theme.sea }).fillRect(0, 0, view.width, view.height);
  Object.assign(context, { fillStyle: theme[land.fill], strokeStyle: theme.coast, lineWidth: COAST * POINT });
  for (const part of land.parts) {
    context.save();
    context.beginPath();
    if (!part.isFine) context.rect(0, 0, view.width, view.height);
    for (const copy of copiesOf(view, land.window)) {
      const [x0, x1] = [left, right].map((x) => Math.round(x * scale - copy.left));
      const [y0, y1] = [top, bottom].map((y) => Math.round(y * scale - copy.top));
      context.rect(x0, y0, x1 - x0, y1 - y0);
    }
    context.clip("evenodd");
    yield* (part.unpacked ??= new Shapes(part.shapes)).paint(context, view, 1);
    context.restore();
  }
}
