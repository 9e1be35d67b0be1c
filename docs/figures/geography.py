"""Draws the pictures of docs/footprints.md, docs/barriers.md and docs/projections.md.

    python docs/figures/geography.py [FOLDER]

FOLDER holds long-haul.csv and coffee.csv, for the two pictures of real data. Their commands are
read from the pages that show them.
"""

import re
import shlex
import subprocess
import sys
import tempfile
import warnings
from itertools import combinations
from pathlib import Path

import geopandas
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import rasterio
import shapely
from _pictures import save_figure, save_picture

import geobundle

ROOT = Path(__file__).resolve().parents[2]
DATA = ROOT / "data"
METRES = 3857
LANES = "#1f5f9e"
CITIES = {
    "Los Angeles": (-118.2, 34.1),
    "Anchorage": (-149.9, 61.2),
    "Honolulu": (-157.9, 21.3),
    "Tokyo": (139.7, 35.7),
    "Suva": (178.4, -18.1),
    "Sydney": (151.2, -33.9),
    "Singapore": (103.8, 1.3),
    "Dubai": (55.3, 25.3),
    "Johannesburg": (28.0, -26.2),
    "London": (-0.1, 51.5),
    "New York": (-74.0, 40.7),
    "Santiago": (-70.7, -33.4),
}


def show(result, ax, title, **look):
    result.plot(ax=ax, **{"legend": False, "labels": False, "color": LANES, **look})
    ax.set_title(title)
    ax.set_axis_off()


def all_pairs(ids):
    return pd.DataFrame(combinations(ids, 2), columns=["origin", "destination"])


def numbered(shapes):
    return geopandas.GeoDataFrame({"id": range(len(shapes))}, geometry=list(shapes), crs=METRES)


def flights_between_states():
    states = geopandas.read_file(DATA / "states.geojson").cx[-125:-66, 25:49]
    airports = pd.read_csv(DATA / "nodes.csv", dtype={"id": str}).set_index("id")
    points = geopandas.points_from_xy(airports["lon"], airports["lat"], crs=states.crs)
    airport, state = states.sindex.query(points, predicate="within")
    state_of = pd.Series(states["name"].to_numpy()[state], airports.index[airport])
    flights = pd.read_csv(DATA / "flows.csv")
    ends = [flights[end].map(state_of) for end in ("origin", "destination")]
    flows = flights.groupby(ends)["count"].sum().reset_index()
    return geobundle.bundle(flows, states, node_id="name", weight="count", top=400)


def block_of_houses(x, y):
    rows = [
        shapely.box(x + 15 * i, y + j, x + 15 * i + 15, y + j + 12)
        for i in range(4)
        for j in (0, 48)
    ]
    return [*rows, *(shapely.box(x + i, y + 12, x + i + 12, y + 48) for i in (0, 48))]


def trips_between_buildings():
    shed = shapely.box(24, 24, 36, 36)
    school = shapely.box(85, -65, 145, -25) - shapely.box(100, -50, 130, -20)
    hall = shapely.box(0, -60, 55, -25) | shapely.box(20, -72, 35, -55)
    buildings = numbered([shed, school, hall, *block_of_houses(0, 0), *block_of_houses(85, 0)])
    pairs = [
        (origin, destination) for origin in range(3) for destination in range(1 + origin, 23, 2)
    ]
    return geobundle.bundle(pd.DataFrame(pairs, columns=["origin", "destination"]), buildings)


def ferries():
    random = np.random.default_rng(5)
    spots = shapely.points(random.uniform((0, 0), (1000, 700), (34, 2)))
    land = shapely.union_all(shapely.buffer(spots, random.uniform(20, 75, len(spots))))
    land = geopandas.GeoSeries(shapely.get_parts(land.buffer(12).buffer(-16)), crs=METRES)
    largest = land[land.area.nlargest(8).index]
    ports = numbered(largest.buffer(-10).boundary.interpolate(0.3, normalized=True))
    return geobundle.bundle(all_pairs(ports["id"]), ports, barriers=land)


def along_a_valley(ax):
    x, y = np.meshgrid(np.arange(0, 1000, 5), np.arange(700, 0, -5))
    cost = 1 + 9 * np.tanh(((y - 350 - 190 * np.sin(x / 150)) / 110) ** 2)
    towns = numbered(
        shapely.points([(70, 560), (60, 300), (330, 640), (560, 90), (930, 200), (920, 470)])
    )
    profile = {"crs": METRES, "transform": rasterio.Affine(5, 0, 0, 0, -5, 700), "dtype": "float64"}
    with tempfile.TemporaryDirectory() as folder:
        with rasterio.open(f"{folder}/cost.tif", "w", "GTiff", 200, 140, 1, **profile) as raster:
            raster.write(cost, 1)
        result = geobundle.bundle(all_pairs(towns["id"]), towns, cost=f"{folder}/cost.tif")
    show(result, ax, "A cost raster: darker costs more", extent=(0, 0, 1000, 700))


def between_cities(crs):
    cities = pd.DataFrame(
        [(name, *xy) for name, xy in CITIES.items()], columns=["id", "lon", "lat"]
    )
    pairs = all_pairs(CITIES)
    from_hubs = pairs.isin(["Los Angeles", "Dubai"]).any(axis=1)
    return geobundle.bundle(pairs[from_hubs], cities, crs=crs, direction="sum", width=150_000)


def from_its_command(page, folder):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8").replace("\\\n", "")
    *command, _, name = shlex.split(re.search(r"```text\n(geobundle .*)", text)[1])
    with tempfile.TemporaryDirectory() as scratch:
        picture = Path(scratch, name)
        flags = ["--dpi", "130", "--quiet", "-o", picture]
        subprocess.run([sys.executable, "-m", *command, *flags], cwd=folder, check=True)
        save_picture(picture, name)


def main():
    warnings.simplefilter("ignore", geobundle.GeobundleWarning)
    figure, (left, right) = plt.subplots(1, 2, figsize=(13, 5), width_ratios=[3, 2], layout="tight")
    show(flights_between_states(), left, "Zones: a symbol inside each")
    show(trips_between_buildings(), right, "Buildings: their own outlines")
    save_figure(figure, "footprints.png")

    figure, (left, right) = plt.subplots(1, 2, figsize=(13, 5), layout="tight")
    show(ferries(), left, "Barriers: ports on islands")
    along_a_valley(right)
    save_figure(figure, "barriers.png")

    figure, axes = plt.subplots(1, 2, figsize=(13, 3.4), layout="tight")
    for ax, crs, title in zip(axes, (None, 8857), ("Patterson", "Equal Earth"), strict=True):
        show(between_cities(crs), ax, title, labels=True)
    save_figure(figure, "projections.png")

    for folder in sys.argv[1:]:
        for page in ("projections.md", "barriers.md"):
            from_its_command(page, folder)


if __name__ == "__main__":
    main()
