"""Size and responsiveness of the web map, in headless Chromium with no network.

    python -m tests.benchmarks.page [FOLDER ...]

A folder holds flows.csv, with a ``count`` column, and a file named nodes. Default: the sample.
The word matrix stands for all flows between 300 random places.
"""

import argparse
import tempfile
import time
import warnings
from pathlib import Path

import geopandas
import numpy as np
import pandas as pd

import geobundle
from tests.outputs.web.browser import MapPage, find_chromium, launch_chromium

SAMPLE = Path(__file__).resolve().parents[2] / "data"
WINDOW = (1400, 850)

_HELPERS = """() => {
  window.frame = () => new Promise(requestAnimationFrame);
  window.settled = async () => {
    while (document.querySelector("canvas[aria-busy=true]")) await frame();
  };
}"""
# From each move of the pointer to the frame that shows its tooltip and highlight.
_HOVER = """async (points) => {
  const times = [], target = map.getContainer();
  for (const [clientX, clientY] of points) {
    await frame();
    const start = performance.now();
    target.dispatchEvent(new MouseEvent("mousemove", {clientX, clientY, bubbles: true}));
    await frame();
    await settled();
    if (!document.querySelector(".gb-tooltip").hidden) times.push(performance.now() - start);
  }
  return times;
}"""
# The time between frames while the map is dragged, and until it is painted again afterwards.
_PAN = """async () => {
  const frames = [], repaints = [], target = map.getContainer();
  const send = (type, clientX) => target.dispatchEvent(
    new MouseEvent(type, {clientX, clientY: 400, bubbles: true, which: 1}));
  map.options.inertia = false;
  for (const step of [12, -12, -12, 12]) {
    const before = map.getCenter();
    let last = await frame();
    const tick = async () => frames.push(-last + (last = await frame()));
    send("mousedown", 700);
    for (let i = 1; i <= 30; i++) {
      send("mousemove", 700 + i * step);
      await tick();
    }
    send("mouseup", 700 + 30 * step);
    const start = performance.now();
    while (document.querySelector("canvas[aria-busy=true]")) await tick();
    repaints.push(performance.now() - start);
    if (map.getCenter().equals(before)) throw new Error("the drag did not move the map");
  }
  return {frames, repaints};
}"""


# From choosing the busiest place until its flows are drawn side by side.
_CHOOSE = """async (place) => {
  const start = performance.now();
  location.hash = new URLSearchParams({place});
  while (!document.querySelector(".gb-chosen strong")) await frame();
  await settled();
  return performance.now() - start;
}"""


def matrix(count=300):
    """A gravity model: flows follow the sizes of their ends, and fall with distance."""
    random = np.random.default_rng(0)
    xy, mass = random.random((count, 2)) * [20, 12] + [0, 42], random.lognormal(0, 1, count)
    origin, destination = np.nonzero(~np.eye(count, dtype=bool))
    distance = np.hypot(*(xy[origin] - xy[destination]).T)
    weights = np.ceil(1000 * mass[origin] * mass[destination] / (1 + distance) ** 2)
    flows = pd.DataFrame({"origin": origin, "destination": destination, "count": weights})
    points = geopandas.points_from_xy(*xy.T)
    return flows, geopandas.GeoDataFrame({"id": range(count)}, geometry=points, crs=4326)


def tables_of(folder):
    if folder.name == "matrix" and not folder.exists():
        return matrix()
    return folder / "flows.csv", sorted(folder.glob("nodes.*"))[-1]


def measure_view(page):
    inked = np.argwhere(np.ptp(page.picture(), axis=2) > 40)[:, ::-1]
    points = np.random.default_rng(0).choice(inked, 60).tolist()
    hovers = page.page.evaluate(_HOVER, points)
    pan = page.page.evaluate(_PAN)
    return "hover {:.0f} / {:.0f}   drag frame {:.0f} / {:.0f}   repaint {:.0f}".format(
        *np.percentile(hovers, [50, 95]),
        *np.percentile(pan["frames"], [50, 95]),
        np.median(pan["repaints"]),
    )


def processor_clock(page):
    """Gives the processor time of the page's main thread, in seconds."""
    session = page.context.new_cdp_session(page.page)
    session.send("Performance.enable", {"timeDomain": "threadTicks"})

    def read():
        metrics = session.send("Performance.getMetrics")["metrics"]
        return next(one["value"] for one in metrics if one["name"] == "ThreadTime")

    return read


def measure(browser, folder, path):
    result = geobundle.bundle(*tables_of(folder), weight="count")
    start = time.perf_counter()
    result.to_file(path, overwrite=True)
    written = time.perf_counter()
    page = MapPage(browser, path, *WINDOW)
    opened, clock = page.page.evaluate("performance.now()") / 1000, processor_clock(page)
    print(
        f"{folder.name}: {result.flows.geometry.notna().sum():,} flows, "
        f"{path.stat().st_size / 1e6:.1f} MB, written in {written - start:.1f} s, "
        f"drawn {opened:.1f} s after opening"
    )
    page.page.evaluate(_HELPERS)
    print(f"  first view   {measure_view(page)}")
    busiest = str(result.nodes.nlargest(1, "total_out")["id"].iloc[0])
    before, took = clock(), page.page.evaluate(_CHOOSE, busiest)
    print(f"  choosing the busiest place {took:.0f} ({clock() - before:.1f} s of processor time)")
    page.page.get_by_title("Show all flows").click()
    trunk = result.bundles.nlargest(1, "count")
    trunk = trunk if trunk.crs is None else trunk.to_crs(4326)
    page.look_at(
        *trunk.geometry.iloc[0].centroid.coords[0], page.page.evaluate("map.getZoom()") + 4
    )
    print(f"  16 x closer  {measure_view(page)}")
    if page.errors:
        raise SystemExit(f"the page failed: {page.errors}")
    page.close()


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folders", nargs="*", type=Path, default=[SAMPLE])
    folders = parser.parse_args().folders
    if find_chromium() is None:
        print("Web map: not measured, since chromium is not on PATH.")
        return
    warnings.simplefilter("ignore", geobundle.GeobundleWarning)
    print(f"Web map, {WINDOW[0]} x {WINDOW[1]}. In ms, median / 95th percentile; a frame is 17.")
    with launch_chromium() as browser, tempfile.TemporaryDirectory() as scratch:
        for folder in folders:
            measure(browser, folder, Path(scratch) / "map.html")


if __name__ == "__main__":
    main()
