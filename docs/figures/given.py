"""Draws the pictures of docs/streets.md and docs/routes.md, from the data beside the checkout."""

import itertools
from pathlib import Path

import matplotlib
import pandas as pd
from _pictures import save_figure
from matplotlib import pyplot

import geobundle

DATA = Path(__file__).resolve().parents[3] / "shared" / "data"


def helsinki():
    folder = DATA / "helsinki-streets"
    nodes = pd.read_csv(folder / "nodes.csv")
    flows = pd.DataFrame(itertools.combinations(nodes["id"], 2), columns=["origin", "destination"])
    result = geobundle.bundle(flows, nodes, network=folder / "network.gpkg", direction="sum")
    views = None, (24.9355, 60.1685, 24.9465, 60.1738)
    return side_by_side(result, views, 7.2, "© OpenStreetMap contributors", column="origin")


def cairns():
    result = geobundle.bundle_routes(DATA / "cairns-buses" / "routes.gpkg", group="route")
    views = None, (145.68, -16.955, 145.79, -16.81)
    return side_by_side(result, views, 9, "Cairns GTFS feed, from gtfs_kit")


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
    if not DATA.is_dir():
        print(f"streets.png and routes.png are not redrawn, since there is no {DATA}")
        return
    matplotlib.use("Agg")
    save_figure(helsinki(), "streets.png")
    save_figure(cairns(), "routes.png")


if __name__ == "__main__":
    main()
