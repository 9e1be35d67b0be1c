// The view as a PNG: the map, over a strip that says what it shows.

const PICTURE_RATIO = 2;

// Paints what the browser has laid out: plain backgrounds and borders, images and text.
/** @param {Context} context @param {Element} one */
function paintElement(context, one) {
  const style = getComputedStyle(one), { x, y, width, height } = one.getBoundingClientRect();
  if (style.display === "none" || style.visibility === "hidden") return;
  context.save();
  context.globalAlpha *= Number(style.opacity);
  if (style.filter !== "none") context.filter = style.filter;
  context.beginPath();
  context.roundRect(x, y, width, height, style.borderRadius === "50%" ? width / 2 : 0);
  Object.assign(context, { fillStyle: style.backgroundColor, strokeStyle: style.borderBottomColor }).fill();
  // An image that scripts may not read would lock the whole canvas.
  const isReadable = one instanceof HTMLCanvasElement || (one instanceof HTMLImageElement && one.src.startsWith("blob:"));
  if (isReadable && one.width) context.drawImage(one, x, y, width, height);
  if (parseFloat(style.borderBottomWidth)) context.stroke();
  Object.assign(context, { font: `${style.fontWeight} ${style.fontSize} ${style.fontFamily}`, fillStyle: style.color, textBaseline: "middle" });
  for (const child of one.childNodes) {
    if (child instanceof Element) paintElement(context, child);
    else for (const { text, left, middle } of linesOf(child)) context.fillText(text, left, middle);
  }
  context.restore();
}

/** @param {Node} text */
function linesOf(text) {
  const lines = [], range = new Range();
  let at = 0;
  for (const letter of text.textContent) {
    range.setStart(text, at);
    range.setEnd(text, (at += letter.length));
    const { left, top, width, height } = range.getBoundingClientRect(), middle = top + height / 2;
    if (!width && !letter.trim()) continue;
    if (!(Math.abs(lines.at(-1)?.middle - middle) < height / 2)) lines.push({ text: "", left, middle });
    lines.at(-1).text += letter;
    lines.at(-1).left = Math.min(lines.at(-1).left, left);
  }
  return lines;
}

// Whatever the reader has chosen or hidden, without which the picture would pass for the whole.
/** @param {Scene} scene */
function selectionText(scene) {
  const { level: { series, nodes, routes }, words, side, leastWeight } = scene;
  return [
    series && `${series.name} ${series.labels[series.index]}`,
    scene.places.map((node) => nodes.names[node]).join(", "),
    routes?.names[scene.route],
    side && words.say(`${side}_only`),
    leastWeight && words.say("at_least", { quantity: scene.data.weightName, number: leastWeight }),
    countText(scene).replace("\n", " "),
  ].filter(Boolean).join(" · ");
}

/** @param {Scene} scene */
function pictureOf(scene) {
  const { map, data, theme, layers } = scene, container = map.getContainer(), view = viewOf(map);
  const credits = container.querySelector(".leaflet-control-attribution")?.textContent.replace(/^Leaflet[ |]*/, "") ?? data.source;
  const keys = data.legend ? [[box("gb-heading", colourTitle(scene)), box("gb-colours", ...colourKey(scene))], ...sizeKeys(scene)] : [];
  const strip = box(
    "gb-card gb-strip", box("gb-title", data.title), box("", selectionText(scene)),
    box("gb-keys", ...keys.map((parts) => box("", ...parts))), box("gb-note", credits));
  markPressed(scene, strip);
  container.append(strip);
  const [width, height] = [view.width, view.height + strip.offsetHeight].map((size) => size * PICTURE_RATIO);
  const canvas = element("canvas", { width, height }), context = canvas.getContext("2d"), corner = container.getBoundingClientRect();
  Object.assign(context, { fillStyle: theme.paper }).fillRect(0, 0, width, height);
  context.scale(PICTURE_RATIO, PICTURE_RATIO);
  /** @param {Element} one */
  const paint = (one) => {
    context.save();
    context.translate(-corner.x, -corner.y);
    if (one) paintElement(context, one);
    context.restore();
  };
  scene.land.paintOn(context, PICTURE_RATIO);
  paint(map.getPane("tilePane"));
  for (const layer of [layers.backdrop, layers.flows]) layer.paintOn(context, PICTURE_RATIO);
  // The labels need leave no room for controls.
  context.save();
  if (map.hasLayer(layers.nodes)) Array.from(scene.paintNodes(context, view, []));
  context.restore();
  paint(container.querySelector(".leaflet-control-scale"));
  paint(strip);
  strip.remove();
  return canvas;
}

/** @param {Scene} scene @returns {void} */
function savePicture(scene) {
  const { flows } = scene.layers;
  if (flows.job) return void flows.once("painted", () => savePicture(scene));
  pictureOf(scene).toBlob((blob) => {
    const href = URL.createObjectURL(blob);
    element("a", { href, download: `${scene.data.title || scene.words.say("page_title")}.png` }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  });
}
