// A series: which of its maps is shown, and the control that switches between them.

class Series {
  constructor(data, nodeCount) {
    const { name, labels, totals } = data;
    Object.assign(this, { name, labels, nodeCount, mapOf: unpack(data.mapOf) });
    this.allTotals = totals && { ...totals, map: unpack(totals.map), node: unpack(totals.node) };
    this.choose(data.first);
  }

  choose(index) {
    this.index = index;
    this.flows = [...this.mapOf.keys()].filter((flow) => this.mapOf[flow] === index);
    this.totals = this.allTotals && this.totalsOf(index);
  }

  totalsOf(index) {
    const { allTotals: all } = this, totals = {};
    for (const side of ["out", "in", "internal"]) {
      totals[side] = new Float64Array(this.nodeCount);
      all.map.forEach((map, row) => map === index && (totals[side][all.node[row]] = all[side][row]));
    }
    return totals;
  }
}

function mapSelector(scene) {
  if (!scene.series) return null;
  const { name, labels, index } = scene.series;
  const select = element("select", {}, ...labels.map((label) => element("option", {}, label)));
  select.selectedIndex = index;
  select.onchange = () => scene.showMap(select.selectedIndex);
  const step = (by, word, sign) => {
    const onclick = () => {
      select.selectedIndex = (select.selectedIndex + by + labels.length) % labels.length;
      select.onchange();
    };
    return element("button", { type: "button", title: word, ariaLabel: `${word} ${name}`, onclick }, sign);
  };
  return box("gb-series", element("label", {}, element("span", {}, name), select),
    step(-1, "Previous", "‹"), step(1, "Next", "›"));
}
