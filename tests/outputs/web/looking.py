"""Looking at what a page has painted."""

import numpy as np

from geobundle._outputs.design.themes import THEMES

PLAIN = {"labels": False, "direction": False, "backdrop": False}
BARE = {"color": "black", **PLAIN}
LIGHT, DARK = THEMES["light"], THEMES["dark"]


def colour_at(page, xy, **options):
    x, y = page.pixel(*xy)
    return "#{:02x}{:02x}{:02x}".format(*page.picture(**options)[y, x])


def is_inked(page, xy):
    return colour_at(page, xy) != LIGHT.paper


def metres_per_pixel(page, latitude=0):
    return (
        40_075_017 * np.cos(np.radians(latitude)) / 256 / 2 ** page.page.evaluate("map.getZoom()")
    )


def record_text(page):
    """Paints the labels again, and gives each text with its box in the window."""
    page.page.evaluate(
        """() => {
        const { fillText } = CanvasRenderingContext2D.prototype;
        window.written = {};
        CanvasRenderingContext2D.prototype.fillText = function (text, x, y) {
          const half = this.measureText(text).width / 2;
          written[text] = [x - half, y - 4, x + half, y + 4];
          fillText.call(this, text, x, y);
        };
        map.fire("moveend");
      }"""
    )
    page.settle()
    return page.page.evaluate("written")


def control_boxes(page):
    boxes = (one.bounding_box() for one in page.page.locator(".leaflet-control").all())
    return [(b["x"], b["y"], b["x"] + b["width"], b["y"] + b["height"]) for b in boxes if b]
