"""A page in headless Chromium, cut off from every network."""

import io
import shutil
from contextlib import contextmanager

import numpy as np
from PIL import Image

_FIND_MAP = "window.map = window[document.querySelector('.folium-map').id]; null"
_SETTLED = "!map._animatingZoom && !document.querySelector('canvas[aria-busy=true]')"


def find_chromium():
    return shutil.which("chromium") or shutil.which("chromium-browser")


@contextmanager
def launch_chromium():
    from playwright.sync_api import sync_playwright

    # No host name resolves, so not even the browser's own background requests leave the machine.
    flags = ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--no-proxy-server"]
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=flags)
        try:
            yield browser
        finally:
            browser.close()


class MapPage:
    def __init__(self, browser, path, width=1000, height=700, fragment="", tile=None, **options):
        """``path`` is a file, or on a test's own server. ``tile`` answers for all other hosts."""
        address = path if isinstance(path, str) else path.resolve().as_uri()
        own = ("file:", "blob:", address.rpartition("/")[0] + "/")
        self._tile = tile
        self.errors, self.blocked = [], []
        self.context = browser.new_context(viewport={"width": width, "height": height}, **options)
        self.context.route(lambda url: not url.startswith(own), self._block)
        self.page = self.context.new_page()
        self.page.set_default_timeout(20_000)
        self.page.on("pageerror", lambda error: self.errors.append(error.stack or str(error)))
        self.page.goto(address + f"#{fragment}" * bool(fragment))
        self.page.evaluate(_FIND_MAP)
        self.settle()

    def _block(self, route):
        self.blocked.append(route.request)
        if self._tile is None:
            route.abort()
        else:
            route.fulfill(**self._tile)

    def settle(self):
        try:
            self.page.wait_for_function(_SETTLED)
        finally:
            assert not self.errors, self.errors

    def look_at(self, x, y, zoom):
        self.page.evaluate(
            "([x, y, zoom]) => void map.setView([y, x], zoom, {animate: false})", [x, y, zoom]
        )
        self.settle()

    def pixel(self, x, y):
        """Where a longitude and latitude are in the window."""
        point = self.page.evaluate("([x, y]) => map.latLngToContainerPoint([y, x])", [x, y])
        return point["x"], point["y"]

    def point_at(self, x, y):
        self.page.mouse.move(*self.pixel(x, y))
        self.settle()

    def click_at(self, x, y):
        self.page.mouse.click(*self.pixel(x, y))
        self.settle()

    def find(self, query):
        """Chooses the search's first match."""
        self.page.locator(".gb-search input").fill(query)
        self.page.keyboard.press("Enter")
        self.settle()

    def words(self, selector):
        return " ".join(self.text(selector).split())

    def text(self, selector):
        return self.page.locator(selector).first.inner_text()

    def picture(self, controls=False):
        """The window's pixels, by default without the controls."""
        hidden = ".leaflet-control, .gb-tooltip { visibility: hidden }"
        shot = self.page.screenshot(style=None if controls else hidden)
        return np.asarray(Image.open(io.BytesIO(shot)).convert("RGB")).astype(int)

    def close(self):
        self.context.close()
