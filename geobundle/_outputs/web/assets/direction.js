// Direction: a head at each lane's destination, and chevrons on lanes and one-way trunks that cannot
// show one. The steps are those of design/arrows.py and design/chevrons.py, in pixels.

// A size that is so many points, and a multiple of the lane's width.
/** @param {number[]} rule @param {number} width */
function sizeBy(rule, width) {
  return rule[0] * POINT + rule[1] * width;
}

/** @param {Spot} spot @param {number} aside */
function beside({ x, y, dx, dy }, aside) {
  return [x - dy * aside, y + dx * aside];
}

// The room on each side of a stroke at a spot, as far as `reach`.
/** @param {Stroke} stroke @param {Spot} spot @param {number} reach @param {Sections} sections */
function freeBeside(stroke, spot, reach, sections) {
  const free = [reach, reach];
  sections.across(spot, (stroke.width + sections.widest) / 2 + reach, (other, aside) => {
    if (other === stroke || other.width <= HEAD.slight * stroke.width) return;
    const side = Number(aside > 0);
    free[side] = Math.min(free[side], Math.abs(aside) - (stroke.width + other.width) / 2);
  });
  return free;
}

// Gives the strokes that can be told apart a `head`, and a `waymark` where that is easily missed.
/** @param {Stroke[]} strokes @param {View} view @param {(flow: number) => number} radiusAtEnd @param {number} laneCount */
function addHeads(strokes, view, radiusAtEnd, laneCount) {
  const sections = new Sections(strokes, view), arriving = strokes.filter(({ arrives }) => arrives);
  const rims = arriving.map((stroke) => stroke.rim(radiusAtEnd(stroke.flow)));
  for (const [i, stroke] of arriving.entries()) stroke.head = headOf(stroke, rims[i], sections);
  if (laneCount > WAYMARK.most_lanes) return;
  /** @param {Stroke} stroke */
  const lacks = (stroke) => !stroke.head?.isPlain && stroke.width < WAYMARK.widest * POINT;
  const thinnest = arriving.filter(lacks).length > WAYMARK.few ? WAYMARK.thinnest * POINT : 0;
  for (const [i, stroke] of arriving.entries()) {
    if (lacks(stroke) && stroke.width >= thinnest) stroke.waymark = waymarkOf(stroke, rims[i], sections);
  }
}

// Its corners from one side of its neck to the other, and where it begins. Where a neighbour leaves no room for a barb, the
// lane narrows behind its head instead.
/** @param {Stroke} stroke @param {number} rim @param {Sections} sections */
function headOf(stroke, rim, sections) {
  const { width } = stroke, tapers = width >= HEAD.narrowest_tapered * POINT, length = sizeBy(HEAD_LENGTH, width);
  const end = (tapers ? clearEnd(stroke, rim, sections) : rim) - HEAD.tip_gap * POINT;
  if (end < POINT) return null;
  const shortened = Math.min(1, (MOST_OF_LANE * end) / length);
  const neck = end - length * shortened, barb = sizeBy(BARB, width) * shortened, base = stroke.at(neck);
  const [left, right] = freeBeside(stroke, base, 2 * barb + POINT, sections)
    .map((room) => clamp(room / 2 - HEAD.clearance * POINT, 0, barb));
  if (width + left + right < HEAD.narrowest * POINT) return null;
  const lean = ((left - right) / barb) * HEAD.lean[Number(tapers)] * width;
  const back = Math.max(neck - HEAD.taper_length * (end - neck), neck / 2);
  const narrows = tapers && Math.min(left, right) < barb && !isCrossed(stroke, back - sections.widest / 2, neck, sections);
  const start = narrows ? back : neck;
  /** @param {number} side @param {number} reach */
  const flank = (side, reach) => {
    const cut = Math.min(HEAD.taper_depth * width * (1 - reach / barb), HEAD.steepest_taper * (neck - start));
    /** @param {number} share */
    const edge = (share) => beside(stroke.at(start + share * (neck - start)), side * (width / 2 - cut * share ** HEAD.taper_power));
    return [...(narrows ? TAPER.map(edge) : []), beside(base, side * (width / 2 + reach))];
  };
  const tip = beside({ ...stroke.at(end), dx: base.dx, dy: base.dy }, lean), corners = [...flank(-1, left), tip, ...flank(1, right).reverse()];
  return { neck: start, tip, corners, isPlain: left + right >= HEAD.plain_barbs * barb };
}

// Whether a lane that lies above crosses this stretch, over which a head's neck would be drawn.
/** @param {Stroke} stroke @param {number} from @param {number} to @param {Sections} sections */
function isCrossed(stroke, from, to, sections) {
  const a = stroke.at(Math.max(from, 0)), b = stroke.at(to), chord = Math.hypot(b.x - a.x, b.y - a.y) || 1;
  const middle = { x: (a.x + b.x) / 2, y: (a.y + b.y) / 2, dx: (b.y - a.y) / chord, dy: (a.x - b.x) / chord };
  let crossed = false;
  sections.across(middle, chord / 2, (other, _, sine) => {
    crossed ||= other.flow > stroke.flow && 1 - sine ** 2 < HEAD.parallel ** 2;
  });
  return crossed;
}

// Where a lane stops for its head to be clear of wider lanes alongside; 0 if they hide it.
/** @param {Stroke} stroke @param {number} rim @param {Sections} sections */
function clearEnd(stroke, rim, sections) {
  const { width } = stroke, length = sizeBy(HEAD_LENGTH, width);
  /** @param {number} end */
  const covered = (end) => {
    let most = 0;
    sections.across(stroke.at(Math.max(end - length, 0)), (width + sections.widest) / 2, (other, aside, cosine) => {
      if (other.flow > stroke.flow && Math.abs(cosine) > HEAD.alongside) most = Math.max(most, (width + other.width) / 2 - Math.abs(aside));
    });
    return most / width;
  };
  const clear = HEAD.setbacks.map((heads) => rim - heads * length)
    .find((end) => rim - end <= HEAD.most_set_back * rim && covered(end) < HEAD.clear_enough);
  return clear ?? (covered(rim) > HEAD.hidden ? 0 : rim);
}

// The corners of a head along the way, as near the destination as the lane runs alone.
/** @param {Stroke} stroke @param {number} end @param {Sections} sections */
function waymarkOf(stroke, end, sections) {
  const length = sizeBy(HEAD_LENGTH, stroke.width), barb = sizeBy(BARB, stroke.width), reach = stroke.width / 2 + barb;
  for (const share of end > WAYMARK.shortest * length ? WAYMARK.spots : []) {
    const [base, tip] = [0, length].map((ahead) => stroke.at(share * (end - length) + ahead));
    const chord = Math.hypot(tip.x - base.x, tip.y - base.y);
    for (const spot of [base, tip]) Object.assign(spot, { dx: (tip.x - base.x) / chord, dy: (tip.y - base.y) / chord });
    const room = Math.min(...[base, tip].flatMap((spot) => freeBeside(stroke, spot, 2 * barb, sections)));
    if (room > WAYMARK.room * barb) return [[tip.x, tip.y], beside(base, reach), beside(base, -reach)];
  }
  return null;
}

/** @param {Context} context @param {number[][]} corners */
function fillCorners(context, corners) {
  context.beginPath();
  for (const [x, y] of corners) context.lineTo(x, y);
  context.closePath();
  context.fill();
}

/** @param {Context} context @param {Spot} spot @param {number} size */
function chevron(context, { x, y, dx, dy }, size) {
  fillCorners(context, CHEVRONS.shape.map(([u, v]) => [x + (u * dx - v * dy) * size, y + (u * dy + v * dx) * size]));
}

// Calls visit(spot, distance) every `spacing` pixels of a stroke that are on the canvas.
/** @param {Stroke} stroke @param {View} view @param {number} spacing @param {(spot: Spot, distance: number) => void} visit */
function walk(stroke, { width, height }, spacing, visit) {
  let distance = spacing * (0.3 + 0.5 * ((stroke.flow * 0.618034) % 1));
  while (distance < stroke.length) {
    const spot = stroke.at(distance), beyond = Math.max(-spot.x, -spot.y, spot.x - width, spot.y - height);
    if (beyond < 0) visit(spot, distance);
    distance += spacing * Math.max(1, Math.floor(beyond / spacing));
  }
}

/** @param {Stroke} stroke @param {View} view */
function showsHead({ head }, view) {
  return Boolean(head) && touches(windowOf(view), 0, [...head.tip, ...head.tip]);
}

// To be painted with the lane, or they would seem to belong to another that lies above it.
/** @param {Context} context @param {View} view @param {Stroke} stroke @param {Theme} theme */
function paintOwnChevrons(context, view, stroke, theme) {
  const narrowest = CHEVRON_WIDTH * POINT;
  if (stroke.width < narrowest || (showsHead(stroke, view) && (stroke.head.isPlain || stroke.waymark))) return;
  context.fillStyle = theme.paper;
  walk(stroke, view, sizeBy(CHEVRONS.spacing, stroke.width), (spot, distance) => {
    const width = stroke.widthAt(distance), size = Math.min(CHEVRONS.most_reach * width, sizeBy(CHEVRONS.reach, width));
    if (width >= narrowest && distance + width < (stroke.head?.neck ?? Infinity)) chevron(context, spot, size);
  });
}

// A stroke may stand for `count` lanes. Returns whether any lanes share a chevron.
/** @param {Context} context @param {View} view @param {Stroke[]} strokes @param {Theme} theme @returns {Steps<boolean>} */
function* paintSharedChevrons(context, view, strokes, theme) {
  const cellSize = CHEVRONS.cell * POINT, narrowest = CHEVRON_WIDTH * POINT;
  const columns = Math.ceil(view.width / cellSize) + 2, rows = Math.ceil(view.height / cellSize) + 2;
  const [weight, sumX, sumY, forwardX, forwardY, axisX, axisY] =
    Array.from({ length: 7 }, () => new Float32Array(columns * rows));
  context.fillStyle = theme.paper;
  let done = 0, anyMarked = false;
  for (const stroke of strokes) {
    const { width, count } = stroke, headed = showsHead(stroke, view);
    // Lanes with marks of their own count against a shared one, which might contradict them.
    const share = width * count, votes = headed || width >= narrowest ? 0 : share;
    anyMarked ||= !votes;
    walk(stroke, view, cellSize, ({ x, y, dx, dy }) => {
      const cell = (Math.floor(y / cellSize) + 1) * columns + Math.floor(x / cellSize) + 1;
      weight[cell] += share;
      sumX[cell] += share * x;
      sumY[cell] += share * y;
      forwardX[cell] += votes * dx;
      forwardY[cell] += votes * dy;
      axisX[cell] += votes * (dx * dx - dy * dy); // the doubled angle is the same both ways
      axisY[cell] += votes * 2 * dx * dy;
    });
    if (++done % 200 === 0) yield;
  }

  /** @param {Float32Array} grid @param {number} cell */
  const around = (grid, cell, reach = 1) => {
    let sum = 0;
    for (let row = -reach; row <= reach; row++) {
      for (let i = -reach; i <= reach; i++) sum += grid[cell + row * columns + i] || 0;
    }
    return sum;
  };
  /** @type {(Spot & {total: number})[]} */
  const found = [];
  weight.forEach((own, cell) => {
    const total = own && around(weight, cell);
    if (total < 3 * narrowest || 9 * own < total) return;
    const dx = around(forwardX, cell), dy = around(forwardY, cell), drift = Math.hypot(dx, dy);
    if (drift < CHEVRONS.lead * total || Math.hypot(around(axisX, cell), around(axisY, cell)) < CHEVRONS.aligned * total) return;
    // One side of a wide trunk may go one way, and the other side the other.
    if (Math.hypot(around(forwardX, cell, 3), around(forwardY, cell, 3)) < CHEVRONS.lead * around(weight, cell, 3)) return;
    const x = around(sumX, cell) / total, y = around(sumY, cell) / total;
    found.push({ x, y, dx: dx / drift, dy: dy / drift, total });
  });
  /** @type {typeof found} */
  const marks = [];
  for (const spot of found.sort((a, b) => b.total - a.total)) {
    if (marks.every(({ x, y }) => Math.hypot(x - spot.x, y - spot.y) >= CHEVRONS.shared_spacing * POINT)) marks.push(spot);
  }
  if (marks.length < (anyMarked ? CHEVRONS.fewest_shared : 1)) return false;
  for (const mark of marks) chevron(context, mark, Math.min((CHEVRONS.shared_growth * mark.total) / 9, CHEVRONS.shared_reach * POINT));
  return true;
}
