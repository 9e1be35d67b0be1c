// The search box, which finds a place by its name or its id.

/** @param {string} text */
function plain(text) {
  return text.normalize("NFD").replace(/\p{Mn}/gu, "").toLowerCase().trim();
}

/** @param {Scene} scene */
function searchBox(scene) {
  const { nodes } = scene.detail, keys = nodes.names.map(plain), ids = nodes.ids.map(plain);
  const input = element("input", {
    type: "search", placeholder: "Find a place", ariaLabel: "Find a place", autocomplete: "off",
  });
  const list = box("gb-matches");
  /** @param {number} node */
  const choose = (node) => {
    input.value = "";
    list.replaceChildren();
    scene.choose(node, scene.detail);
    frameChosen(scene);
    if (!matchMedia("(pointer: coarse)").matches) input.focus();
  };
  /** @param {number} node */
  const offer = (node) => button(
    { onclick: () => choose(node) }, nodes.names[node],
    nodes.ids[node] === nodes.names[node] ? null : element("small", {}, nodes.ids[node]));
  input.oninput = () => {
    const query = plain(input.value);
    if (!query) return list.replaceChildren();
    /** @type {((node: number) => boolean)[]} */
    const tests = [
      (n) => ids[n] === query || keys[n] === query,
      (n) => keys[n].startsWith(query),
      (n) => keys[n].includes(query) || ids[n].includes(query),
    ];
    const found = [...new Set(tests.flatMap((test) => nodes.placed.filter(test)))];
    list.replaceChildren(...(found.length ? found.slice(0, 7).map(offer) : [box("gb-note", "No match")]));
  };
  const search = box("gb-search", input, list);
  search.onkeydown = (event) => {
    const stops = [input, ...list.querySelectorAll("button")];
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step) {
      event.preventDefault();
      stops[stops.findIndex((stop) => stop.matches(":focus")) + step]?.focus();
    } else if (event.key === "Enter" && event.target === input) {
      stops[1]?.click();
    } else if (event.key === "Escape") {
      list.replaceChildren();
    }
  };
  return search;
}
