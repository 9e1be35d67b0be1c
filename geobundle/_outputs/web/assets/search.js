// The search box, which finds a route, or a place by its name, label, id or city.

/** @param {string} text */
function plain(text) {
  return text.normalize("NFD").replace(/\p{Mn}/gu, "").toLowerCase().trim();
}

const MOST_MATCHES = 7;

// Routes first, and then the places from the busiest down.
/** @param {Scene} scene */
function searchEntries(scene) {
  const { detail } = scene, { nodes, routes } = detail;
  const ofRoutes = (routes?.names ?? []).map((name, route) => ({
    keys: [plain(name)], content: () => routeName(scene, route), choose: () => scene.chooseRoute(route),
  }));
  return [...ofRoutes, ...nodes.placed.map((node) => {
    const name = nodes.names[node], others = new Set([...nodes.aliases[node], ...(routes ? [] : [nodes.ids[node]])]);
    others.delete(name);
    return {
      keys: [name, ...others].map(plain),
      content: () => [name, ...[...others].map((text) => element("small", {}, text))],
      choose: () => scene.choose(scene.isAdding && scene.level === detail ? [...new Set([...scene.places, node])] : [node], detail),
    };
  })];
}

/** @param {Scene} scene */
function searchBox(scene) {
  const { words } = scene, placeholder = words.say(scene.detail.routes ? "find_route" : "find_place"), list = box("gb-matches");
  const input = element("input", { type: "search", placeholder, ariaLabel: placeholder, autocomplete: "off" });
  /** @type {ReturnType<typeof searchEntries>} */
  let entries;
  /** @param {(typeof entries)[0]} entry */
  const offer = ({ content, choose }) => button({
    onclick: () => {
      input.value = "";
      list.replaceChildren();
      choose();
      frameChosen(scene);
      if (FINGER.matches) input.blur(); // which puts the keyboard away
      else input.focus();
    },
  }, ...content());
  input.oninput = () => {
    const query = plain(input.value);
    if (!query) return list.replaceChildren();
    entries ??= searchEntries(scene);
    /** @type {((key: string) => boolean)[]} */
    const tests = [(key) => key === query, (key) => key.startsWith(query), (key) => key.includes(query)];
    const found = [...new Set(tests.flatMap((test) => entries.filter(({ keys }) => keys.some(test))))];
    list.replaceChildren(...(found.length ? found.slice(0, MOST_MATCHES).map(offer) : [box("gb-note", words.say("no_match"))]));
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
