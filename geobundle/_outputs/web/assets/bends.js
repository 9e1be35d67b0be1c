// When a symbol that was moved goes back to its place, the last stretch of its lanes bends after it.

const BEND_LENGTH = 5; // times the move

class Bends {
  homeward = 0;

  // `endNodes` has the nodes at the first and the last vertex of each path, or -1 for one that stays.
  /** @param {Paths} paths @param {Int32Array} endNodes @param {Nodes} nodes */
  constructor(paths, endNodes, nodes) {
    const { start, x, y } = paths;
    this.paths = paths;
    /** @type {{tip: number, inward: number, move: number[], shares: Float32Array}[]} */
    this.ends = [];
    endNodes.forEach((node, end) => {
      if (node < 0) return;
      const path = end >> 1, inward = end % 2 ? -1 : 1, move = nodes.moved[node], shares = [1];
      const [tip, other] = inward > 0 ? [start[path], start[path + 1] - 1] : [start[path + 1] - 1, start[path]];
      const length = Math.min(BEND_LENGTH * Math.hypot(...move), Math.hypot(x[other] - x[tip], y[other] - y[tip]));
      for (let i = tip + inward, along = 0; i !== other - inward && along < length; i += inward) {
        shares.push((1 + Math.cos((Math.PI * along) / length)) / 2);
        along += Math.sqrt((x[i + inward] - x[i]) ** 2 + (y[i + inward] - y[i]) ** 2);
      }
      this.ends.push({ tip, inward, move, shares: Float32Array.from(shares) });
      paths.allowMove(path, tip, tip + inward * (shares.length - 1), move);
    });
  }

  /** @param {number} homeward the share of their moves that the symbols have made */
  follow(homeward) {
    const { x, y } = this.paths, step = homeward - this.homeward;
    this.homeward = homeward;
    for (const { tip, inward, move: [dx, dy], shares } of step ? this.ends : []) {
      for (let k = 0; k < shares.length; k++) {
        x[tip + inward * k] += step * shares[k] * dx;
        y[tip + inward * k] += step * shares[k] * dy;
      }
    }
  }
}
