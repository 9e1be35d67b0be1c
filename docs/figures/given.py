"""Draws the pictures of docs/streets.md and docs/routes.md, from the data beside the checkout."""

import itertools
import warnings
from pathlib import Path

import geopandas
import matplotlib
import pandas as pd
import shapely
from _pictures import save_figure
from matplotlib import pyplot

import geobundle

# A made-up railway: its stations in kilometres, and each route's branches.
STATIONS = {
    "Central": (0, 0), "Market": (4, 0.5), "Eastgate": (9, 2), "Millford": (17, 3),
    "Harwick": (27, 9), "Saltby": (29, -1), "Park": (-4, 1.5), "Dunmere": (-9, 4),
    "Alder": (-17, 7), "Northam": (-21, 14), "Kelby": (-28, 6), "Southwell": (-4, -5),
    "Tarn": (-12, -9), "Penhale": (-23, -10), "Fenby": (10, 12), "Weston": (-19, -1),
}  # fmt: skip
ROUTES = {
    "R1": ["Kelby Alder Dunmere Park Central Market Eastgate Millford Harwick", "Millford Saltby"],
    "R2": ["Northam Alder Dunmere Park Central Market Eastgate Fenby"],
    "R3": ["Penhale Tarn Southwell Central Market Eastgate Millford Saltby"],
    "R11": ["Central Park Dunmere Alder Northam", "Dunmere Weston"],
}
DATA = Path(__file__).resolve().parents[3] / "shared" / "data"


def helsinki():
    folder = DATA / "helsinki-streets"
    nodes = pd.read_csv(folder / "nodes.csv")
    flows = pd.DataFrame(itertools.combinations(nodes["id"], 2), columns=["origin", "destination"])
    result = geobundle.bundle(flows, nodes, network=folder / "network.gpkg", direction="sum")
    views = None, (24.9355, 60.1685, 24.9465, 60.1738)
    return side_by_side(result, views, 7.2, "© OpenStreetMap contributors", column="origin")


def cairns():
    warnings.filterwarnings("ignore", "Drawn off course")  # in the city centre
    result = geobundle.bundle_routes(DATA / "cairns-buses" / "routes.gpkg", group="route")
    views = None, (145.68, -16.955, 145.79, -16.81)
    return side_by_side(result, views, 9, "Cairns GTFS feed, from gtfs_kit")


def railway():
    def metres(shapes):
        return geopandas.GeoSeries(shapes).scale(1000, 1000, origin=(0, 0))

    courses = [
        shapely.MultiLineString([[STATIONS[name] for name in part.split()] for part in parts])
        for parts in ROUTES.values()
    ]
    lines = geopandas.GeoDataFrame({"route": list(ROUTES)}, geometry=metres(courses))
    points = metres(shapely.points(list(STATIONS.values())))
    stops = geopandas.GeoDataFrame({"name": list(STATIONS)}, geometry=points)
    result = geobundle.bundle_routes(lines, stops, group="route", width=300)
    return result.plot(figsize=(11, 5.6)).figure


def side_by_side(result, views, height, credit, **options):
    figure, axes = pyplot.subplots(
        1, 2, figsize=(12, height), width_ratios=[2, 3], layout="constrained"
    )
    for ax, extent in zip(axes, views, strict=True):
        result.plot(ax=ax, extent=extent, legend=False, source=False, **options)
        ax.set_axis_off()
    figure.supxlabel(credit, x=0.99, ha="right", size=8, color="grey")
    return figure


def main():
    matplotlib.use("Agg")
    save_figure(railway(), "stops.png")
    if not DATA.is_dir():
        print(f"streets.png and routes.png are not redrawn, since there is no {DATA}")
        return
    save_figure(helsinki(), "streets.png")
    save_figure(cairns(), "routes.png")


if __name__ == "__main__":
    main()
