// Base tiles, asked for only as their provider allows. A tile that is refused stays out of sight,
// and the built-in land shows in its place.
((/** @type {string} */ url, /** @type {L.TileLayerOptions & {referrerPolicy?: ReferrerPolicy}} */ options) => {
  const needsReferer = /^https?:\/\/([^/]+\.)?openstreetmap\.(org|de|fr)\//i.test(url);
  // A page on a disk or in a sandbox has no address to send.
  const sendsReferer = /^https?:/.test(window.origin) && location.protocol !== "blob:";
  if (needsReferer && !sendsReferer) return L.layerGroup([], /** @type {L.GridLayerOptions} */ ({ minZoom: Infinity }));
  const referrerPolicy = options.referrerPolicy ?? "strict-origin-when-cross-origin";
  let isReadable = /^https?:/.test(url);
  /** @type {WeakMap<HTMLElement, AbortController>} */
  const requests = new WeakMap();
  // A refusal often comes as a picture, which an image element would show whatever its status.
  /** @param {string} address @param {L.DoneCallback} done */
  const fetchTile = (address, done) => {
    const tile = Object.assign(new Image(), { alt: "" });
    const refuse = () => done(new Error(`no tile at ${address}`), tile);
    const request = new AbortController();
    requests.set(tile, request);
    tile.onload = () => {
      URL.revokeObjectURL(tile.src);
      done(null, tile);
    };
    tile.onerror = refuse;
    fetch(address, { referrerPolicy, signal: request.signal }).then(async (response) => {
      if (response.ok) tile.src = URL.createObjectURL(await response.blob());
      else refuse();
    }).catch(() => {
      if (request.signal.aborted) return;
      if (needsReferer) return refuse();
      isReadable = false; // the server may allow images but no scripts
      Object.assign(tile, { referrerPolicy, src: address });
    });
    return tile;
  };
  class FetchedTiles extends L.TileLayer {
    /** @param {L.Coords} coords @param {L.DoneCallback} done */
    createTile(coords, done) {
      return isReadable ? fetchTile(this.getTileUrl(coords), done) : super.createTile(coords, done);
    }
  }
  return new FetchedTiles(url, { ...options, referrerPolicy }).on("tileunload", ({ tile }) => requests.get(tile)?.abort());
})
