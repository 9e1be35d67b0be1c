// Base tiles, asked for only as their provider allows. A tile that is refused stays out of sight,
// and the built-in land shows in its place.
((url, options) => {
  const needsReferer = /^https?:\/\/([^/]+\.)?openstreetmap\.(org|de|fr)\//i.test(url);
  // A page on a disk or in a sandbox has no address to send.
  const sendsReferer = /^https?:/.test(window.origin) && location.protocol !== "blob:";
  if (needsReferer && !sendsReferer) return L.layerGroup([], { minZoom: Infinity });
  const referrerPolicy = options.referrerPolicy ?? "strict-origin-when-cross-origin";
  const layer = L.tileLayer(url, { ...options, referrerPolicy });
  const asImage = layer.createTile;
  let isReadable = /^https?:/.test(url);
  // A refusal often comes as a picture, which an image element would show whatever its status.
  layer.createTile = function (coords, done) {
    if (!isReadable) return asImage.call(this, coords, done);
    const tile = Object.assign(new Image(), { alt: "" }), address = this.getTileUrl(coords);
    const refuse = () => done(new Error(`no tile at ${address}`), tile);
    const request = (tile.request = new AbortController());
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
  return layer.on("tileunload", ({ tile }) => tile.request?.abort());
})
