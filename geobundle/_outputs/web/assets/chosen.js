// The card of what the reader has chosen: a place with its partners, several places, or a route.

const FIRST_PARTNERS = 5;

// The node's name, and what else it is known by.
/** @param {Nodes} nodes @param {number} node */
function nodeHeading({ names, aliases }, node) {
  return box("gb-name", element("strong", {}, names[node]), ...aliases[node].map((alias) => element("small", {}, alias)));
}

// What the figures count, and of which map.
/** @param {Scene} scene */
function scopeNote({ level: { series, data }, words, data: { quantity } }) {
  const map = series && (series.totals ? series.labels[series.index] : words.say("all_maps"));
  return box("gb-note", [quantity, map, data.isOfDrawnFlows && words.say("of_drawn_flows")].filter(Boolean).join(" · "));
}

// `partners(side, total)` gives what goes under each total.
/** @param {Scene} scene @param {number} node @param {(side: Way, total: number) => Child} partners */
function nodeTotals(scene, node, partners = () => null) {
  const { theme, words, level: { series, nodes } } = scene, totals = series?.totals ?? nodes;
  const [out, into, internal] = SIDES.map((side) => totals[side][node]);
  /** @param {Way} side @param {number} amount @param {string} [colour] */
  const total = (side, amount, colour) => {
    const key = node === scene.chosen && scene.coloursBySide() ? swatch(colour) : null;
    return [row([key, words.say(`total_${side}`)], words.inFull(amount)), partners(side, amount)];
  };
  const net = Math.abs(into - out) > 1e-12 * (into + out) ? into - out : 0;
  const ways = !scene.data.directed ? total("both_ways", out + into) : [
    row(words.say("total_net"), (net > 0 ? "+" : "") + words.inFull(net)),
    ...total("out", out, theme.outgoing), ...total("in", into, theme.incoming),
  ];
  return [scopeNote(scene), ...ways, internal ? row(words.say("total_internal"), words.inFull(internal)) : null];
}

class ChosenCard {
  /** @type {Set<string>} the lists that are open in full */
  opened = new Set();
  subject = "";

  /** @param {Scene} scene */
  constructor(scene) {
    this.scene = scene;
    this.card = box("gb-chosen");
    following(scene, "change", () => this.update());
  }

  update() {
    const { card, scene } = this, { places, route, level } = scene, subject = `${places}/${route}`;
    const focused = card.querySelector("button:focus"), isNew = subject !== this.subject, { scrollTop } = card;
    if (isNew) this.opened.clear();
    this.subject = subject;
    const parts = route >= 0 ? this.route() : !places.length ? [] : level.routes ? this.stop() : places.length > 1 ? this.several() : this.place();
    card.replaceChildren(...parts.filter(Boolean));
    card.scrollTop = isNew ? 0 : scrollTop;
    if (!focused) return;
    // The keyboard goes on from where it was.
    const buttons = [...card.querySelectorAll("button")], name = focused.getAttribute("name");
    (buttons.find((one) => name && one.name === name) ?? buttons[0] ?? scene.map.getContainer()).focus({ preventScroll: true });
  }

  /** @param {Child} title */
  heading(title) {
    const { scene } = this;
    return box("gb-row gb-top", title, button({ className: "gb-close", title: scene.words.say("show_all"), onclick: () => scene.choose([]) }, "×"));
  }

  place() {
    const { scene } = this, { chosen, level, map, words } = scene;
    const open = () => map.setView(level.nodes.latLng(chosen, map), level.data.opensAt + 0.5, { animate: false });
    const sides = Object.entries({ in_and_out: null, out_only: "out", in_only: "in" }).map(([name, side]) =>
      button({ name, ariaPressed: `${side === scene.side}`, onclick: () => scene.set({ side }) }, words.say(name)));
    /** @param {Way} side @param {number} total */
    const partners = (side, total) => {
      if (scene.side && scene.side !== side) return null;
      const pairs = level.partners.pairs((from, to) =>
        side !== "in" && from === chosen ? [chosen, to] : side !== "out" && to === chosen && [chosen, from], scene.shown);
      const phrase = { out: "to_place", in: "from_place", both_ways: "with_place" }[side];
      return this.list(side, pairs, total, ([, partner]) => words.say(phrase, { name: level.partners.names[partner] }));
    };
    return [
      this.heading(nodeHeading(level.nodes, chosen)),
      scene.data.directed && box("gb-sides", ...sides),
      box("gb-totals", ...nodeTotals(scene, chosen, partners)),
      box("gb-row", this.adder(), level.isGrouped ? button({ className: "gb-link", onclick: open }, words.say("open_group")) : null),
    ];
  }

  several() {
    const { scene } = this, { places, words, level: { nodes, partners }, data: { directed } } = scene;
    const chips = places.map((node) => button(
      { title: words.say("remove_place", { name: nodes.names[node] }), onclick: () => scene.toggle(node) }, nodes.shortName(node), " ×"));
    const pairs = partners.pairs((from, to) =>
      places.includes(from) && places.includes(to) && (directed || from < to ? [from, to] : [to, from]), scene.shown);
    const total = pairs.reduce((sum, { weight }) => sum + weight, 0);
    const list = this.list("among", pairs, total, (ends) => ends.map((node) => nodes.shortName(node)).join(directed ? " → " : " ↔ "));
    return [
      this.heading(element("strong", {}, words.say("place_count", { count: places.length }))),
      box("gb-chips", ...chips), box("gb-totals", scopeNote(scene), row(words.say("total_among"), words.inFull(total)), list), this.adder(),
    ];
  }

  // A finger has no Shift key.
  adder() {
    const { scene } = this, { isAdding } = scene, onclick = () => scene.set({ isAdding: !isAdding });
    return button({ className: "gb-link", name: "add", ariaPressed: `${isAdding}`, onclick }, scene.words.say(isAdding ? "adding_place" : "add_place"));
  }

  // The rows always add up to `total`.
  /** @param {string} name @param {Pair[]} pairs @param {number} total @param {(ends: number[]) => string} textOf */
  list(name, pairs, total, textOf) {
    const { scene, opened } = this, { words } = scene, isLong = pairs.length > FIRST_PARTNERS + 1;
    const listed = isLong && !opened.has(name) ? pairs.slice(0, FIRST_PARTNERS) : pairs;
    const rows = listed.map(({ ends, weight, flow }) => {
      const content = row([textOf(ends), flow < 0 ? element("small", {}, words.say("not_drawn")) : null], words.inFull(weight));
      if (ends[1] >= scene.level.nodes.count) return content;
      return button({ ...scene.pointer.lighting(flow), onclick: () => scene.goTo(ends[1]) }, content);
    });
    const rest = listed.reduce((left, { weight }) => left - weight, total), more = pairs.length - listed.length;
    const onclick = () => {
      if (!opened.delete(name)) opened.add(name);
      this.update();
    };
    const opener = button({ className: "gb-more", name, ariaExpanded: `${!more}`, onclick },
      more ? row(words.say("more_partners", { count: more }), words.inFull(rest)) : row(words.say("fewer_partners"), ""));
    const unlisted = !more && rest > 1e-7 * total ? row(words.say("unlisted"), words.inFull(rest)) : null;
    return box("gb-partners", ...rows, unlisted, isLong ? opener : null);
  }

  stop() {
    const { scene } = this, { chosen, level: { nodes, routes } } = scene;
    const chips = routes.atNode[chosen].map((route) => button({ onclick: () => scene.chooseRoute(route) }, ...routeName(scene, route)));
    return [this.heading(nodeHeading(nodes, chosen)), box("gb-chips", ...chips)];
  }

  route() {
    return [this.heading(element("strong", {}, ...routeName(this.scene, this.scene.route)))];
  }
}

// With its colour, if it has only one.
/** @param {Scene} scene @param {number} route */
function routeName(scene, route) {
  const { routes, flows } = scene.detail, { palette, codeOf } = scene.laneColours();
  const codes = [...new Set(flows.filter((flow) => routes.ofFlow[flow] === route).map(codeOf))];
  return [codes.length === 1 ? swatch(palette[codes[0]]) : null, routes.names[route]];
}
