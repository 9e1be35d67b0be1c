// The parts that controls are made of. The data's text only ever becomes text nodes.

const NARROW = 600; // pixels across: a phone's map

/** @param {L.Map} map */
function isNarrow(map) {
  return map.getSize().x <= NARROW;
}

/** @template {keyof HTMLElementTagNameMap} Tag @param {Tag} tag @param {Partial<HTMLElementTagNameMap[Tag]>} properties @param {Child[]} children @returns {HTMLElementTagNameMap[Tag]} */
function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.filter((child) => child !== null));
  return made;
}

/** @param {string} className @param {Child[]} children */
function box(className, ...children) {
  return element("div", { className }, ...children);
}

/** @param {string} colour */
function swatch(colour, pixels = 4) {
  const made = element("i", { className: "gb-swatch" });
  Object.assign(made.style, { background: colour, height: `${pixels}px` });
  return made;
}

/** @param {L.Map} map @param {L.ControlPosition} position @param {HTMLElement} content */
function addControl(map, position, content) {
  L.DomEvent.disableClickPropagation(content);
  L.DomEvent.disableScrollPropagation(content);
  L.DomEvent.on(content, "click mousemove keydown keypress", L.DomEvent.stopPropagation);
  Object.assign(new L.Control({ position }), { onAdd: () => content }).addTo(map);
  return content;
}

/** @param {Partial<HTMLButtonElement>} properties @param {Child[]} children */
function button(properties, ...children) {
  return element("button", { type: "button", ariaLabel: properties.title ?? null, ...properties }, ...children);
}

/** @param {Child | Child[]} name @param {string} value */
function row(name, value) {
  return box("gb-row", element("span", {}, ...[name].flat()), element("b", {}, value));
}

// Calls update now, and whenever the scene fires one of these events.
/** @param {Scene} scene @param {string} events @param {() => void} update */
function following(scene, events, update) {
  scene.on(events, update);
  update();
}
