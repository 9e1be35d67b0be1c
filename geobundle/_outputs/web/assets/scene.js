// One flow map on a Leaflet map: what is shown, and how it answers the pointer.

const NOTHING = { flow: -1, node: -1 };

class Scene extends L.Evented {
  chosen = -1;
  leastWeight = 0;
  colouringIndex = 0;
  /** @type {Set<number>} */
  only = new Set();
  groups = true;
  hovered = NOTHING;
  hairlines = new Hairlines();
  /** @type {HTMLElement[]} */
  cards = [];
  /** @type {Level} */
  level = null;
  /** @type {{key: string, unit: number}} */
  measured = null;

  /** @param {L.Map} map @param {Payload} data */
  constructor(map, data) {
    super();
    this.map = map;
    this.data = data;
    this.wraps = Boolean(map.options.crs.wrapLng);
    this.makeLayers();
    this.setTheme(data.theme);
    if (data.ownsMap) this.takeOverMap();
    map.on("layeradd layerremove", ({ layer }) => layer instanceof L.TileLayer && this.watch(layer));
    map.eachLayer((layer) => layer instanceof L.TileLayer && this.watch(layer));
    inflateAll(data).then(() => whenSized(map, () => this.start()));
  }

  start() {
    const { map, data } = this;
    this.levels = data.levels.map((level) => new Level(level, this.wraps)); // the coarsest first
    this.detail = this.levels.at(-1);
    this.tooltip = new Tooltip(this);
    this.set({});
    this.cards.push(this.tooltip.card, addPanel(this), data.legend && addLegend(this));
    addSmallPrint(this);
    this.setTheme(this.themeName);
    map.on("moveend", () => (this.levelForZoom() === this.level ? this.fire("scale") : this.set({})));
    // In a frame, as in a notebook, the address is not the reader's to share.
    const ownsAddress = data.ownsMap && window === window.top;
    if (data.ownsMap && !(ownsAddress && followFragment(this))) frameBox(this, data.box);
    if (ownsAddress) keepFragment(this);

    map.on("mousemove", (event) => this.dragging || this.hover(event.containerPoint));
    map.on("click", (event) => this.click(event.containerPoint));
    map.on("mouseout movestart zoomstart", () => this.highlight(NOTHING));
    map.on("movestart moveend", (event) => (this.dragging = event.type === "movestart"));
    map.on("keydown", (event) => event.originalEvent.key === "Escape" && this.choose(-1));
    const resized = new ResizeObserver(() => {
      map.getContainer().style.setProperty("--gb-panel-height", `${this.cards[1].offsetHeight}px`);
      this.layers.nodes.repaint(); // whose labels keep clear of the cards
    });
    for (const card of this.cards.slice(1).filter(Boolean)) {
      resized.observe(card);
      card.addEventListener("mouseenter", () => this.highlight(NOTHING));
    }
    this.isReady = true;
    this.land.repaint();
    this.changed("backdrop", "flows", "nodes");
  }

  makeLayers() {
    const { map, data } = this, isReady = () => this.isReady;
    // Beneath the user's own shapes, if some of those are to be kept in front.
    const front = data.staysBehind ? 260 : 450;
    /** @param {string} name @param {number} zIndex @param {CanvasLayer['paint']} paint @param {Partial<LayerStyle>} [options] */
    const layer = (name, zIndex, paint, options) => new CanvasLayer(paint, { name, zIndex, isReady, ...options });
    /** @param {View} view */
    const crop = (view) => (landSuits(data.land, view) ? view : cropped(view, [0, 0, 0, 0]));
    this.land = layer("land", 150, (context, view) => paintLand(context, view, data.land, this.theme), { crop });
    const flows = layer("flows", front, (context, view) => this.paintFlows(context, view));
    // These follow the lanes as they were painted, and so wait for them.
    const after = { isReady: () => this.isReady && !flows.job }, brief = { ...after, padding: 0, isBrief: true };
    const nodes = layer("nodes", front + 20, (context, view) => this.paintNodes(context, view), after);
    this.dashes = new DashLayer(this, { name: "dashes", zIndex: front + 5, ...brief });
    this.spotlight = new Spotlight(this, { name: "highlight", zIndex: front + 10, ...brief });
    flows.on("painted remove", ({ type }) => {
      if (type === "remove") this.drawing = null;
      for (const follower of [nodes, this.dashes, this.spotlight]) follower.repaint();
      this.fire("scale");
    });
    const backdrop = layer("backdrop", 250, (context, view) =>
      paintBackdrop(context, view, data.backdrop, this.theme, this.tiles && map.hasLayer(this.tiles)));
    this.layers = { backdrop, flows, nodes };
  }

  // The backdrop is solid until base tiles arrive, and then lets them show through.
  /** @param {L.Layer} tiles */
  watch(tiles) {
    this.layers.backdrop.repaint();
    tiles.once("tileload", () => {
      this.tiles = tiles;
      this.layers.backdrop.repaint();
    });
  }

  takeOverMap() {
    const { map, data } = this, [x0, y0, x1, y1] = data.box;
    map.getContainer().classList.add("gb-map");
    addButtons(this);
    // Not setMinZoom(), which would start a zoom that ends after the first view is set.
    L.setOptions(map, { minZoom: data.zooms[0], maxZoom: data.zooms[1] });
    const corners = L.latLngBounds(map.unproject([x0, y0], 0), map.unproject([x1, y1], 0));
    if (map.getSize().x) map.fitBounds(corners, { animate: false });
    else map.setView([0, 0], data.zooms[0], { animate: false });
    if (data.land) this.land.addTo(map);
  }

  // Pixels to a unit of the working plane. Web Mercator's scale varies over a view, but widths and
  // areas must not, so all take one that is small enough for nearly every lane to keep its room.
  groundUnit() {
    const view = viewOf(this.map), key = [view.scale, view.left, view.top, view.width, view.height].join();
    if (key === this.measured?.key) return this.measured.unit;
    const { scale } = view, middleX = (view.left + view.width / 2) / scale, middleY = (view.top + view.height / 2) / scale;
    const samples = this.data.stretches.map(([x, y, stretch]) => {
      const across = Math.abs(nearestCopy(x, middleX, this.wraps) - middleX) / view.width;
      return { stretch, beyond: Math.max(across, Math.abs(y - middleY) / view.height, 0.5 / scale) };
    });
    const least = Math.min(...samples.map(({ beyond }) => beyond));
    const seen = samples.filter(({ beyond }) => beyond === least).map(({ stretch }) => stretch).sort((a, b) => a - b);
    this.measured = { key, unit: (seen[Math.floor(0.2 * seen.length)] ?? 1) * scale };
    return this.measured.unit;
  }

  // The lanes' own pixels to a unit of width: more than the ground's, if few are shown.
  laneScale() {
    const unit = this.groundUnit(), { map } = this;
    const isFew = this.active && this.selections.every(({ length }) => length <= FEW_FLOWS);
    const roomy = !isFew ? 0 : Math.min(...this.selections.map((flows) =>
      roomyUnit(this.level.lanes, flows, 2 ** map.getZoom(), map.getSize())));
    const isSpread = roomy > LEAST_GAIN * unit && roomy < Infinity;
    return { unit: isSpread ? roomy : unit, isSpread };
  }

  // Whether the colours tell the chosen node's flows out from its flows in.
  coloursBySide() {
    return this.chosen >= 0 && this.data.directed && !this.only.size;
  }

  /** @returns {{palette: string[], codeOf: (flow: number) => number}} */
  laneColours() {
    const { theme, chosen, colouring: { palettes, flowCodes } } = this, { origin } = this.level.lanes;
    if (!this.coloursBySide()) return { palette: palettes[this.themeName], codeOf: (flow) => flowCodes[flow] };
    return { palette: [theme.incoming, theme.outgoing], codeOf: (flow) => Number(origin[flow] === chosen) };
  }

  /** @param {number} node */
  nodeFill(node) {
    const { nodeCodes, palettes } = this.colouring;
    return (!this.coloursBySide() && palettes[this.themeName][nodeCodes?.[node]]) || this.theme.node;
  }

  // Labels go first to the nodes with most of what is shown.
  /** @param {number} node */
  prominence(node) {
    return node === this.chosen ? Infinity : (this.active?.get(node) ?? -node);
  }

  /** @param {Context} context @param {View} view */
  *paintFlows(context, view) {
    const drawing = new Drawing(this, view);
    yield* drawing.paint(context);
    this.drawing = drawing;
  }

  /** @param {Context} context @param {View} view */
  *paintNodes(context, view) {
    yield* this.level.nodes.paint(context, view, this);
    context.translate(view.pad.x, view.pad.y);
    yield* paintLettering(context, cropped(view, windowOf(view)), this);
  }

  /** @param {L.Point} point */
  pick(point) {
    const { map, drawing } = this, view = viewOf(map), coarse = matchMedia("(pointer: coarse)").matches;
    const spot = { ...view, left: view.left + point.x, top: view.top + point.y, width: 0, height: 0 };
    const node = map.hasLayer(this.layers.nodes) ? this.level.nodes.pick(spot, this.groundUnit(), coarse ? 10 : 3) : -1;
    // A dimmed node does not stand in the way of a lane.
    const isDimmed = this.active && !this.active.has(node);
    const flow = (node < 0 || isDimmed) && drawing?.shown === this.shown ? drawing.pick(spot, node >= 0 ? 0 : coarse ? 12 : 5) : -1;
    return { flow, node: flow < 0 ? node : -1 };
  }

  /** @param {L.Point} point */
  hover(point) {
    const target = this.pick(point);
    if (this.highlight(target)) this.tooltip.describe(target);
    this.tooltip.moveTo(point);
  }

  /** @param {L.Point} point */
  click(point) {
    const { flow, node } = this.pick(point);
    if (flow < 0) this.choose(node === this.chosen ? -1 : node);
    else this.hover(point); // a finger cannot hover
  }

  // Returns whether that changed anything.
  /** @param {Target} target */
  highlight(target) {
    if (target.flow === this.hovered.flow && target.node === this.hovered.node) return false;
    this.hovered = target;
    this.tooltip.describe(NOTHING);
    this.map.getContainer().classList.toggle("gb-pointing", target.node >= 0);
    if (target.flow < 0 && target.node < 0) this.spotlight.remove();
    else if (this.map.hasLayer(this.spotlight)) this.spotlight.repaint();
    else this.spotlight.addTo(this.map);
    return true;
  }

  /** @param {number} chosen @param {Level} level */
  choose(chosen, level = this.level) {
    if (chosen !== this.chosen || level !== this.level) this.set({ chosen, level });
  }

  /** @param {number} index */
  showMap(index) {
    for (const { series } of this.levels) series.choose(index);
    this.set({});
  }

  // Whatever asks about single places or flows is answered without groups.
  levelForZoom() {
    const isParticular = this.leastWeight > 0 || this.colouringIndex || this.only.size ||
      (this.chosen >= 0 && this.level === this.detail);
    if (!this.groups || isParticular) return this.detail;
    return this.levels.find(({ data }) => this.map.getZoom() < (data.opensAt ?? Infinity));
  }

  // Changes any of chosen, leastWeight, colouringIndex, only and groups.
  /** @param {Partial<Scene>} changes */
  set(changes) {
    Object.assign(this, changes);
    const level = this.levelForZoom();
    if (level !== this.level) Object.assign(this, { level, chosen: -1 });
    const { chosen, only, leastWeight } = this, { lanes, series } = level;
    const { flowCodes } = (this.colouring = level.colouring(this.colouringIndex));
    /** @param {number} flow */
    const passes = (flow) => lanes.weight(flow) >= leastWeight && (!only.size || only.has(flowCodes[flow])) &&
      (chosen < 0 || lanes.origin[flow] === chosen || lanes.destination[flow] === chosen);
    const isFiltered = chosen >= 0 || only.size > 0 || leastWeight > 0;
    this.shown = isFiltered ? level.flows.filter(passes) : level.flows;
    // The maps of a series keep one scale, which must suit them all.
    this.selections = series && isFiltered ? series.maps.map((flows) => flows.filter(passes)) : [this.shown];
    this.active = isFiltered ? new Map(chosen < 0 ? [] : [[chosen, 0]]) : null; // the shown weight at each node
    for (const flow of isFiltered ? this.shown : []) {
      for (const end of [lanes.origin[flow], lanes.destination[flow]]) {
        this.active.set(end, (this.active.get(end) ?? 0) + lanes.weight(flow));
      }
    }
    this.changed("flows", "nodes");
  }

  /** @param {string} name */
  setTheme(name) {
    this.themeName = name;
    this.theme = this.data.themes[name];
    for (const themed of this.data.ownsMap ? [this.map.getContainer()] : this.cards.filter(Boolean)) {
      themed.dataset.theme = name;
      for (const key of ["paper", "land", "border", "text", "faint_text", "lane"]) {
        themed.style.setProperty(`--gb-${key}`, this.theme[key]);
      }
    }
    this.land.repaint();
    this.changed("backdrop", "flows", "nodes");
  }

  /** @param {(keyof Scene['layers'])[]} layers */
  changed(...layers) {
    this.highlight(NOTHING);
    for (const name of layers) this.layers[name].repaint();
    this.fire("change");
  }
}
