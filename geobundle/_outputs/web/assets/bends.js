// When a symbol that was moved goes back to its place, the last stretch of its lanes bends after it.

const BEND_LENGTH = 5; // times the move

class Bends {
  homeward = 0;

  // `endNodes` has the nodes at the first and the last vertex of each path, or -1 for one that stays.
  /** @param {Paths} paths @param {Int32Array} endNodes @param {Nodes} nodes */
  constructor(paths, endNodes, nodes) {
    this.paths = paths;
    this.endNodes = endNodes;
    this.moves = nodes.moved;
    // From the tip of each end inwards, the share of the move that each vertex makes.
    this.counts = new Int32Array(endNodes.length);
    this.shares = new Float32Array(2 * paths.x.length);
    for (let end = 0, at = 0; end < endNodes.length; end++) {
      if (endNodes[end] < 0) continue;
      const path = end >> 1, inward = end % 2 ? -1 : 1, move = this.moves[endNodes[end]], tip = this.tip(end), other = this.tip(end ^ 1);
      const length = Math.min(this.apart(tip, tip + inward) + BEND_LENGTH * Math.hypot(move[0], move[1]), this.apart(tip, other));
      let i = tip;
      for (let share = 0; i !== other && share < 1; i += inward) {
        this.shares[at++] = 1 - share * share * (3 - 2 * share);
        share += this.apart(i, i + inward) / length;
      }
      this.counts[end] = Math.abs(i - tip);
      paths.allowMove(path, Math.min(tip, i), Math.max(tip, i), move);
    }
  }

  /** @param {number} end */
  tip(end) {
    return this.paths.start[(end + 1) >> 1] - (end % 2);
  }

  /** @param {number} i @param {number} j */
  apart(i, j) {
    const { x, y } = this.paths;
    return Math.sqrt((x[j] - x[i]) ** 2 + (y[j] - y[i]) ** 2);
  }

  /** @param {number} homeward the share of their moves that the symbols have made */
  follow(homeward) {
    const { paths: { x, y }, counts, shares } = this, step = homeward - this.homeward;
    this.homeward = homeward;
    for (let end = 0, at = 0; step && end < counts.length; end++) {
      if (!counts[end]) continue;
      const move = this.moves[this.endNodes[end]], dx = step * move[0], dy = step * move[1], inward = end % 2 ? -1 : 1;
      for (let i = this.tip(end), stop = at + counts[end]; at < stop; at++, i += inward) {
        x[i] += shares[at] * dx;
        y[i] += shares[at] * dy;
      }
    }
  }
}
