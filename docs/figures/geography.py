"""Draws the pictures of docs/footprints.md, docs/barriers.md and docs/projections.md."""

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
from _pictures import save_figure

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
PORTS = {
    "Shanghai": (121.8, 31.2),
    "Singapore": (103.85, 1.26),
    "Sydney": (151.2, -33.97),
    "Dubai": (55.06, 25.0),
    "Durban": (31.03, -29.87),
    "Odesa": (30.74, 46.49),
    "Rotterdam": (4.1, 51.95),
    "Lagos": (3.38, 6.43),
    "Santos": (-46.3, -23.98),
    "New York": (-74.05, 40.67),
    "Valparaíso": (-71.62, -33.03),
    "Los Angeles": (-118.26, 33.73),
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
    show(result, ax, "A cost raster: darker is dearer")
    ax.imshow(cost, extent=(0, 1000, 0, 700), cmap="Greys", vmax=30, zorder=-1)
    ax.set(xlim=(0, 1000), ylim=(0, 700))


def between_cities(names):
    cities = pd.DataFrame([(name, *CITIES[name]) for name in names], columns=["id", "lon", "lat"])
    return geobundle.bundle(all_pairs(names), cities, width=70_000, node_radius=250_000)


def voyages():
    ports = pd.DataFrame([(name, *xy) for name, xy in PORTS.items()], columns=["id", "lon", "lat"])
    pairs = all_pairs(PORTS)
    from_hubs = pairs.isin(["Shanghai", "Rotterdam"]).any(axis=1)
    return geobundle.bundle(pairs[from_hubs], ports, barriers="land")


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

    figure, ax = plt.subplots(figsize=(13, 5.6), layout="tight")
    show(voyages(), ax, "To and from Shanghai and Rotterdam", labels=True)
    save_figure(figure, "voyages.png")

    figure, axes = plt.subplots(1, 2, figsize=(13, 4.6), width_ratios=[1, 2], layout="tight")
    titles = "The Pacific: azimuthal", "The world: cylindrical, the short way round"
    for ax, names, title in zip(axes, (list(CITIES)[:6], list(CITIES)), titles, strict=True):
        show(between_cities(names), ax, title, labels=True)
    save_figure(figure, "projections.png")


if __name__ == "__main__":
    main()
