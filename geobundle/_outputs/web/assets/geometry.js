// The page's geometry, and finding what lies under a point.
// Positions are Leaflet's pixels at zoom 0; a view turns them into pixels of a canvas.

const CHUNK = 12; // segments that share a bounding box
const WORLD = 256; // width of the Earth at zoom 0

// Lines or rings: path p has the vertices from start[p] up to start[p + 1].
class Paths {
  /** @param {Vertices&{start:Int32Array}} vertices */
  constructor({ start, x, y }) {
    this.start = start;
    this.x = x;
    this.y = y;
    this.count = start.length - 1;
    this.boxes = new Float64Array(4 * this.count);
    this.firstChunk = new Int32Array(this.count + 1);
    for (let p = 0; p < this.count; p++) {
      this.measure(this.start[p], this.start[p + 1] - 1, this.boxes, p);
      const segments = this.start[p + 1] - this.start[p] - 1;
      this.firstChunk[p + 1] = this.firstChunk[p] + Math.ceil(segments / CHUNK);
    }
    this.chunkBoxes = new Float64Array(4 * this.firstChunk[this.count]);
    for (let p = 0; p < this.count; p++) {
      const end = this.start[p + 1] - 1;
      for (let i = this.start[p], c = this.firstChunk[p]; i < end; i += CHUNK, c++) {
        this.measure(i, Math.min(i + CHUNK, end), this.chunkBoxes, c);
      }
    }
    this.box = boxAround(this.boxes, Array(this.count).keys());
  }

  /** @param {number} first @param {number} last @param {Numbers} boxes @param {number} at */
  measure(first, last, boxes, at) {
    let x0 = Infinity, y0 = Infinity, x1 = -Infinity, y1 = -Infinity;
    for (let i = first; i <= last; i++) {
      const x = this.x[i], y = this.y[i];
      if (x < x0) x0 = x;
      if (x > x1) x1 = x;
      if (y < y0) y0 = y;
      if (y > y1) y1 = y;
    }
    boxes[4 * at] = x0;
    boxes[4 * at + 1] = y0;
    boxes[4 * at + 2] = x1;
    boxes[4 * at + 3] = y1;
  }

  // Widens the boxes of path p, so that they still hold the segments between these vertices after a move.
  /** @param {number} p @param {number} from @param {number} to @param {number[]} move */
  allowMove(p, from, to, move) {
    const first = this.firstChunk[p] + Math.floor((from - this.start[p]) / CHUNK);
    const last = this.firstChunk[p] + Math.floor((to - 1 - this.start[p]) / CHUNK);
    for (let axis = 0; axis < 2; axis++) {
      const step = move[axis], side = axis + (step > 0 ? 2 : 0);
      for (let c = first; c <= last; c++) this.chunkBoxes[4 * c + side] += step;
      this.boxes[4 * p + side] += step;
      this.box[side] = (step > 0 ? Math.max : Math.min)(this.box[side], this.boxes[4 * p + side]);
    }
  }

  // Calls visit(first, last) for each run of vertices of path p that may touch the box.
  /** @param {number} p @param {Box} box @param {(first: number, last: number) => void} visit */
  runsIn(p, box, visit) {
    if (!touches(this.boxes, p, box)) return;
    const end = this.start[p + 1] - 1;
    let first = -1;
    for (let i = this.start[p], c = this.firstChunk[p]; i < end; i += CHUNK, c++) {
      if (touches(this.chunkBoxes, c, box)) {
        if (first < 0) first = i;
      } else if (first >= 0) {
        visit(first, i);
        first = -1;
      }
    }
    if (first >= 0) visit(first, end);
  }

  // Adds vertices to the context's path, less those too close together to be seen.
  /** @param {Context} context @param {View} view @param {number} first @param {number} last */
  trace(context, view, first, last, detail = 1.5) {
    const { x, y } = this, { scale, left, top } = view, least = detail / scale;
    let px = x[first], py = y[first];
    context.moveTo(px * scale - left, py * scale - top);
    for (let i = first + 1; i <= last; i++) {
      if (i < last && Math.abs(x[i] - px) + Math.abs(y[i] - py) < least) continue;
      px = x[i];
      py = y[i];
      context.lineTo(px * scale - left, py * scale - top);
    }
  }

  /** @param {number} p @param {number} x @param {number} y */
  ringHolds(p, x, y) {
    if (!touches(this.boxes, p, [x, y, x, y])) return false;
    let inside = false;
    for (let i = this.start[p]; i < this.start[p + 1] - 1; i++) {
      if (this.y[i] > y === this.y[i + 1] > y) continue;
      const along = (y - this.y[i]) / (this.y[i + 1] - this.y[i]);
      if (x < this.x[i] + along * (this.x[i + 1] - this.x[i])) inside = !inside;
    }
    return inside;
  }
}

/** @param {Vertices} line @param {number} i @param {number} x @param {number} y */
function distanceToSegment(line, i, x, y) {
  const ax = line.x[i] - x, ay = line.y[i] - y;
  const dx = line.x[i + 1] - line.x[i], dy = line.y[i + 1] - line.y[i];
  const along = clamp(-(ax * dx + ay * dy) / (dx * dx + dy * dy || 1), 0, 1);
  return Math.sqrt((ax + along * dx) ** 2 + (ay + along * dy) ** 2);
}

/** @param {number} value @param {number} low @param {number} high */
function clamp(value, low, high) {
  return Math.min(high, Math.max(low, value));
}

// The copy of x that is nearest to `near`, on a map that repeats.
/** @param {number} x @param {number} near @param {boolean} wraps */
function nearestCopy(x, near, wraps) {
  return wraps ? x + WORLD * Math.round((near - x) / WORLD) : x;
}

/** @param {number} x @param {number} y @param {number} halfWidth @param {number} halfHeight */
function boxAt(x, y, halfWidth, halfHeight) {
  return [x - halfWidth, y - halfHeight, x + halfWidth, y + halfHeight];
}

/** @param {Numbers} boxes @param {number} at @param {Box} box */
function touches(boxes, at, box) {
  const i = 4 * at;
  return boxes[i] <= box[2] && boxes[i + 2] >= box[0] &&
    boxes[i + 1] <= box[3] && boxes[i + 3] >= box[1];
}

/** @param {Numbers} boxes @param {Iterable<number>} members */
function boxAround(boxes, members) {
  const box = [Infinity, Infinity, -Infinity, -Infinity];
  for (const at of members) {
    for (let side = 0; side < 4; side++) {
      box[side] = (side < 2 ? Math.min : Math.max)(box[side], boxes[4 * at + side]);
    }
  }
  return box;
}

// One view for each copy of the Earth in which the box shows, with the part of the plane it sees.
// Lines run on past 180 degrees uncut, so the copies join up on screen.
/** @param {View} view @param {Box} box */
function copiesOf(view, box, margin = 0) {
  const { scale, left, top, width, height } = view;
  const x0 = (left - margin) / scale, x1 = (left + width + margin) / scale;
  const y0 = (top - margin) / scale, y1 = (top + height + margin) / scale;
  const first = view.wraps ? Math.ceil((x0 - box[2]) / WORLD) : 0;
  const last = view.wraps ? Math.floor((x1 - box[0]) / WORLD) : 0;
  const copies = [];
  for (let turn = first; turn <= last; turn++) {
    const shift = turn * WORLD;
    copies.push({ ...view, left: left - shift * scale, box: [x0 - shift, y0, x1 - shift, y1] });
  }
  return copies;
}
