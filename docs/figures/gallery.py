"""Draws the pictures of docs/gallery.md, the README's among them, by running the page's code.

With --web, which needs chromium, also the picture of the web map.
"""

import contextlib
import shutil
import sys
import tempfile
from pathlib import Path

import matplotlib
from PIL import Image

ROOT = Path(__file__).resolve().parents[2]
WIDTHS = {"flights.png": 1650}  # pixels
sys.path.insert(0, str(ROOT))

from tests.outputs.web.browser import MapPage, launch_chromium  # noqa: E402
from tests.test_docs import examples  # noqa: E402


def photograph(path, flights):
    """The page, with the pointer on the flow from Atlanta to New York."""
    line = flights.flows.query("origin == 'ATL' and destination == 'LGA'").geometry.iloc[0]
    with launch_chromium() as browser:
        page = MapPage(browser, path, 1200, 720)
        page.point_at(*line.interpolate(0.1, normalized=True).coords[0])
        page.page.screenshot(path=path.with_suffix(".png"))


def publish(path):
    picture = Image.open(path).convert("RGB")
    picture.thumbnail((WIDTHS.get(path.name, 1400), 2000), Image.Resampling.LANCZOS)
    small = picture.quantize(160, Image.Quantize.MAXCOVERAGE, kmeans=3)
    small.save(ROOT / "docs" / "images" / path.name, optimize=True)


def main():
    matplotlib.use("Agg")
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        shutil.copytree(ROOT / "data", "data")
        namespace = {}
        for example in examples(ROOT / "docs" / "gallery.md"):
            exec(example, namespace)
        if "--web" in sys.argv:
            photograph(Path("gallery-web.html"), namespace["flights"])
        for path in Path().glob("*.png"):
            publish(path)


if __name__ == "__main__":
    main()
