// One flow map on a Leaflet map: what is chosen and shown, and at what scale.

const MODEST_RADIUS = 1 / 36; // of the window: close up, the largest symbol grows no further

class Scene extends L.Evented {
  /** @type {number[]} the chosen nodes */
  places = [];
  /** @type {string} "out" or "in", if only those of one place's flows are shown */
  side = null;
  route = -1;
  isAdding = false; // whether the next place joins those that are chosen
  isAnimated = false;
  isCropped = false; // whether the first view left out part of the subject
  leastWeight = 0;
  colouringIndex = 0;
  /** @type {Set<number>} */
  only = new Set();
  groups = true;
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
    this.words = new Wording(data.phrases);
    this.pointer = new Pointer(this);
    this.set({});
    if (data.ownsMap) addButtons(this);
    const legend = data.legend ? [addLegend(this)] : [], [panel, sheet] = addPanel(this);
    this.cards = [this.pointer.tooltip.card, panel, sheet, ...legend];
    addSmallPrint(this);
    this.setTheme(this.themeName);
    this.followSizes(panel);
    map.on("moveend", () => (this.levelForZoom() === this.level ? this.rescale().fire("scale") : this.set({})));
    map.on("keydown", (event) => event.originalEvent.key === "Escape" && this.choose([]));
    CALM.addEventListener("change", () => this.set({}));
    if (data.ownsMap) {
      if (!followFragment(this)) (this.places.length || this.route >= 0 ? frameChosen : frameFirstView)(this);
      // In a frame, as in an article or a notebook, the address is not the reader's to share.
      if (window === window.top) keepFragment(this);
      else leaveScrollingToHost(this);
    }
    this.isReady = true;
    this.land.repaint();
    this.changed("backdrop", "flows", "nodes");
  }

  // The cards share out the map's own size, which may be less than the window's.
  /** @param {HTMLElement} panel */
  followSizes(panel) {
    const { map } = this, container = map.getContainer(), credits = map.attributionControl?.getContainer();
    const measure = () => {
      container.classList.toggle("gb-narrow", isNarrow(map));
      container.classList.toggle("gb-small", isNarrow(map) && map.getSize().y <= NARROW);
      const sizes = { width: map.getSize().x, height: map.getSize().y, panel: panel.offsetHeight, credits: credits?.offsetHeight ?? 0 };
      for (const [name, size] of Object.entries(sizes)) container.style.setProperty(`--gb-${name}`, `${size}px`);
      this.layers.nodes.repaint(); // whose labels keep clear of the cards
    };
    map.on("resize", () => {
      measure();
      this.fire("resize").fire("change");
    });
    const resized = new ResizeObserver(() => requestAnimationFrame(measure));
    for (const card of [...this.cards.slice(1), credits].filter(Boolean)) {
      resized.observe(card);
      card.addEventListener("mouseenter", () => this.pointer.highlight(NOTHING));
    }
    measure();
    measure(); // the first may have changed the cards' widths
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
    const nodes = layer("nodes", front + 20, (context, view) => this.paintNodes(context, view, controlBoxes(map)), after);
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

  // Symbols keep at least the size that they have when the whole subject fills the window.
  rescale() {
    const { map, level: { nodes }, data: { subjectBox: [x0, y0, x1, y1], stretches } } = this, { x, y } = map.getSize();
    const stretch = stretches.map((sample) => sample[2]).sort((a, b) => a - b)[stretches.length >> 1] ?? 1;
    const fromAfar = nodes.largest * stretch * Math.min(x / (x1 - x0), y / (y1 - y0));
    // A phone's screen is as fine as print.
    nodes.fit(this.groundUnit(), Math.max(MODEST_RADIUS * Math.sqrt(x * y), fromAfar), isNarrow(map) ? POINT : FINE_POINT);
    return this;
  }

  // The lanes' own pixels to a unit of width: more than the ground's, if few are shown.
  // At their ends it is `endUnit`, which is less where symbols have stopped growing.
  laneScale() {
    const { map, level: { lanes, nodes, routes } } = this;
    // Routes must stay on their ways.
    const isFew = this.active && !routes && this.selections.every(({ length }) => length <= FEW_FLOWS);
    const roomy = !isFew ? 0 : Math.min(...this.selections.map((flows) => roomyUnit(lanes, flows, 2 ** map.getZoom(), map.getSize())));
    const isSpread = roomy > LEAST_GAIN * nodes.groundUnit && roomy < Infinity;
    if (isSpread) return { unit: roomy, endUnit: roomy, isSpread };
    const least = Math.min(roomy, nodes.groundUnit), unit = Math.max(least, lanes.unitAt(2 ** map.getZoom()));
    return { unit, endUnit: clamp(least, nodes.unit, unit), isSpread };
  }

  // The node, if just one is chosen; else -1.
  get chosen() {
    return this.places.length === 1 ? this.places[0] : -1;
  }

  // Whether places without a shown flow are still named, so that they can be added.
  offersPlaces() {
    return this.isAdding || this.places.length > 1;
  }

  // Whether the colours tell the chosen node's flows out from its flows in.
  coloursBySide() {
    return this.chosen >= 0 && this.data.directed && !this.only.size && !this.level.routes;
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
    return this.places.includes(node) ? Number.MAX_VALUE : (this.active?.get(node) ?? -node);
  }

  /** @param {Context} context @param {View} view */
  *paintFlows(context, view) {
    const drawing = new Drawing(this, view);
    yield* drawing.paint(context);
    this.drawing = drawing;
  }

  // Labels keep off the `taken` boxes of the window.
  /** @param {Context} context @param {View} view @param {Box[]} taken */
  *paintNodes(context, view, taken) {
    yield* this.level.nodes.paint(context, view, this);
    context.translate(view.pad.x, view.pad.y);
    yield* paintLettering(context, cropped(view, windowOf(view)), this, taken);
  }

  /** @param {number[]} places @param {Level} level */
  choose(places, level = this.level) {
    if (places.length || this.places.length || this.route >= 0) this.set({ places, level, route: -1, isAdding: false });
  }

  /** @param {number} node */
  goTo(node) {
    this.choose([node]);
    reveal(this, node);
  }

  /** @param {number} node */
  toggle(node) {
    this.choose(this.places.includes(node) ? this.places.filter((other) => other !== node) : [...this.places, node]);
  }

  /** @param {number} route */
  chooseRoute(route) {
    this.set({ route, places: [] });
  }

  /** @param {number} index */
  showMap(index) {
    for (const { series } of this.levels) series.choose(index);
    this.set({});
  }

  // Whatever asks about single places or flows is answered without groups.
  levelForZoom() {
    const { level, detail } = this, zoom = this.map.getZoom();
    if (!this.groups || this.leastWeight > 0 || this.colouringIndex || this.only.size) return detail;
    const opensLater = (/** @type {Level} */ { data }) => zoom < (data.opensAt ?? Infinity);
    return this.places.length && opensLater(level) ? level : this.levels.find(opensLater);
  }

  // Whether a flow belongs to what is chosen: a route, a stop, a place, or the ways among several.
  /** @param {number} flow */
  isChosen(flow) {
    const { places, side, route, level: { lanes, routes } } = this;
    if (route >= 0) return routes.ofFlow[flow] === route;
    if (!places.length) return true;
    if (routes) return routes.atNode[places[0]].includes(routes.ofFlow[flow]);
    const leaves = places.includes(lanes.origin[flow]), arrives = places.includes(lanes.destination[flow]);
    return places.length > 1 ? leaves && arrives : (leaves && side !== "in") || (arrives && side !== "out");
  }

  // Changes any of the fields from places to groups.
  /** @param {Partial<Scene>} changes */
  set(changes) {
    Object.assign(this, changes);
    const level = this.levelForZoom();
    if (level !== this.level) Object.assign(this, { level, places: [], isAdding: false });
    if (this.chosen < 0 || !this.data.directed || level.routes) this.side = null;
    const { places, only, leastWeight } = this, { lanes, series, routes } = level;
    const { flowCodes } = (this.colouring = level.colouring(this.colouringIndex));
    /** @param {number} flow */
    const passes = (flow) => lanes.weight(flow) >= leastWeight && (!only.size || only.has(flowCodes[flow])) && this.isChosen(flow);
    const isFiltered = places.length > 0 || this.route >= 0 || only.size > 0 || leastWeight > 0;
    this.shown = isFiltered ? level.flows.filter(passes) : level.flows;
    // The maps of a series keep one scale, which must suit them all.
    this.selections = series && isFiltered ? series.maps.map((flows) => flows.filter(passes)) : [this.shown];
    this.active = isFiltered ? new Map(places.map((node) => [node, 0])) : null; // the shown weight at each node
    for (const flow of isFiltered ? this.shown : []) {
      for (const end of [lanes.origin[flow], lanes.destination[flow]]) {
        this.active.set(end, (this.active.get(end) ?? 0) + lanes.weight(flow));
      }
    }
    if (routes && isFiltered) {
      const shown = new Set(this.shown.map((flow) => routes.ofFlow[flow]));
      for (const [node, calling] of routes.atNode.entries()) if (calling.some((route) => shown.has(route))) this.active.set(node, calling.length);
    }
    if (this.isAnimated && this.data.directed && !CALM.matches) this.dashes.addTo(this.map);
    else this.dashes.remove();
    this.rescale();
    this.changed("flows", "nodes");
  }

  /** @param {string} name */
  setTheme(name) {
    this.themeName = name;
    this.theme = this.data.themes[name];
    for (const themed of this.data.ownsMap ? [this.map.getContainer()] : this.cards) {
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
    for (const name of layers) this.layers[name].repaint();
    this.fire("change");
  }
}
