// A Leaflet layer that is one canvas. It is painted out of sight in short slices and swapped in
// when whole, so dragging and hovering never wait for it.

const SLICE_MS = 10;

/** @param {L.Map} map */
function viewOf(map, padding = 0) {
  const size = map.getSize(), pad = size.multiplyBy(padding).round();
  const corner = map.getPixelBounds().min.subtract(pad);
  return {
    scale: 2 ** map.getZoom(),
    left: corner.x,
    top: corner.y,
    width: size.x + 2 * pad.x,
    height: size.y + 2 * pad.y,
    pad,
    ratio: Math.min(window.devicePixelRatio || 1, 2),
    wraps: Boolean(map.options.crs.wrapLng),
  };
}

// Where the window's own edges are on a canvas.
/** @param {View} view */
function windowOf({ pad, width, height }) {
  return [pad.x, pad.y, width - pad.x, height - pad.y];
}

// The part of a view within a box of its own pixels.
/** @param {View} view @param {Box} box */
function cropped(view, box) {
  const [left, top] = [0, 1].map((side) => Math.max(0, Math.floor(box[side])));
  const width = Math.max(1, Math.min(Math.ceil(box[2]), view.width) - left);
  const height = Math.max(1, Math.min(Math.ceil(box[3]), view.height) - top);
  return { ...view, left: view.left + left, top: view.top + top, width, height };
}

// Unlike a timer, a message is not held back for some milliseconds.
/** @param {() => void} task */
function soon(task) {
  const channel = new MessageChannel();
  channel.port1.onmessage = () => {
    channel.port1.close();
    task();
  };
  channel.port2.postMessage(null);
}

class CanvasLayer extends L.Layer {
  /** @type {{view?: View, context?: Context, steps?: Steps}} */
  job = null;
  /** @type {View} */
  shown = null;

  // `crop` may give a smaller view to paint. `isBrief` says that the painting never pauses.
  /** @param {(context: Context, view: View) => Steps} paint @param {LayerStyle} style */
  constructor(paint, style) {
    super();
    this.paint = paint;
    this.style = { padding: 0.2, crop: (/** @type {View} */ view) => view, ...style };
    const className = `leaflet-zoom-animated gb-${style.name} gb-canvas`;
    this.canvas = element("canvas", { className });
    this.draft = element("canvas", { className });
  }

  /** @param {L.Map} map */
  onAdd(map) {
    const name = `geobundle-${this.style.name}`;
    const pane = map.getPane(name) || map.createPane(name);
    pane.style.zIndex = `${this.style.zIndex}`;
    pane.appendChild(this.canvas);
    this.repaint();
    return this;
  }

  // What folium's keep_in_front() calls.
  bringToFront() {
    const pane = this.canvas.parentElement;
    if (pane) pane.style.zIndex = `${this.style.zIndex + 100}`;
    return this;
  }

  onRemove() {
    this.job = this.shown = null;
    this.canvas.width = this.draft.width = 0;
    this.canvas.remove();
    return this;
  }

  /** @returns {Record<string, (event: any) => void>} */
  getEvents() {
    return {
      moveend: this.repaint,
      resize: this.repaint,
      move: this.keepUp,
      zoom: this.place,
      viewreset: this.place,
      zoomanim: this.followZoom,
    };
  }

  keepUp() {
    if (this.job || !this.shown || !this.style.padding) return;
    const now = viewOf(this._map), { scale, left, top, pad } = this.shown;
    const uncovered =
      Math.abs(now.left - left - pad.x) > pad.x || Math.abs(now.top - top - pad.y) > pad.y;
    if (uncovered && now.scale === scale) this.repaint();
  }

  repaint() {
    if (!this._map) return;
    const job = {};
    this.job = job;
    this.canvas.setAttribute("aria-busy", "true");
    if (this.style.isReady()) soon(() => this.advance(job));
  }

  /** @param {CanvasLayer['job']} job */
  advance(job) {
    if (job !== this.job) return;
    if (!job.steps) {
      job.view = this.style.crop(viewOf(this._map, this.style.padding));
      const [width, height] = [job.view.width, job.view.height].map((size) => Math.round(size * job.view.ratio) || 1);
      Object.assign(this.draft, this.draft.height === height ? { width } : { width, height }); // which wipes it
      job.context = this.draft.getContext("2d", { willReadFrequently: !this.style.isBrief });
      job.context.scale(job.view.ratio, job.view.ratio);
      job.steps = this.paint(job.context, job.view);
    }
    const deadline = performance.now() + SLICE_MS;
    while (!job.steps.next().done) {
      job.context.getImageData(0, 0, 1, 1); // or the browser saves all the drawing up for the end
      if (performance.now() > deadline) return soon(() => this.advance(job));
    }
    this.show(job.view);
  }

  // Paints it at once on another context, whose pixels are those of the window.
  /** @param {Context} target @param {number} ratio */
  paintOn(target, ratio) {
    if (!this._map) return;
    const whole = viewOf(this._map), view = { ...this.style.crop(viewOf(this._map, this.style.padding)), ratio };
    const canvas = element("canvas", { width: view.width * ratio, height: view.height * ratio }), context = canvas.getContext("2d");
    context.scale(ratio, ratio);
    Array.from(this.paint(context, view));
    target.drawImage(canvas, view.left - whole.left, view.top - whole.top, view.width, view.height);
  }

  /** @param {View} view */
  show(view) {
    const { draft: canvas, canvas: stale } = this;
    Object.assign(this, { canvas, draft: stale });
    stale.replaceWith(canvas);
    canvas.style.width = `${view.width}px`;
    canvas.style.height = `${view.height}px`;
    canvas.setAttribute("aria-busy", "false");
    this.shown = view;
    this.job = null;
    this.place();
    this.fire("painted");
  }

  place() {
    this.moveTo(this._map.getZoom(), this._map.getPixelOrigin());
  }

  /** @param {L.ZoomAnimEvent} event */
  followZoom({ center, zoom }) {
    const map = this._map, dragged = L.DomUtil.getPosition(map.getPane("mapPane"));
    this.job = null; // the end of the zoom paints again
    this.moveTo(zoom, map.project(center, zoom).subtract(map.getSize().divideBy(2)).add(dragged));
  }

  /** @param {number} zoom @param {L.Point} origin */
  moveTo(zoom, origin) {
    if (!this.shown) return;
    const { scale, left, top } = this.shown, growth = 2 ** zoom / scale;
    const corner = L.point(left, top).multiplyBy(growth).subtract(origin);
    L.DomUtil.setTransform(this.canvas, corner, growth);
  }
}
