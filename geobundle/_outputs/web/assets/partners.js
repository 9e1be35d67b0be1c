// What goes between places, drawn or not. See partners.py for what the page holds beside its lanes.

/** @param {Packed} steps */
function runningSums(steps) {
  let sum = 0;
  return unpack(steps).map((step) => (sum += step));
}

class Partners {
  /** @param {Level} level */
  constructor(level) {
    const { origin, destination, map, weights, names, isFolded } = level.data.partners;
    this.level = level;
    this.isFolded = isFolded;
    this.names = [...level.nodes.names, ...names];
    this.origin = runningSums(origin);
    this.destination = runningSums(destination);
    this.map = runningSums(map);
    this.weights = Array.isArray(weights) ? weights : unpack(weights);
  }

  // The pairs that `orient` keeps, the largest first. It gives a pair's ends as they are to be listed,
  // and pairs with the same ends are summed. `flow` is the heaviest of their lanes that is shown, or -1.
  /** @param {(origin: number, destination: number) => number[] | false} orient @param {number[]} shown */
  pairs(orient, shown) {
    const { lanes, series, flows } = this.level, isOneMap = Boolean(series?.totals);
    /** @type {Map<string, Pair>} */
    const pairs = new Map();
    /** @param {number} origin @param {number} destination @param {number} weight */
    const add = (origin, destination, weight) => {
      const ends = orient(origin, destination);
      if (!ends) return;
      if (!pairs.has(`${ends}`)) pairs.set(`${ends}`, { ends, weight: 0, flow: -1 });
      pairs.get(`${ends}`).weight += weight;
    };
    for (const [i, map] of this.map.entries()) {
      if (!isOneMap || map === series.index) add(this.origin[i], this.destination[i], this.weights[i]);
    }
    for (const flow of this.isFolded ? [] : isOneMap ? flows : lanes.widths.keys()) {
      add(lanes.origin[flow], lanes.destination[flow], lanes.weight(flow));
    }
    for (const flow of shown) {
      const from = lanes.origin[flow], to = lanes.destination[flow];
      // A sum or a net flow stands for both directions.
      for (const ends of [orient(from, to), this.isFolded && orient(to, from)]) {
        if (pairs.has(`${ends}`)) pairs.get(`${ends}`).flow = flow;
      }
    }
    return [...pairs.values()].sort((a, b) => b.weight - a.weight);
  }
}
