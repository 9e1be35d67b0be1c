"""A small map of each kind, and its reference picture. Running this redraws the pictures."""

import io
import tempfile
from pathlib import Path

import geopandas
import numpy as np
import pandas as pd
import shapely
from PIL import Image

import geobundle
from tests.examples import ROOT
from tests.geo.terrain.test_cost_raster import write
from tests.outputs import scenes

FOLDER = Path(__file__).with_name("references")
GRID = 27700  # with the origin below, in the English Midlands
ORIGIN = np.array([400_000, 300_000])


def flights(query, **options):
    table = pd.read_csv(ROOT / "data" / "flows.csv").query(query)
    return geobundle.bundle(table, ROOT / "data" / "nodes.csv", weight="count", **options)


def on_grid(shapes, **columns):
    moved = shapely.transform(np.asarray(shapes), lambda xy: xy + ORIGIN)
    return geopandas.GeoDataFrame(columns, geometry=moved, crs=GRID)


def between(nodes, *rows, **options):
    return geobundle.bundle(scenes.flows(*rows), nodes, weight="count", **options)


def network():
    return flights("count > 0", top=24), {"title": "The busiest routes", "quantity": "Flights"}


def tree():
    return flights("origin == 'DEN'", top=18), {"values": 3}


def zones():
    rows = [("Ohio", "Texas", 30), ("Texas", "Ohio", 10), ("Utah", "Texas", 20)]
    return between("us-states", *rows, ("Ohio", "Utah", 8)), {"theme": "dark", "symbols": "net"}


def series():
    return scenes.years(), {}


def islands():
    return scenes.mainland_and_islands(("t0", "Horta", 4), ("Horta", "Angra", 3)), {}


def world():
    rows = [("China", "United States", 9), ("Brazil", "Germany", 5), ("India", "Kenya", 3)]
    return between("countries", *rows, ("Germany", "United States", 12)), {"column": "origin"}


def great_circles():
    rows = [("DXB", end, count) for end, count in (("SEA", 5), ("SYD", 4), ("GRU", 3), ("LHR", 9))]
    return between("airports", *rows), {}


def voyages():
    ports = scenes.points({"Genoa": (8.9, 44.4), "Piraeus": (23.6, 37.9), "Bilbao": (-3.1, 43.4)})
    return between(ports, ("Bilbao", "Genoa", 3), ("Bilbao", "Piraeus", 5), barriers="land"), {}


def cost_raster():
    y, x = np.mgrid[:60, :100]
    costs = 1 + 20 * np.exp(-((x - 50) ** 2 + (y - 35) ** 2) / 200).astype("float32")
    nodes = on_grid(shapely.points([(1000, 3000), (9000, 3000), (9000, 1500)]), id=list("abc"))
    with tempfile.TemporaryDirectory() as scratch:
        bounds = (*ORIGIN, *ORIGIN + np.array([10_000, 6000]))
        cost = write(Path(scratch, "cost.tif"), costs, bounds, GRID)
        return between(nodes, ("a", "b", 3), ("a", "c", 2), cost=cost), {}


def buildings():
    x, y = np.mgrid[:240:60, :180:60].reshape(2, -1)
    nodes = on_grid(shapely.box(x, y, x + 35, y + 30), id=list("ABCDEFGHIJKL"))
    return between(nodes, ("A", "L", 5), ("B", "L", 3), ("C", "J", 2)), {}


def streets():
    lines = [[(0, y), (3000, y)] for y in (0, 1000)] + [
        [(x, 0), (x, 1000)] for x in (0, 1200, 3000)
    ]
    nodes = on_grid(shapely.points([(0, 0), (3000, 600), (2000, 1000), (0, 700)]), id=list("abcd"))
    rows = [("a", "b", 5), ("d", "c", 3), ("d", "b", 2)]
    return between(nodes, *rows, network=on_grid(shapely.linestrings(lines))), {}


def known_routes():
    lines = [[(0, y), (1000, 0), (3000, 0), (4000, -y)] for y in (-600, 0, 600)]
    routes = on_grid(shapely.linestrings(lines), route=["U1", "U2", "U11"])
    return geobundle.bundle_routes(routes, group="route"), {}


KINDS = [network, tree, zones, series, islands, world, great_circles, voyages]
KINDS += [cost_raster, buildings, streets, known_routes]


def picture(result, options):
    content = io.BytesIO()
    result.plot(**options).figure.savefig(content, format="png", dpi=60)
    return Image.open(content).convert("RGB")


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    for kind in KINDS:
        small = picture(*kind()).quantize(128, Image.Quantize.MAXCOVERAGE, kmeans=3)
        small.save(FOLDER / f"{kind.__name__}.png", optimize=True)
