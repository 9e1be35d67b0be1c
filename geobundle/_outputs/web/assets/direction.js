// Direction, by the rules of design/arrows.py and print/direction.py: a head at each lane's
// destination, and chevrons on lanes and one-way trunks that cannot show one. Sizes are in pixels.

const NARROWEST_HEAD = 2.1, CHEVRON_WIDTH = 3.5;
const MOST_WAYMARKED = 600, WIDEST_WAYMARKED = 6; // lanes in view; a wider lane holds a chevron plainly
const NARROWEST_TAPERED = 2.4, TAPER = [0, 0.2, 0.4, 0.6, 0.8, 1], SETBACKS = [0, 0.5, 1, 1.5, 2, 2.5, 3];
const CELL = 6, MARK_SPACING = 95;

// Gives the strokes that can be told apart a `head`: its corners from the tip, and where it begins.
// Where a neighbour leaves no room for a barb, the lane narrows behind its head instead.
function addHeads(strokes, view, radiusAtEnd, laneCount) {
  const sections = new Sections(strokes, view), widest = strokes.at(-1)?.width ?? 0;
  const freeBeside = (stroke, spot, reach) => {
    const free = [Infinity, Infinity];
    sections.across(spot, (stroke.width + widest) / 2 + reach, (other, aside) => {
      const side = Number(aside > 0);
      if (other !== stroke && other.width > 0.22 * stroke.width) free[side] = Math.min(free[side], Math.abs(aside) - (stroke.width + other.width) / 2);
    });
    return free;
  };
  for (const stroke of strokes) {
    if (!stroke.arrives) continue;
    const { width } = stroke, tapers = width >= NARROWEST_TAPERED, rim = stroke.rim(radiusAtEnd(stroke.flow)) - 0.8;
    const end = tapers ? clearEnd(stroke, rim, sections, widest) : rim;
    if (end < 3) continue;
    const shortened = Math.min(1, (0.5 * end) / (4 + 1.1 * width));
    const neck = end - (4 + 1.1 * width) * shortened, barb = (1.4 + 0.33 * width) * shortened;
    const base = stroke.at(neck), tip = stroke.at(end);
    const [left, right] = freeBeside(stroke, base, 2 * barb + 1).map((room) => clamp(room / 2 - 0.25, 0, barb));
    stroke.isHemmedIn = left + right < 0.8 * barb;
    if (stroke.isHemmedIn && width < WIDEST_WAYMARKED && laneCount <= MOST_WAYMARKED) {
      stroke.waymark = waymarkOf(stroke, end, freeBeside);
    }
    if (width + left + right < NARROWEST_HEAD) continue;
    const beside = ({ x, y, dx, dy }, aside) => [x - dy * aside, y + dx * aside];
    const lean = ((left - right) / barb) * (tapers ? 0.1 : 0.3) * width;
    const back = Math.max(neck - 1.5 * (end - neck), neck / 2);
    const narrows = tapers && Math.min(left, right) < barb && !isCrossed(stroke, back - widest / 2, neck, sections);
    const start = narrows ? back : neck;
    const cut = (reach) => Math.min(0.28 * width * (1 - reach / barb), 0.2 * (neck - start));
    const flank = (side, reach) => [
      ...TAPER.filter(() => narrows).map((share) =>
        beside(stroke.at(start + share * (neck - start)), side * (width / 2 - cut(reach) * share ** 1.5))),
      beside(base, side * (width / 2 + reach)),
    ];
    stroke.head = { neck: start, corners: [beside(tip, lean), ...flank(-1, left).reverse(), ...flank(1, right)] };
  }
}

// Whether a wider lane crosses this stretch, over which a head's neck would be drawn.
function isCrossed(stroke, from, to, sections) {
  const { x, y, dx, dy } = stroke.at(Math.max((from + to) / 2, 0));
  let crossed = false;
  sections.across({ x, y, dx: dy, dy: -dx }, (to - from) / 2, (other, _, sine) => {
    crossed ||= other.width > stroke.width && Math.abs(sine) > 0.24;
  });
  return crossed;
}

// Where a lane stops for its head to be clear of wider lanes alongside; 0 if they hide it.
function clearEnd(stroke, rim, sections, widest) {
  const { width } = stroke, length = 4 + 1.1 * width;
  const covered = (end) => {
    let most = 0;
    sections.across(stroke.at(Math.max(end - length, 0)), (width + widest) / 2, (other, aside, cosine) => {
      if (other.width > width && Math.abs(cosine) > 0.8) most = Math.max(most, (width + other.width) / 2 - Math.abs(aside));
    });
    return most / width;
  };
  const clear = SETBACKS.map((heads) => rim - heads * length).find((end) => end >= 0.8 * rim && covered(end) < 0.2);
  return clear ?? (covered(rim) > 0.7 ? 0 : rim);
}

// The corners of a head along the way, as near the destination as the lane runs alone.
function waymarkOf(stroke, end, freeBeside) {
  const length = 4 + 1.1 * stroke.width, barb = 1.4 + 0.33 * stroke.width, reach = stroke.width / 2 + barb;
  for (let share = 0.75; share > 0.1 && end > 4 * length; share -= 0.04) {
    const [base, tip] = [0, length].map((ahead) => stroke.at(share * (end - length) + ahead));
    if (Math.min(...[base, tip].flatMap((spot) => freeBeside(stroke, spot, 2 * barb))) < 1.3 * barb) continue;
    return [[tip.x, tip.y], ...[reach, -reach].map((aside) => [base.x - base.dy * aside, base.y + base.dx * aside])];
  }
}

function fillCorners(context, corners) {
  context.beginPath();
  for (const corner of corners) context.lineTo(...corner);
  context.closePath();
  context.fill();
}

function chevron(context, { x, y, dx, dy }, size) {
  const shape = [[0.8, 0], [-0.7, 0.75], [-0.25, 0], [-0.7, -0.75]];
  fillCorners(context, shape.map(([u, v]) => [x + (u * dx - v * dy) * size, y + (u * dy + v * dx) * size]));
}

// Calls visit(spot, distance) every `spacing` pixels of a stroke that are on the canvas.
function walk(stroke, { width, height }, spacing, visit) {
  let distance = spacing * (0.3 + 0.5 * ((stroke.flow * 0.618034) % 1));
  while (distance < stroke.length) {
    const spot = stroke.at(distance), beyond = Math.max(-spot.x, -spot.y, spot.x - width, spot.y - height);
    if (beyond < 0) visit(spot, distance);
    distance += spacing * Math.max(1, Math.floor(beyond / spacing));
  }
}

// A stroke may stand for `count` lanes. Returns whether any lanes share a chevron.
function* paintChevrons(context, view, strokes, theme) {
  const columns = Math.ceil(view.width / CELL) + 2, rows = Math.ceil(view.height / CELL) + 2;
  const [weight, sumX, sumY, forwardX, forwardY, axisX, axisY] =
    Array.from({ length: 7 }, () => new Float32Array(columns * rows));
  context.fillStyle = theme.paper;
  let done = 0, anyMarked = false;
  for (const stroke of strokes) {
    const { width, count = 1 } = stroke, [tipX, tipY] = stroke.head?.corners[0] ?? [];
    const headed = touches(windowOf(view), 0, [tipX, tipY, tipX, tipY]);
    if ((!headed || (stroke.isHemmedIn && !stroke.waymark)) && width >= CHEVRON_WIDTH) {
      const size = Math.min(0.55 * width, 1.3 + 0.3 * width);
      walk(stroke, view, 170 + 4 * width, (spot, distance) => {
        if (distance + width < (stroke.head?.neck ?? Infinity)) chevron(context, spot, size);
      });
    }
    // Lanes with marks of their own count against a shared one, which might contradict them.
    const share = width * count, votes = headed || width >= CHEVRON_WIDTH ? 0 : share;
    anyMarked ||= !votes;
    walk(stroke, view, CELL, ({ x, y, dx, dy }) => {
      const cell = (Math.floor(y / CELL) + 1) * columns + Math.floor(x / CELL) + 1;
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

  const around = (grid, cell, reach = 1) => {
    let sum = 0;
    for (let row = -reach; row <= reach; row++) {
      for (let i = -reach; i <= reach; i++) sum += grid[cell + row * columns + i] || 0;
    }
    return sum;
  };
  const found = [];
  weight.forEach((own, cell) => {
    const total = own && around(weight, cell);
    if (total < 3 * CHEVRON_WIDTH || 9 * own < total) return;
    const dx = around(forwardX, cell), dy = around(forwardY, cell), drift = Math.hypot(dx, dy);
    if (drift < total / 3 || Math.hypot(around(axisX, cell), around(axisY, cell)) < 0.9 * total) return;
    // One side of a wide trunk may go one way, and the other side the other.
    if (Math.hypot(around(forwardX, cell, 3), around(forwardY, cell, 3)) < around(weight, cell, 3) / 3) return;
    const x = around(sumX, cell) / total, y = around(sumY, cell) / total;
    found.push({ x, y, dx: dx / drift, dy: dy / drift, total });
  });
  const marks = [];
  for (const spot of found.sort((a, b) => b.total - a.total)) {
    if (marks.every(({ x, y }) => Math.hypot(x - spot.x, y - spot.y) >= MARK_SPACING)) marks.push(spot);
  }
  if (marks.length < (anyMarked ? 4 : 1)) return false;
  for (const mark of marks) chevron(context, mark, Math.min(0.18 * mark.total, 3.6));
  return true;
}
