// Text on the map: stand-ins for far places, the largest flows' weights or the routes' numbers, and names.
// Each is put where it hides little, and collides with no other and with no control.

const INK_CELL = 3; // pixels
const MOST_LABELS = 300, MOST_TRIED = 600;
const MOST_EXITS = 8, MOST_LEAVING = 150, MOST_ROUTE_NUMBERS = 60;
const MOST_HIDDEN = 8; // pixels of a lesser label's length that may be ink
const AROUND = [[1, 0], [-1, 0], [0, -1], [0, 1], [1, -1], [-1, -1], [1, 1], [-1, 1]];

// The colour for text on this one: see readable_on() in symbols.py.
/** @param {string} colour @param {Themed<Theme>} themes */
function readableOn(colour, { light }) {
  const [red, green, blue] = channelsOf(colour).map((value) => (value / 255) ** 2.2);
  return 0.2126 * red + 0.7152 * green + 0.0722 * blue > DARK_TEXT_FROM ? light.text : light.paper;
}

class Lettering {
  /** @param {Context} context @param {View} view @param {Scene} scene @param {Box[]} taken */
  constructor(context, view, scene, taken) {
    this.context = context;
    this.view = view;
    this.scene = scene;
    this.theme = scene.theme;
    this.taken = [...taken];
    Object.assign(context, { textBaseline: "middle", textAlign: "center", lineJoin: "round" });
    const { nodes } = scene.level, active = scene.offersPlaces() ? null : scene.active;
    this.shrink = isNarrow(scene.map) ? 0.88 : 1;
    this.spots = nodes.inView(view).filter(({ node }) => !active || active.has(node));
    this.drawing = scene.drawing?.view.scale === view.scale ? scene.drawing : null;
    if (!this.drawing) return;
    // Drawing's pixels less these are the view's.
    this.shift = { x: view.left - this.drawing.view.left, y: view.top - this.drawing.view.top };
    const [width, height] = [view.width, view.height].map((size) => Math.ceil(size / INK_CELL) || 1);
    const small = element("canvas", { width, height }).getContext("2d", { willReadFrequently: true });
    small.scale(1 / INK_CELL, 1 / INK_CELL);
    small.drawImage(scene.layers.flows.canvas, -this.shift.x, -this.shift.y, this.drawing.view.width, this.drawing.view.height);
    this.ink = small.getImageData(0, 0, width, height);
  }

  // The share of a box that lanes cover.
  /** @param {Box} box */
  inkUnder(box) {
    if (!this.ink) return 0;
    const [left, top, right, bottom] = box.map((side) => Math.round(side / INK_CELL)), { data, width } = this.ink;
    let sum = 0;
    for (let y = top; y < bottom; y++) for (let x = left; x < right; x++) sum += data[4 * (y * width + x) + 3] || 0;
    return sum / 255 / ((right - left) * (bottom - top));
  }

  /** @param {Box} box */
  isFree(box) {
    const { width, height } = this.view;
    return box[0] > 0 && box[1] > 0 && box[2] < width && box[3] < height && !this.taken.some((other) => touches(other, 0, box));
  }

  // Sets the font, and gives half the text's width and height.
  /** @param {string} text @param {number} size @param {boolean} isBold */
  measure(text, size, isBold) {
    this.context.font = `${isBold ? 600 : 400} ${size}px system-ui, sans-serif`;
    return [this.context.measureText(text).width / 2 + 2, size / 2 + 1];
  }

  /** @param {string} text @param {Box} box @param {string} fillStyle @param {string} halo */
  write(text, box, fillStyle, halo = this.theme.paper) {
    const { context } = this, x = (box[0] + box[2]) / 2, y = (box[1] + box[3]) / 2 + 0.5;
    if (halo) Object.assign(context, { strokeStyle: `${halo}d0`, lineWidth: 2 * HALO * POINT }).strokeText(text, x, y);
    Object.assign(context, { fillStyle }).fillText(text, x, y);
    this.taken.push(box);
  }

  // The free box beside a spot that hides least.
  /** @param {Disc} disc @param {number[]} half */
  boxBeside({ node, x, y, radius }, [halfWidth, halfHeight], gaps = [1]) {
    const within = radius + gaps.at(-1) + 2 * halfWidth;
    const near = this.spots.filter((other) => Math.abs(other.x - x) < within + other.radius &&
      Math.abs(other.y - y) < within + other.radius && other.node !== node && (other.radius > 3 || this.spots.length < 400));
    let best = null;
    for (const gap of gaps) {
      for (const [order, [across, down]] of AROUND.entries()) {
        const reach = (radius + gap) / Math.hypot(across, down);
        const box = boxAt(x + across * (reach + halfWidth), y + down * (reach + halfHeight), halfWidth, halfHeight);
        if (!this.isFree(box)) continue;
        /** @param {Disc} other */
        const hides = (other) =>
          Math.hypot(other.x - clamp(other.x, box[0], box[2]), other.y - clamp(other.y, box[1], box[3])) < other.radius;
        const hidden = this.inkUnder(box), covers = near.some(hides), harm = hidden + 0.015 * order + Number(covers);
        if (!best || harm < best.harm) best = { box, hidden, covers, harm };
      }
      if (best && !best.covers) break;
    }
    return best;
  }

  /** @returns {Steps} */
  *names() {
    const { scene, theme, spots } = this, { nodes } = scene.level, { labels, sizes, mostLabels } = nodes;
    const named = spots
      .filter(({ node, x, y }) => labels[node] && (scene.active || nodes.total(node) + nodes.internal[node] > 0) && this.isFree([x, y, x, y]))
      .sort((a, b) => scene.prominence(b.node) - scene.prominence(a.node));
    /** @param {number} node */
    const sizeOf = (node) => this.shrink * Math.max(sizes[node] * POINT, named.length < 30 ? 12 : 0);
    // Those that fit inside their symbols go first, where no other can take their place.
    const tried = named.slice(0, Math.max(mostLabels ?? 0, MOST_TRIED)), early = tried.slice(0, mostLabels ?? MOST_LABELS);
    const inside = new Set(early.filter((spot) => this.writeInside(spot, labels[spot.node], sizeOf(spot.node))));
    let room = (mostLabels ?? MOST_LABELS) - inside.size, ground = COVER * this.areaOfPlaces();
    const always = isNarrow(scene.map) || scene.level.routes ? ALWAYS_NAMED / 2 : ALWAYS_NAMED;
    for (const [rank, spot] of tried.entries()) {
      if (!room) break;
      if (rank % 50 === 0) yield;
      if (inside.has(spot)) continue;
      const text = labels[spot.node], size = sizeOf(spot.node), isLesser = mostLabels === null && rank >= always;
      if (isLesser && ground <= 0) break;
      const best = this.boxBeside(spot, this.measure(text, size, sizes[spot.node] >= BOLD_FROM));
      const hidden = best && best.hidden * (best.box[2] - best.box[0]);
      if (!best || (isLesser && (best.covers || (hidden > MOST_HIDDEN && named.length > 40)))) continue;
      this.write(text, best.box, size <= FAINT_UNDER * POINT * this.shrink || scene.active?.has(spot.node) === false ? theme.faint_text : theme.text);
      ground -= (best.box[2] - best.box[0]) * (best.box[3] - best.box[1]);
      room--;
    }
  }

  // Of the window, in pixels: the part that the map's subject takes, with a margin for its labels.
  areaOfPlaces() {
    const { width, height, scale } = this.view, [x0, y0, x1, y1] = this.scene.data.subjectBox;
    return Math.min(width, (x1 - x0) * scale + 120) * Math.min(height, (y1 - y0) * scale + 40);
  }

  towns() {
    const { view, context, theme } = this, dot = TOWN_DOT * POINT;
    for (const [name, east, south] of this.scene.data.towns) {
      for (const { left, top, scale } of copiesOf(view, [east, south, east, south])) {
        const x = east * scale - left, y = south * scale - top, text = name.toUpperCase();
        const best = this.boxBeside({ x, y, radius: dot }, this.measure(text, TOWN_SIZE * POINT, false));
        if (!best || best.covers || !this.isFree([x, y, x, y])) continue;
        this.write(text, best.box, theme.faint_text);
        context.fillRect(x - dot, y - dot, 2 * dot, 2 * dot);
      }
    }
  }

  // A little smaller if need be. Returns whether it fitted.
  /** @param {Disc} disc @param {string} text @param {number} size */
  writeInside({ node, x, y, radius }, text, size) {
    const { scene } = this, isBold = scene.level.nodes.sizes[node] >= BOLD_FROM;
    if (scene.data.symbols !== "total" || radius < 7) return false;
    const [across, down] = this.measure(text, size, isBold), fit = Math.min(1, (0.93 * radius - 1) / Math.hypot(across - 2, down / 2));
    const box = boxAt(x, y, fit * across, fit * down);
    if (fit * size < Math.max(9, 0.75 * size) || !this.isFree(box)) return false;
    this.measure(text, fit * size, isBold);
    this.write(text, box, readableOn(scene.nodeFill(node), scene.data.themes), null);
    return true;
  }

  // Each on its lane and in its colour, as near the middle as there is room. Lanes of one `kind` get one,
  // and none where more than `mostInk` of its box would hide lanes.
  /** @param {number} count @param {(flow: number) => string} textOf @param {(flow: number) => number} kind */
  onLanes(count, textOf, kind, mostInk = Infinity) {
    const { drawing, context, scene, shift } = this, { palette, codeOf } = scene.laneColours(), done = new Set();
    for (const stroke of drawing.heaviest(4 * count)) {
      if (done.size === count || done.has(kind(stroke.flow))) continue;
      const text = textOf(stroke.flow), half = this.measure(text, 11, true);
      /** @type {Box[]} */
      const places = [];
      walk(stroke, drawing.view, 8, ({ x, y }) => places.push(boxAt(x - shift.x, y - shift.y, half[0] + 2, half[1] + 1)));
      const seen = places.filter((box) => touches([0, 0, this.view.width, this.view.height], 0, box));
      if (seen.length) done.add(kind(stroke.flow));
      const [best] = seen
        .map((box, i) => ({ box, harm: this.inkUnder(box) + Math.abs(i / seen.length - 0.5) }))
        .filter(({ box }) => this.isFree(box) && this.inkUnder(box) <= mostInk && !this.spots.some(({ x, y, radius }) => touches(boxAt(x, y, radius, radius), 0, box)))
        .sort((a, b) => a.harm - b.harm);
      if (!best) continue;
      const [left, top, right, bottom] = best.box, colour = palette[codeOf(stroke.flow)];
      context.beginPath();
      context.roundRect(left, top, right - left, bottom - top, 5);
      Object.assign(context, { fillStyle: colour, strokeStyle: this.theme.paper, lineWidth: 1.5 }).stroke();
      context.fill();
      this.write(text, best.box, readableOn(colour, scene.data.themes), null);
    }
  }

  // Where lanes leave the window for the places that the first view leaves out, as "← HNL, OGG +2".
  standIns() {
    const { drawing, shift, scene: { words, isCropped } } = this, { lanes, nodes } = drawing.level;
    /** @type {(Disc & Spot & {nodes: Set<number>})[]} */
    const exits = [];
    // Close up, a trunk that leaves the window mostly goes to nearer places.
    const [west, , east] = this.scene.data.subjectBox, { width, height, scale } = this.view;
    if ((east - west) * scale > 2 * Math.max(width, height)) return;
    const far = new Set([...nodes.far, ...(isCropped ? nodes.placed : [])]);
    for (const { node, x, y } of this.spots) if (this.isFree([x, y, x, y])) far.delete(node);
    if (!far.size) return;
    const leaving = drawing.runs.filter(({ flow }) => far.has(lanes.origin[flow]) !== far.has(lanes.destination[flow]));
    for (const run of leaving.slice(-MOST_LEAVING).reverse()) {
      const { flow } = run, isOutward = far.has(lanes.destination[flow]);
      /** @type {Spot[]} */
      const seen = [];
      const node = (isOutward ? lanes.destination : lanes.origin)[flow];
      walk(drawing.spread ? drawing.strokesOf(flow)[0] : drawing.stroke(run), drawing.view, 6, (spot) => {
        const x = spot.x - shift.x, y = spot.y - shift.y;
        if (this.isFree(boxAt(x, y, 6, 6))) seen.push({ ...spot, x, y });
      });
      const exit = seen.at(isOutward ? -1 : 0);
      if (!exit || this.isFree(boxAt(exit.x, exit.y, 20, 20))) continue;
      const near = exits.find(({ x, y }) => Math.hypot(x - exit.x, y - exit.y) < 60);
      const { paths, path, backward } = lanes, tip = isOutward === Boolean(backward[flow]) ? paths.start[path[flow]] : paths.start[path[flow] + 1] - 1;
      const joined = near ?? exits[exits.push({ x: exit.x, y: exit.y, radius: 4, dx: 0, dy: 0, nodes: new Set() }) - 1];
      joined.nodes.add(node);
      joined.dx += paths.x[tip] * scale - run.copy.left - shift.x - exit.x;
      joined.dy += paths.y[tip] * scale - run.copy.top - shift.y - exit.y;
    }
    for (const exit of exits.slice(0, MOST_EXITS)) {
      let letters = 0;
      const names = [...exit.nodes].map((node) => nodes.labels[node]).filter(Boolean)
        .filter((name, i) => ((letters += name.length + 2) <= Math.min(22, width / 30) && i < 3) || !i);
      const more = exit.nodes.size - names.length;
      const name = names.join(", "), phrase = name ? "and_more" : "beyond";
      const isCounted = !drawing.level.isGrouped && leaving.length <= MOST_LEAVING;
      const list = !more ? name : isCounted || !name ? words.say(phrase, { name, count: more }) : `${name}, …`;
      const arrow = "→↓←↑".at(Math.round(Math.atan2(exit.dy, exit.dx) / (Math.PI / 2)) % 4);
      const text = arrow === "→" ? `${list} →` : `${arrow} ${list}`;
      const best = this.boxBeside(exit, this.measure(text, 12 * this.shrink, false), [1, 14]);
      if (best) this.write(text, best.box, this.theme.text);
    }
  }
}

/** @param {Context} context @param {View} view @param {Scene} scene @param {Box[]} taken */
function* paintLettering(context, view, scene, taken) {
  const lettering = new Lettering(context, view, scene, taken), { nodes, lanes, routes } = scene.level;
  const hasLanes = lettering.drawing?.level === scene.level, { values } = scene.data;
  if (hasLanes && nodes.labels) lettering.standIns();
  if (hasLanes && lanes.weights && values) lettering.onLanes(values, (flow) => scene.words.number(lanes.weight(flow)), (flow) => flow);
  if (!nodes.labels) return;
  yield* lettering.names();
  if (hasLanes && routes?.areNumbered) {
    // On a trunk of thin lanes, a number would hide the others, and seem to be theirs.
    const hidden = Math.max(0.2, lanes.widest * lettering.drawing.unit / 4);
    lettering.onLanes(MOST_ROUTE_NUMBERS, (flow) => routes.names[routes.ofFlow[flow]], (flow) => routes.ofFlow[flow], hidden);
  }
  lettering.towns();
}
