"""Runs the code of docs/gallery.md, and publishes its pictures, the README's among them.

Given a folder, it puts the web maps there instead. The picture of a web map needs chromium.
"""

import contextlib
import shutil
import sys
import tempfile
from pathlib import Path

import matplotlib
from PIL import Image

from tests.examples import ROOT, examples

WIDTHS = {"flights.png": 1650}  # pixels


def photograph(path, flights):
    """The page, with the pointer on the flow from Atlanta to New York."""
    from tests.outputs.web.browser import MapPage, launch_chromium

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


def main(site=None):
    matplotlib.use("Agg")
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        shutil.copytree(ROOT / "data", "data")
        namespace = {}
        for example in examples(ROOT / "docs" / "gallery.md"):
            exec(example, namespace)
        if site is not None:
            for path in Path().glob("*.html"):
                shutil.copy(path, site)
            return
        photograph(Path("gallery-web.html"), namespace["flights"])
        for path in Path().glob("*.png"):
            publish(path)


if __name__ == "__main__":
    main(*(Path(folder).resolve() for folder in sys.argv[1:]))
