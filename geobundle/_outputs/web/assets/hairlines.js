// Lanes thinner than a pixel. A canvas would round their ink away or pile it up, so each pixel's
// ink is summed here, and a trunk is exactly as wide and as dark as what it carries.

const MOST_RASTER_PIXELS = 3.5e6;
const SHORTEST_CHORD = 4; // pixels: vertices that are closer cost time, and show no finer curve
const CHANNELS = 5; // ink, the red, green and blue in it, and how many lines pass

/** @param {number[]} rule @param {number} laneCount */
function byCrowd(rule, laneCount) {
  return clamp(rule[0] / Math.sqrt(laneCount), rule[1], rule[2]);
}

class Hairlines {
  /** @type {Float32Array} */
  sums;
  /** @type {ImageData} */
  image;

  /** @param {View} view */
  begin(view) {
    this.ratio = Math.min(view.ratio, Math.sqrt(MOST_RASTER_PIXELS / (view.width * view.height)));
    this.width = Math.max(2, Math.ceil(view.width * this.ratio));
    this.height = Math.max(2, Math.ceil(view.height * this.ratio));
    this.isEmpty = true;
  }

  /** @param {number} pixels */
  takes(pixels) {
    return pixels * this.ratio < 1;
  }

  // The vertices from `first` to `last`, which `view` turns into pixels.
  /** @param {Vertices} line @param {number} first @param {number} last @param {Transform} view @param {number} pixels @param {number[]} channels */
  add({ x, y }, first, last, view, pixels, [red, green, blue, alpha]) {
    if (this.isEmpty) {
      const size = CHANNELS * this.width * this.height;
      if (this.sums?.length !== size) this.sums = new Float32Array(size);
      else if (!this.isWiped) this.sums.fill(0);
      this.isEmpty = this.isWiped = false;
    }
    const { ratio, sums, width, height } = this, thickness = Math.max(pixels * ratio * alpha, 1e-6);
    const redInk = red * thickness, greenInk = green * thickness, blueInk = blue * thickness;
    const scale = view.scale * ratio, left = view.left * ratio + 0.5, top = view.top * ratio + 0.5;
    let ax = x[first] * scale - left, ay = y[first] * scale - top;
    for (let i = first + 1; i <= last; i++) {
      const bx = x[i] * scale - left, by = y[i] * scale - top;
      const dx = Math.abs(bx - ax), dy = Math.abs(by - ay), flat = dx > dy;
      if (dx + dy < SHORTEST_CHORD && i < last) continue;
      // One step a pixel along the longer axis, shared between two pixels on the other.
      const a = flat ? ax : ay, b = flat ? bx : by, beside = flat ? ay : ax;
      const slope = ((flat ? by : bx) - beside) / (b - a), slant = Math.sqrt(1 + slope * slope);
      const ahead = CHANNELS * (flat ? 1 : width), aside = CHANNELS * (flat ? width : 1);
      const stop = Math.min(Math.max(a, b), flat ? width : height), limit = (flat ? height : width) - 1;
      for (let step = clamp(Math.ceil(Math.min(a, b)), 0, 1e6) | 0; step < stop; step++) {
        const place = beside + slope * (step - a);
        if (place < 0 || place >= limit) continue;
        const whole = place | 0, far = (place - whole) * slant, near = slant - far;
        const at = step * ahead + whole * aside, next = at + aside;
        sums[at] += near * thickness;
        sums[at + 1] += near * redInk;
        sums[at + 2] += near * greenInk;
        sums[at + 3] += near * blueInk;
        sums[at + 4] += near;
        sums[next] += far * thickness;
        sums[next + 1] += far * redInk;
        sums[next + 2] += far * greenInk;
        sums[next + 3] += far * blueInk;
        sums[next + 4] += far;
      }
      ax = bx;
      ay = by;
    }
  }

  // Under them lies a pale trace, which never adds up to a trunk: see trace_style() in widths.py.
  // The context must still be blank.
  /** @param {Context} context @param {number} laneCount @returns {Steps} */
  *paint(context, laneCount) {
    if (this.isEmpty) return;
    const { width, height, ratio } = this;
    const traceWidth = byCrowd(TRACE.width, laneCount) * FINE_POINT * ratio, strength = byCrowd(TRACE.strength, laneCount);
    if (this.image?.width !== width || this.image.height !== height) {
      this.image = new ImageData(width, height);
      this.canvas = element("canvas", { width, height });
    }
    this.image.data.fill(0);
    for (let row = 0; row < height; row += 200) {
      this.develop(row * width, Math.min(row + 200, height) * width, traceWidth, strength);
      yield;
    }
    this.isWiped = true;
    if (ratio === context.getTransform().a) return context.putImageData(this.image, 0, 0);
    this.canvas.getContext("2d", { willReadFrequently: true }).putImageData(this.image, 0, 0);
    context.drawImage(this.canvas, 0, 0, width / ratio, height / ratio);
  }

  /** @param {number} first @param {number} end @param {number} traceWidth @param {number} strength */
  develop(first, end, traceWidth, strength) {
    const { sums } = this, { data } = this.image;
    for (let pixel = first, at = first * CHANNELS; pixel < end; pixel++, at += CHANNELS) {
      const ink = sums[at];
      if (ink === 0) continue;
      const trace = strength * Math.min(1, sums[at + 4] * traceWidth);
      for (let band = 0; band < 3; band++) data[4 * pixel + band] = sums[at + 1 + band] / ink;
      data[4 * pixel + 3] = 255 * Math.max(ink, trace);
      for (let channel = 0; channel < CHANNELS; channel++) sums[at + channel] = 0;
    }
  }
}
