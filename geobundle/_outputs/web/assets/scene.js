// One flow map on a Leaflet map: what is shown, and how it answers the pointer.

const NOTHING = { flow: -1, node: -1 };

const Scene = L.Evented.extend({
  initialize(map, data) {
    Object.assign(this, { map, data, chosen: -1, leastWeight: -Infinity, hovered: NOTHING });
    this.lanes = new Lanes(data.flows);
    this.nodes = new Nodes(data.nodes);
    this.series = data.series && new Series(data.series, this.nodes.count);
    this.all = this.shown = this.series?.flows ?? [...Array(this.lanes.count).keys()];
    this.active = null;
    this.tooltip = new Tooltip(this);
    this.makeLayers();
    this.cards = [this.tooltip.card];
    this.setColouring(0);
    this.setTheme(data.theme);
    if (data.ownsMap) this.takeOverMap();
    this.cards.push(addPanel(this));
    if (data.legend) this.cards.push(addLegend(this));
    this.setTheme(data.theme);

    map.on("mousemove", (event) => this.dragging || this.hover(event.containerPoint));
    map.on("click", (event) => this.click(event.containerPoint));
    map.on("mouseout movestart zoomstart", () => this.highlight(NOTHING));
    map.on("movestart moveend", (event) => (this.dragging = event.type === "movestart"));
    map.on("keydown", (event) => event.originalEvent.key === "Escape" && this.isolate(-1));
    map.on("layeradd layerremove", ({ layer }) => layer instanceof L.TileLayer && this.watch(layer));
    map.eachLayer((layer) => layer instanceof L.TileLayer && this.watch(layer));
  },

  makeLayers() {
    const backdrop = this.data.backdrop.map((part) => ({ ...part, shapes: new Shapes(part.shapes) }));
    const layer = (name, zIndex, paint, padding = 0.2) => new CanvasLayer(paint, { name, zIndex, padding });
    this.layers = {
      backdrop: layer("backdrop", 250, (context, view) =>
        paintBackdrop(context, view, backdrop, this.theme, this.tiles && this.map.hasLayer(this.tiles))),
      flows: layer("flows", 450, (context, view) => this.paintFlows(context, view)),
      nodes: layer("nodes", 470, (context, view) => this.paintNodes(context, view)),
    };
    this.spotlight = layer("highlight", 460, (context, view) => this.paintHighlight(context, view), 0);
  },

  // The backdrop is solid until base tiles arrive, and then lets them show through.
  watch(tiles) {
    this.layers.backdrop.repaint();
    tiles.once("tileload", () => {
      this.tiles = tiles;
      this.layers.backdrop.repaint();
    });
  },

  takeOverMap() {
    const { map, data } = this;
    map.getContainer().classList.add("gb-map");
    addThemeButton(this);
    // Not setMinZoom(), which would start a zoom that ends after the first view is set.
    L.setOptions(map, { minZoom: data.zooms[0], maxZoom: data.zooms[1] });
    // A map in a hidden tab has no size yet.
    if (map.getSize().x) return this.fit(data.box);
    map.setView([0, 0], data.zooms[0], { animate: false });
    new ResizeObserver((_, observer) => {
      if (!map.invalidateSize().getSize().x) return;
      observer.disconnect();
      this.fit(data.box);
    }).observe(map.getContainer());
  },

  fit([x0, y0, x1, y1]) {
    const { map } = this, corners = [map.unproject([x0, y0], 0), map.unproject([x1, y1], 0)];
    // Leave some room for the cards, beside the map or above it.
    const { x, y } = map.getSize(), paddingTopLeft = x > ROOM_BESIDE_CARDS ? [275, 16] : [12, y > x ? 110 : 12];
    map.fitBounds(corners, { paddingTopLeft, paddingBottomRight: [24, 16], animate: false });
  },

  frame(node) {
    const box = boxAround(this.nodes.boxes, [node]), centre = (box[0] + box[2]) / 2;
    const { boxes } = this.lanes.paths;
    for (const path of this.shown.map((flow) => this.lanes.path[flow])) {
      // A flow across 180 degrees may reach the node in the next copy of the Earth.
      const middle = (boxes[4 * path] + boxes[4 * path + 2]) / 2;
      const shift = this.map.options.crs.wrapLng ? WORLD * Math.round((centre - middle) / WORLD) : 0;
      box[0] = Math.min(box[0], boxes[4 * path] + shift);
      box[1] = Math.min(box[1], boxes[4 * path + 1]);
      box[2] = Math.max(box[2], boxes[4 * path + 2] + shift);
      box[3] = Math.max(box[3], boxes[4 * path + 3]);
    }
    if (this.shown.length) this.fit(box);
    else this.map.panTo(this.map.unproject([centre, (box[1] + box[3]) / 2], 0));
  },

  // Whether the colours tell the chosen node's flows out from its flows in.
  coloursBySide() {
    return this.chosen >= 0 && this.data.directed;
  },

  colourOf(flow) {
    if (!this.coloursBySide()) return this.colouring.palettes[this.themeName][this.codes[flow]];
    return this.lanes.origin[flow] === this.chosen ? this.theme.outgoing : this.theme.incoming;
  },

  *paintFlows(context, view) {
    const { lanes, theme } = this, colourOf = (flow) => this.colourOf(flow);
    const runs = lanes.runs(this.shown, view);
    yield;
    // The fewer lanes there are, the bolder the thinnest can be without hiding the trunks.
    const look = {
      least: runs.length < 40 ? 1.4 : 1 / view.ratio,
      faintest: clamp((17 * view.ratio) / Math.sqrt(runs.length), 0.16, 1),
    };
    yield* lanes.paint(context, runs, colourOf, look);
    if (this.data.direction) yield* paintDirection(context, view, lanes, runs, theme);
    this.unitPixels = lanes.unitPixels(runs);
    this.fire("scale");
  },

  *paintNodes(context, view) {
    const { nodes, theme, active, chosen } = this;
    yield* nodes.paint(context, view, theme, active, chosen);
    if (!nodes.labels) return;
    const ink = new Ink(view);
    yield* ink.lay(this.lanes, this.shown);
    paintLabels(context, view, nodes.named(view, active, chosen), nodes.mostLabels, ink, theme);
  },

  *paintHighlight(context, view) {
    const { lanes, nodes, theme, hovered: { flow, node } } = this;
    const runs = lanes.runs(flow < 0 ? [] : [flow], view);
    context.lineJoin = context.lineCap = "round";
    for (const [colour, extra] of [[theme.paper, 4], [theme.text, 0]]) {
      context.strokeStyle = colour;
      for (const run of runs) lanes.stroke(context, run, { least: 2.5, extra });
    }
    Object.assign(context, { fillStyle: theme.text, strokeStyle: theme.paper, lineWidth: 2.5 });
    for (const run of this.data.directed ? runs : []) {
      const size = 5 + 0.7 * lanes.pixels(flow, run.first, run.copy);
      lanes.walk(run, 16 * size, (x, y, dx, dy) => arrowhead(context, x, y, dx, dy, size, true));
    }
    context.strokeStyle = theme.text;
    for (const end of flow < 0 ? [node] : [lanes.origin[flow], lanes.destination[flow]]) {
      for (const copy of copiesOf(view, nodes.shapes.paths.box, 8)) {
        nodes.outline(context, end, copy);
        context.lineWidth = 6;
        context.stroke();
      }
    }
  },

  pick(point) {
    const { map } = this, view = viewOf(map), coarse = matchMedia("(pointer: coarse)").matches;
    const spot = { ...view, left: view.left + point.x, top: view.top + point.y, width: 0, height: 0 };
    const node = map.hasLayer(this.layers.nodes) ? this.nodes.pick(spot, coarse ? 10 : 3) : -1;
    if (node >= 0 || !map.hasLayer(this.layers.flows)) return { flow: -1, node };
    return { flow: this.lanes.pick(this.shown, spot, coarse ? 12 : 5), node };
  },

  hover(point) {
    this.highlight(this.pick(point));
    this.tooltip.moveTo(point);
  },

  click(point) {
    const { flow, node } = this.pick(point);
    if (flow < 0) this.isolate(node === this.chosen ? -1 : node);
    else this.hover(point); // a finger cannot hover
  },

  highlight(target) {
    if (target.flow === this.hovered.flow && target.node === this.hovered.node) return;
    this.hovered = target;
    this.tooltip.describe(target);
    this.map.getContainer().classList.toggle("gb-pointing", target.node >= 0);
    if (target.flow < 0 && target.node < 0) this.spotlight.remove();
    else if (this.map.hasLayer(this.spotlight)) this.spotlight.repaint();
    else this.spotlight.addTo(this.map);
  },

  isolate(node) {
    if (node === this.chosen) return;
    this.chosen = node;
    this.filter();
  },

  setLeastWeight(weight) {
    this.leastWeight = weight;
    this.filter();
  },

  showMap(index) {
    this.series.choose(index);
    this.all = this.series.flows;
    this.filter();
  },

  filter() {
    const { lanes, chosen } = this;
    this.shown = this.all.filter((flow) => lanes.weight(flow) >= this.leastWeight &&
      (chosen < 0 || lanes.origin[flow] === chosen || lanes.destination[flow] === chosen));
    const ends = this.shown.flatMap((flow) => [lanes.origin[flow], lanes.destination[flow]]);
    this.active = chosen < 0 && this.shown.length === this.all.length ? null : new Set([chosen, ...ends]);
    this.changed("flows", "nodes");
  },

  setColouring(index) {
    this.colouring = this.data.colourings[index];
    this.codes = unpack(this.colouring.codes);
    this.changed("flows");
  },

  setTheme(name) {
    this.themeName = name;
    this.theme = this.data.themes[name];
    for (const themed of this.data.ownsMap ? [this.map.getContainer()] : this.cards) {
      themed.dataset.theme = name;
      for (const key of ["paper", "land", "border", "text", "faint_text", "lane"]) {
        themed.style.setProperty(`--gb-${key}`, this.theme[key]);
      }
    }
    this.changed("backdrop", "flows", "nodes");
  },

  changed(...layers) {
    this.highlight(NOTHING);
    for (const name of layers) this.layers[name].repaint();
    this.fire("change");
  },
});
