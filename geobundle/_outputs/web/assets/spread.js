// When few flows are shown, they are widened and moved aside until they lie side by side again.
// Each keeps its route and its place in the order, which are read off the lanes themselves.

const FEW_FLOWS = 700;
const WIDEST_SPREAD_LANE = 1 / 55, WIDEST_FAN = 1 / 2.8, MOST_INK = 0.09; // of the window
const LEAST_GAIN = 1.25;
const SPREAD_STEP = 4; // pixels
const SPREAD_GAP = 0.12; // of a lane's width

// Pixels to a unit of width at which these flows fill the window well.
/** @param {Lanes} lanes @param {number[]} flows @param {number} scale @param {L.Point} size */
function roomyUnit(lanes, flows, scale, size) {
  const side = Math.sqrt(size.x * size.y), { boxes } = lanes.paths, fans = new Map();
  let widest = 0, ink = 0;
  for (const flow of flows) {
    const width = lanes.widths[flow], i = 4 * lanes.path[flow];
    widest = Math.max(widest, width);
    ink += width * Math.min(Math.hypot(boxes[i + 2] - boxes[i], boxes[i + 3] - boxes[i + 1]) * scale, side / 2);
    for (const end of [lanes.origin[flow], lanes.destination[flow]]) fans.set(end, (fans.get(end) ?? 0) + width);
  }
  const fan = Math.max(0, ...fans.values());
  return side * Math.min(WIDEST_SPREAD_LANE / widest, WIDEST_FAN / fan, (MOST_INK * side) / ink);
}

/** @param {Stroke[]} strokes @param {View} view */
function* spreadOut(strokes, view) {
  const sections = new Sections(strokes, view), spread = [];
  const reach = clamp(strokes.reduce((sum, { width }) => sum + width, 0) / 2, 8, 56);
  let done = 0;
  for (const stroke of strokes) {
    const spots = samplesOf(stroke, view);
    let shift = 0;
    const shifts = spots.map((spot, i) => (i % 3 ? shift : (shift = shiftAt(spot, stroke, sections, reach))));
    spread.push(shifted(stroke, spots, shifts));
    if ((done += spots.length) > 1000) yield (done = 0);
  }
  return spread;
}

// Evenly spaced on the canvas, and ever sparser beyond it.
/** @param {Stroke} stroke @param {View} view */
function samplesOf(stroke, { width, height }) {
  const spots = [], step = stroke.length / Math.max(2, Math.round(stroke.length / SPREAD_STEP));
  for (let distance = 0; distance < stroke.length - step / 2;) {
    const spot = stroke.at(distance), { x, y } = spot;
    spots.push(Object.assign(spot, { distance }));
    distance += Math.max(step, (Math.max(-x, -y, x - width, y - height) - 60) / 2);
  }
  spots.push({ ...stroke.at(stroke.length), distance: stroke.length });
  return spots;
}

// How far aside a lane must go at a spot, if all that run beside it move as little as they can.
/** @param {Spot} spot @param {Stroke} own @param {Sections} sections @param {number} reach */
function shiftAt(spot, own, sections, reach) {
  /** @param {Stroke} stroke */
  const room = ({ width }) => width * (1 + SPREAD_GAP), self = { aside: 0, room: room(own), middle: 0 }, row = [self];
  sections.across(spot, reach, (other, aside, cosine) => {
    const share = clamp((Math.abs(cosine) - 0.8) / 0.15, 0, 1); // a lane that crosses takes no room
    if (other === own || !share) return;
    // Lanes on the very same line take sides by their numbers, whichever way they run.
    const tie = 1e-7 * (other.flow - own.flow) * (cosine < 0 && other.flow < own.flow ? -1 : 1);
    row.push({ aside: aside + tie, room: share * room(other), middle: 0 });
  });
  if (row.length === 1) return 0;
  row.sort((a, b) => a.aside - b.aside);
  // Neighbours that overlap are pooled into a block, which is centred on where its lanes were.
  const blocks = [];
  let packed = 0;
  for (const [index, lane] of row.entries()) {
    lane.middle = packed + lane.room / 2;
    packed += lane.room;
    const weight = lane.room + 1e-9, block = { first: index, weight, start: lane.aside - lane.middle };
    while (blocks.length && blocks.at(-1).start > block.start) {
      const before = blocks.pop();
      block.weight += before.weight;
      block.start += ((before.start - block.start) * before.weight) / block.weight;
      block.first = before.first;
    }
    blocks.push(block);
  }
  const index = row.indexOf(self);
  return blocks.findLast(({ first }) => first <= index).start + self.middle;
}

// Twice a running mean, over a window that shrinks towards the ends so that they stay put.
/** @param {number[]} values @param {number} radius @returns {number[]} */
function smoothed(values, radius, rounds = 2) {
  const sums = [0], last = values.length - 1;
  for (const value of values) sums.push(sums.at(-1) + value);
  const means = values.map((_, i) => {
    const half = Math.min(radius, i, last - i);
    return (sums[i + half + 1] - sums[i - half]) / (2 * half + 1);
  });
  return rounds > 1 ? smoothed(means, radius, rounds - 1) : means;
}

/** @param {Stroke} stroke @param {Spot[]} spots @param {number[]} shifts */
function shifted(stroke, spots, shifts) {
  const moves = spots.map(({ dx, dy, distance }, i) => {
    // A lane comes back to its own line in time to meet its nodes.
    const toEnd = Math.min(stroke.leaves ? distance : Infinity, stroke.arrives ? stroke.length - distance : Infinity);
    const shift = clamp(shifts[i], -0.75 * toEnd, 0.75 * toEnd);
    return [-dy * shift, dx * shift];
  });
  const [x, y] = [0, 1].map((axis) => {
    const aside = smoothed(moves.map((move) => move[axis]), 5);
    return smoothed(spots.map((spot, i) => (axis ? spot.y : spot.x) + aside[i]), 2);
  });
  return new Stroke(x, y, stroke);
}
