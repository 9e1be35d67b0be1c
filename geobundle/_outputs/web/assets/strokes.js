// A stroke is a stretch of one lane in a canvas's pixels, from the origin towards the destination.

const TAPER = [0, 1, 2, 3, 4, 5, 6].map((step) => step / 6);

class Stroke {
  /** @type {{neck: number, tip: number[], corners: number[][], isPlain: boolean}} */
  head = null;
  /** @type {number[][]} */
  waymark = null;
  count = 1; // of lanes that it stands for
  /** @type {{width: number, radii: number[], tails: number[]}} */
  ends = null;

  // `leaves` and `arrives` say whether it begins and ends with its lane.
  /** @param {number[]} x @param {number[]} y @param {Lane} lane */
  constructor(x, y, { flow, width, leaves, arrives }) {
    this.x = x;
    this.y = y;
    this.flow = flow;
    this.width = width;
    this.leaves = leaves;
    this.arrives = arrives;
    this.along = [0];
    for (let i = 1; i < x.length; i++) {
      this.along.push(this.along[i - 1] + Math.sqrt((x[i] - x[i - 1]) ** 2 + (y[i] - y[i - 1]) ** 2));
    }
    this.length = this.along.at(-1);
  }

  /** @param {number} distance */
  segmentAt(distance) {
    let low = 0, high = this.x.length - 2;
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (this.along[middle] <= distance) low = middle;
      else high = middle - 1;
    }
    return low;
  }

  // The place this far along, and the heading there.
  /** @param {number} distance */
  at(distance) {
    const { x, y, along } = this, i = this.segmentAt(distance), size = along[i + 1] - along[i] || 1;
    const dx = (x[i + 1] - x[i]) / size, dy = (y[i + 1] - y[i]) / size, past = distance - along[i];
    return { x: x[i] + dx * past, y: y[i] + dy * past, dx, dy };
  }

  /** @param {CanvasPath} path @param {number} until */
  trace(path, until = this.length, from = 0) {
    const { x, y } = this, start = this.at(from), last = this.segmentAt(until), end = this.at(until);
    path.moveTo(start.x, start.y);
    for (let i = this.segmentAt(from) + 1; i <= last; i++) path.lineTo(x[i], y[i]);
    path.lineTo(end.x, end.y);
  }

  // It is `width` wide at symbols of these radii, and has its own width `tails` away from their middles.
  /** @param {number} width @param {number[]} radii @param {number[]} tails */
  narrow(width, radii, tails) {
    this.ends = { width, radii, tails };
  }

  // For the start and for the end: how far along it is narrowest, and how far along it is full. Or null.
  tapers() {
    const { ends, length } = this;
    if (!ends) return [null, null];
    const gentle = 3 * (this.width - ends.width), rims = [ends.radii[0], this.head ? length - this.head.neck : ends.radii[1]];
    const [first, last] = rims.map((rim, end) => [rim, Math.max(ends.tails[end], rim + gentle)].map((far) => Math.min(far, length / 2)));
    return [this.leaves ? first : null, this.arrives ? last.map((far) => length - far) : null];
  }

  /** @param {number} distance */
  widthAt(distance) {
    const shares = this.tapers().map((taper) => (taper ? clamp((distance - taper[0]) / (taper[1] - taper[0]), 0, 1) || 0 : 1));
    return this.ends ? this.ends.width + (this.width - this.ends.width) * Math.min(...shares) : this.width;
  }

  // `width` is its own, or more for a casing.
  /** @param {Context} context @param {string} colour @param {number} width @param {number} until */
  paint(context, colour, width, until = this.length) {
    const [first, last] = this.tapers();
    context.beginPath();
    this.trace(context, last ? last[1] : until, first ? first[1] : 0);
    Object.assign(context, { strokeStyle: colour, fillStyle: colour, lineWidth: width }).stroke();
    if (first) this.fillTaper(context, 0, first, width / this.width);
    if (last) this.fillTaper(context, until, last, width / this.width);
  }

  // As straight pieces with round joints, which hold in a bend that is tighter than the lane is wide.
  /** @param {Context} context @param {number} tip @param {number[]} taper @param {number} growth */
  fillTaper(context, tip, [narrow, full], growth) {
    const isStraight = this.segmentAt(tip) === this.segmentAt(full - Math.sign(full - tip) / 2);
    const distances = [tip, ...(isStraight ? [0, 1] : TAPER).map((share) => narrow + share * (full - narrow))];
    const spots = distances.map((distance) => ({ ...this.at(distance), half: (growth * this.widthAt(distance)) / 2 }));
    context.beginPath();
    for (let i = 1; i < spots.length; i++) {
      const [a, b] = [spots[i - 1], spots[i]], heading = Math.atan2(b.y - a.y, b.x - a.x);
      const x = Math.sin(heading) * a.half, y = -Math.cos(heading) * a.half;
      context.moveTo(a.x + x, a.y + y);
      if (i > 1) context.arc(b.x, b.y, b.half, heading - Math.PI / 2, heading + Math.PI / 2);
      else for (const side of [1, -1]) context.lineTo(b.x + side * x, b.y + side * y);
      context.lineTo(a.x - x, a.y - y);
    }
    context.fill();
  }

  // How far along it is last `radius` away from its own end.
  /** @param {number} radius */
  rim(radius) {
    const x = this.x.at(-1), y = this.y.at(-1);
    let distance = this.length - radius;
    for (let tries = 0; tries < 4 && distance > 0; tries++) {
      const spot = this.at(distance);
      distance -= radius - Math.hypot(spot.x - x, spot.y - y);
    }
    return Math.max(distance, 0);
  }

  /** @param {number} x @param {number} y */
  distanceTo(x, y) {
    let least = Infinity;
    for (let i = 0; i < this.x.length - 1; i++) {
      least = Math.min(least, distanceToSegment(this, i, x, y));
    }
    return least;
  }
}

const SECTION_CELL = 8; // pixels

// Finds the strokes that a short straight line meets.
class Sections {
  /** @param {Stroke[]} strokes @param {View} view */
  constructor(strokes, view) {
    this.columns = Math.ceil(view.width / SECTION_CELL);
    this.rows = Math.ceil(view.height / SECTION_CELL);
    this.cells = Array(this.columns * this.rows);
    this.strokes = strokes;
    this.widest = strokes.at(-1)?.width ?? 0;
    const count = strokes.reduce((sum, { x }) => sum + x.length, 0);
    const segments = (this.segments = new Float64Array(4 * count));
    this.owner = new Int32Array(count);
    this.asked = new Int32Array(count);
    this.question = 0;
    let segment = 0;
    /** @param {number} cell */
    const enter = (cell) => (this.cells[cell] ??= []).push(segment);
    strokes.forEach(({ x, y }, index) => {
      for (let i = 0; i < x.length - 1; i++, segment++) {
        segments[4 * segment] = x[i];
        segments[4 * segment + 1] = y[i];
        segments[4 * segment + 2] = x[i + 1] - x[i];
        segments[4 * segment + 3] = y[i + 1] - y[i];
        this.owner[segment] = index;
        this.eachCell(x[i], y[i], x[i + 1], y[i + 1], enter);
      }
    });
  }

  /** @param {number} ax @param {number} ay @param {number} bx @param {number} by @param {(cell: number) => void} visit @returns {void} */
  eachCell(ax, ay, bx, by, visit) {
    if (ay > by) return this.eachCell(bx, by, ax, ay, visit);
    const slope = (bx - ax) / (by - ay), lastRow = Math.min(by / SECTION_CELL, this.rows - 1);
    for (let row = Math.max(0, Math.floor(ay / SECTION_CELL)); row <= lastRow; row++) {
      const top = row * SECTION_CELL, bottom = top + SECTION_CELL;
      const from = ay >= top ? ax : ax + slope * (top - ay);
      const to = by <= bottom ? bx : ax + slope * (bottom - ay);
      const last = Math.min(Math.max(from, to) / SECTION_CELL, this.columns - 1);
      for (let column = Math.max(0, Math.floor(Math.min(from, to) / SECTION_CELL)); column <= last; column++) {
        visit(row * this.columns + column);
      }
    }
  }

  // Calls visit(stroke, aside, cosine) for each that passes a spot within `reach` on either side.
  // `aside` is positive towards (-dy, dx), and `cosine` is of the angle between the headings.
  /** @param {Spot} spot @param {number} reach @param {(stroke: Stroke, aside: number, cosine: number) => void} visit */
  across({ x, y, dx, dy }, reach, visit) {
    const { segments, asked } = this, question = ++this.question;
    this.eachCell(x + dy * reach, y - dx * reach, x - dy * reach, y + dx * reach, (cell) => {
      const members = this.cells[cell];
      for (let m = 0; members && m < members.length; m++) {
        const segment = members[m], i = 4 * segment;
        if (asked[segment] === question) continue;
        asked[segment] = question;
        const ax = segments[i] - x, ay = segments[i + 1] - y, sx = segments[i + 2], sy = segments[i + 3];
        const before = ax * dx + ay * dy, forward = sx * dx + sy * dy;
        if (before > 0 === before + forward > 0) continue;
        const aside = ay * dx - ax * dy - ((sy * dx - sx * dy) * before) / forward;
        if (Math.abs(aside) > reach) continue;
        visit(this.strokes[this.owner[segment]], aside, forward / Math.sqrt(sx * sx + sy * sy));
      }
    });
  }
}
