// Direction marks, by the same rules as print/direction.py: a lane wide enough carries its own
// arrowheads, and thinner lanes that run together share one mark.

const OWN_ARROW_PIXELS = 4;
const CELL = 7;
const MARK_SPACING = 95;

function arrowhead(context, x, y, dx, dy, size, outline) {
  context.beginPath();
  context.moveTo(x + dx * size, y + dy * size);
  context.lineTo(x - (dx * 0.7 + dy * 0.7) * size, y - (dy * 0.7 - dx * 0.7) * size);
  context.lineTo(x - dx * 0.5 * size, y - dy * 0.5 * size);
  context.lineTo(x - (dx * 0.7 - dy * 0.7) * size, y - (dy * 0.7 + dx * 0.7) * size);
  context.closePath();
  if (outline) context.stroke();
  context.fill();
}

function* paintDirection(context, view, lanes, runs, theme) {
  const columns = Math.ceil(view.width / CELL) + 2, rows = Math.ceil(view.height / CELL) + 2;
  const [weight, sumX, sumY, forwardX, forwardY, axisX, axisY] =
    Array.from({ length: 7 }, () => new Float32Array(columns * rows));
  Object.assign(context, {
    lineJoin: "round", lineWidth: 1.5, fillStyle: theme.paper, strokeStyle: theme.text,
  });
  let done = 0;
  for (const run of runs) {
    const width = lanes.pixels(run.flow, (run.first + run.last) >> 1, run.copy);
    if (width >= OWN_ARROW_PIXELS) {
      const size = Math.min(0.62 * width, 2 + 0.35 * width);
      lanes.walk(run, 220 + 4 * width, (x, y, dx, dy) => arrowhead(context, x, y, dx, dy, size));
    }
    // Wide lanes count against a shared mark, which would contradict their own.
    const share = lanes.weight(run.flow) || 1e-9, votes = width < OWN_ARROW_PIXELS ? share : 0;
    lanes.walk(run, CELL, (x, y, dx, dy) => {
      const cell = (Math.floor(y / CELL) + 1) * columns + Math.floor(x / CELL) + 1;
      weight[cell] += share;
      sumX[cell] += share * x;
      sumY[cell] += share * y;
      forwardX[cell] += votes * dx;
      forwardY[cell] += votes * dy;
      axisX[cell] += votes * (dx * dx - dy * dy); // the doubled angle is the same both ways
      axisY[cell] += votes * 2 * dx * dy;
    });
    if (++done % 400 === 0) yield;
  }

  const around = (grid, cell) => {
    let sum = 0;
    for (let i = cell - columns; i <= cell + columns; i += columns) {
      sum += (grid[i - 1] || 0) + grid[i] + (grid[i + 1] || 0);
    }
    return sum;
  };
  const cells = [];
  weight.forEach((value, cell) => {
    if (!value) return;
    const alignment = Math.hypot(around(axisX, cell), around(axisY, cell)) / around(weight, cell);
    if (alignment > 0.96) cells.push(cell);
  });
  cells.sort((a, b) => weight[b] - weight[a]);
  yield;

  const marks = [];
  for (const cell of cells) {
    if (weight[cell] < 0.02 * weight[cells[0]]) break;
    const x = sumX[cell] / weight[cell], y = sumY[cell] / weight[cell];
    const angle = Math.atan2(around(axisY, cell), around(axisX, cell)) / 2;
    const dx = Math.cos(angle), dy = Math.sin(angle);
    const net = (around(forwardX, cell) * dx + around(forwardY, cell) * dy) / around(weight, cell);
    const twoWay = Math.abs(net) < 1 / 3, spacing = MARK_SPACING * (twoWay ? 2 : 1);
    if (marks.some((mark) => (mark.x - x) ** 2 + (mark.y - y) ** 2 < spacing ** 2)) continue;
    marks.push({ x, y });
    for (const sign of twoWay ? [1, -1] : [Math.sign(net)]) {
      const shift = twoWay ? 3.9 * sign : 0;
      arrowhead(context, x + shift * dx, y + shift * dy, sign * dx, sign * dy, twoWay ? 3.4 : 4.5, true);
    }
  }
}
