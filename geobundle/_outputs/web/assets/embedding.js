// In a frame, the wheel and a single finger belong to the article round the map.

const NOTICE_MS = 1500;

/** @param {Scene} scene */
function leaveScrollingToHost({ map, words }) {
  const container = map.getContainer(), notice = element("div", { className: "gb-card gb-notice", hidden: true });
  const key = /Mac|iPad/.test(navigator.platform) ? "⌘" : words.say("control_key");
  let timer = 0;
  /** @param {Event} event @param {string} phrase */
  const tell = ({ target }, phrase) => {
    if (target instanceof Element && target.closest(".leaflet-control")) return;
    Object.assign(notice, { hidden: false, textContent: words.say(phrase, { key }) });
    clearTimeout(timer);
    timer = setTimeout(() => (notice.hidden = true), NOTICE_MS);
  };
  container.append(notice);
  container.classList.add("gb-embedded");
  map.on("zoomstart", () => (notice.hidden = true));
  // These come before Leaflet's own listeners. A trackpad's pinch is a wheel with Ctrl.
  addEventListener("wheel", (event) => {
    if (event.ctrlKey || event.metaKey) return;
    event.stopPropagation();
    tell(event, "wheel_hint");
  }, true);
  addEventListener("pointerdown", ({ pointerType }) => (pointerType === "touch" ? map.dragging.disable() : map.dragging.enable()), true);
  addEventListener("touchmove", (event) => event.touches.length === 1 && tell(event, "touch_hint"), true);
}
