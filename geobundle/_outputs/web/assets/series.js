// A series: which of its maps is shown, and the control that switches between them.

const PLAY_MS = 1200; // for each map

class Series {
  /** @param {SeriesData} data @param {number} nodeCount */
  constructor(data, nodeCount) {
    const { name, labels, totals } = data;
    this.name = name;
    this.labels = labels;
    this.nodeCount = nodeCount;
    /** @type {number[][]} */
    this.maps = Array.from(labels, () => Array(0));
    for (const [flow, map] of unpack(data.mapOf).entries()) this.maps[map].push(flow);
    this.allTotals = totals && { ...totals, map: unpack(totals.map), node: unpack(totals.node) };
    this.choose(data.first);
  }

  /** @param {number} index */
  choose(index) {
    this.index = index;
    this.flows = this.maps[index];
    this.totals = this.allTotals && this.totalsOf(index);
  }

  /** @param {number} index */
  totalsOf(index) {
    const { allTotals: all, nodeCount } = this;
    const totals = { out: new Float64Array(nodeCount), in: new Float64Array(nodeCount), internal: new Float64Array(nodeCount) };
    for (const [row, map] of all.map.entries()) {
      if (map === index) for (const side of SIDES) totals[side][all.node[row]] = all[side][row];
    }
    return totals;
  }
}

/** @param {Scene} scene */
function mapSelector(scene) {
  const { detail: { series }, words } = scene;
  if (!series) return null;
  const { name, labels } = series;
  const select = element("select", {}, ...labels.map((label) => element("option", {}, label)));
  select.onchange = () => scene.showMap(select.selectedIndex);
  following(scene, "change", () => (select.selectedIndex = series.index));
  /** @param {number} by */
  const step = (by) => scene.showMap((series.index + by + labels.length) % labels.length);
  let timer = 0;
  const play = button({ title: words.say("play"), ariaPressed: "false" }, "▶\uFE0E");
  play.onclick = () => {
    // A map that is still being painted is not skipped.
    clearInterval(timer);
    timer = timer ? 0 : setInterval(() => scene.layers.flows.job || step(1), PLAY_MS);
    Object.assign(play, { ariaPressed: Boolean(timer), textContent: timer ? "❚❚" : "▶\uFE0E" });
  };
  return box(
    "gb-series", element("label", {}, element("span", {}, name), select),
    button({ title: words.say("previous_map", { name }), onclick: () => step(-1) }, "‹"),
    button({ title: words.say("next_map", { name }), onclick: () => step(1) }, "›"), play);
}
