// The parts that controls are made of. The data's text only ever becomes text nodes.

const LARGE_NUMBERS = new Intl.NumberFormat("en-US", { maximumFractionDigits: 2 });
const SMALL_NUMBERS = new Intl.NumberFormat("en-US", { maximumSignificantDigits: 6 });

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.filter((child) => child !== null));
  return made;
}

function box(className, ...children) {
  return element("div", { className }, ...children);
}

function swatch(colour, pixels = 4) {
  const made = element("i", { className: "gb-swatch" });
  Object.assign(made.style, { background: colour, height: `${pixels}px` });
  return made;
}

function numberText(value) {
  const size = Math.abs(value);
  if (size && (size < 1e-6 || size >= 1e15)) return value.toExponential(2);
  return (size >= 1000 ? LARGE_NUMBERS : SMALL_NUMBERS).format(value);
}

function flowsText(count) {
  return `${numberText(count)} ${count === 1 ? "flow" : "flows"}`;
}

function addControl(map, position, content) {
  L.DomEvent.disableClickPropagation(content);
  L.DomEvent.disableScrollPropagation(content);
  L.DomEvent.on(content, "click mousemove keydown keypress", L.DomEvent.stopPropagation);
  Object.assign(L.control({ position }), { onAdd: () => content }).addTo(map);
  return content;
}

function button(properties, ...children) {
  return element("button", { type: "button", ariaLabel: properties.title ?? null, ...properties }, ...children);
}

function row(name, value) {
  return box("gb-row", element("span", {}, ...[name].flat()), element("b", {}, value));
}

// Calls update now, and whenever the scene fires one of these events.
function following(scene, events, update) {
  scene.on(events, update);
  update();
}
