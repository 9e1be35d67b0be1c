// Labels for the busiest nodes in view, placed where they hide little and collide with nothing.

const LABEL_FONT = "600 12px system-ui, sans-serif";
const INK_CELL = 4; // pixels
const INK_SAMPLE = 3000; // flows, which stand for all when there are more
const MOST_HIDDEN = 220; // square pixels of ink under a label that was not asked for
const FEWEST_LABELS = 8, ALWAYS_LABELLED = 3;

// The area that lanes cover in each cell of a grid over the view.
class Ink {
  constructor(view) {
    this.view = view;
    this.columns = Math.ceil(view.width / INK_CELL);
    this.cells = new Float32Array(this.columns * Math.ceil(view.height / INK_CELL));
  }

  *lay(lanes, flows) {
    const stride = Math.ceil(flows.length / INK_SAMPLE);
    let done = 0;
    for (const run of lanes.runs(flows.filter((_, i) => i % stride === 0), this.view)) {
      lanes.walk(run, INK_CELL, (x, y, dx, dy, vertex) => {
        const width = Math.max(lanes.pixels(run.flow, vertex, run.copy), 0.15);
        const strips = Math.ceil(width / INK_CELL), area = (stride * INK_CELL * width) / strips;
        for (let strip = (1 - strips) / 2; strip < strips / 2; strip++) {
          this.cells[this.cell(x - dy * strip * INK_CELL, y + dx * strip * INK_CELL)] += area;
        }
      });
      if (++done % 300 === 0) yield;
    }
  }

  cell(x, y) {
    const { width, height } = this.view;
    return Math.floor(clamp(y, 0, height - 1) / INK_CELL) * this.columns +
      Math.floor(clamp(x, 0, width - 1) / INK_CELL);
  }

  under([left, top, right, bottom]) {
    let sum = 0;
    for (let y = top + INK_CELL; y <= bottom - INK_CELL; y += INK_CELL) {
      for (let x = left + INK_CELL; x <= right - INK_CELL; x += INK_CELL) {
        sum += Math.min(this.cells[this.cell(x, y)], INK_CELL ** 2);
      }
    }
    return sum;
  }
}

// `most` is the number of labels that was asked for, or null.
function paintLabels(context, view, named, most, ink, theme) {
  Object.assign(context, {
    font: LABEL_FONT, textBaseline: "middle", lineWidth: 3.5,
    strokeStyle: theme.paper, fillStyle: theme.text,
  });
  const { pad } = view, right = view.width - pad.x, bottom = view.height - pad.y;
  const shows = (box) => box[0] > pad.x && box[1] > pad.y && box[2] < right && box[3] < bottom;
  const spots = named.filter(({ text, x, y }) => text && shows([x, y, x, y]));
  const room = most ?? roomForLabels(spots), sparing = most === null && spots.length > FEWEST_LABELS;
  // The nodes that may yet be labelled must stay in sight.
  const dots = spots.slice(0, room).map(({ x, y }) => [x - 3, y - 3, x + 3, y + 3]), taken = [];
  for (const [rank, { text, x, y, radius }] of spots.slice(0, 4 * room).entries()) {
    if (taken.length === room) break;
    if (taken.some((other) => touches(other, 0, [x, y, x, y]))) continue;
    const others = [...taken, ...dots.filter((dot) => dot[0] !== x - 3 || dot[1] !== y - 3)];
    const [best] = labelBoxes(x, y, radius, context.measureText(text).width)
      .filter((box) => shows(box) && !others.some((other) => touches(other, 0, box)))
      .map((box) => ({ box, hidden: ink.under(box) }))
      .sort((a, b) => a.hidden - b.hidden);
    if (!best || (sparing && rank >= ALWAYS_LABELLED && best.hidden > MOST_HIDDEN)) continue;
    taken.push(best.box);
    if (radius < 3.5) { // in a crowd of small nodes, a dark dot shows which one is meant
      context.beginPath();
      context.arc(x, y, 2.6, 0, 2 * Math.PI);
      context.stroke();
      context.fill();
    }
    context.strokeText(text, best.box[0] + 3, best.box[1] + 8);
    context.fillText(text, best.box[0] + 3, best.box[1] + 8);
  }
}

// Inside the node if it fits there, else all round it.
function labelBoxes(x, y, radius, width) {
  const sides = radius > 0.7 * width ? [[0, 0]] :
    [[1, 0], [-1, 0], [0, -1], [0, 1], [1, -1], [-1, -1], [1, 1], [-1, 1]];
  return sides.map(([across, down]) => {
    const gap = (radius + 1) / (Math.hypot(across, down) || 1), half = width / 2 + 3;
    const cx = x + across * (gap + half), cy = y + down * (gap + 8);
    return [cx - half, cy - 8, cx + half, cy + 8];
  });
}

// As many as cover a small share of the area that the nodes span.
function roomForLabels(spots) {
  if (spots.length <= 2 * FEWEST_LABELS) return spots.length;
  const span = (axis) => spots.reduce((most, spot) => Math.max(most, spot[axis]), 0) -
    spots.reduce((least, spot) => Math.min(least, spot[axis]), Infinity);
  let letters = (0.02 * span("x") * span("y")) / 90;
  return clamp(spots.filter(({ text }) => (letters -= text.length + 1) > 0).length, FEWEST_LABELS, 40);
}
