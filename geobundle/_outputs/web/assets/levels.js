// A level is the map of the places themselves, or of one grouping of them. It is unpacked on first use.

class Level {
  /** @type {Lanes} */
  unpacked;
  /** @type {Partners} */
  unpackedPartners;
  /** @type {number[]} */
  everyFlow;
  /** @type {{name: string, values: string[], codes: Int32Array}[]} */
  unpackedColumns;

  /** @param {LevelData} data @param {boolean} wraps */
  constructor(data, wraps) {
    this.data = data;
    this.isGrouped = data.opensAt !== null;
    this.nodes = new Nodes(data.nodes);
    this.series = data.series && new Series(data.series, this.nodes.count);
    this.routes = data.routes;
    this.wraps = wraps;
  }

  get lanes() {
    return (this.unpacked ??= new Lanes(this.data.flows, this.nodes, this.wraps));
  }

  get partners() {
    return (this.unpackedPartners ??= new Partners(this));
  }

  // All of them, or all of one map of a series.
  get flows() {
    return this.series?.flows ?? (this.everyFlow ??= [...this.lanes.widths.keys()]);
  }

  /** @param {number} index */
  colouring(index) {
    const colouring = this.data.colourings[index];
    colouring.flowCodes ??= unpack(colouring.codes);
    return colouring;
  }

  get columns() {
    return (this.unpackedColumns ??= this.data.columns.map((column) => ({ ...column, codes: unpack(column.codes) })));
  }
}
