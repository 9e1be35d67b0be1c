"""The order of flows, nodes and barriers changes nothing on the map."""

import warnings

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely

import geobundle

METRES = 32633


def points(random, count=14):
    xy = 100_000 * random.random((count, 2))
    return _nodes(shapely.points(xy + np.array([400_000, 5_000_000])))


def lattice(_):
    """Every distance ties with many others."""
    return _nodes(shapely.points(np.mgrid[:4, :4].reshape(2, -1).T * 10_000.0 + 500_000))


def crowded(random):
    """Symbols that are moved apart, and nodes that share one."""
    nodes = points(random)
    nodes.loc[:5, "geometry"] = shapely.points(random.normal([450_000, 5_050_000], 900, (6, 2)))
    nodes.loc[6, "geometry"] = nodes.geometry[7]
    return nodes


def zones(random):
    cells = shapely.voronoi_polygons(points(random).union_all())
    return _nodes(shapely.get_parts(cells) & shapely.box(400_000, 5_000_000, 500_000, 5_100_000))


def buildings(random):
    """Terraces round a yard, and houses that stand alone."""
    terraces = [(x, y) for x in range(3) for y in range(3) if (x, y) != (1, 1)]
    x, y = np.array([*terraces, (5, 0), (6, 0), (5, 3), (8, 2), (1, 5), (4, 6)]).T * 20.0 + 500_000
    return _nodes(shapely.box(x, y, x + 20, y + 20))


def world(random):
    longitudes = np.linspace(-170, 160, 12) + random.uniform(-8, 8, 12)
    return _nodes(shapely.points(longitudes, random.uniform(-45, 60, 12)), 4326)


def ports(_):
    xy = [(121.9, 31), (-73.9, 40.4), (103.9, 1.2), (4, 52), (-118.3, 33.6), (151.3, -33.9)]
    return _nodes(shapely.points(xy), 4326)


def _nodes(shapes, crs=METRES):
    ids = [f"n{number}" for number in range(len(shapes))]
    return geopandas.GeoDataFrame({"id": ids}, geometry=shapes, crs=crs)


def lakes(random):
    centres = shapely.points(80_000 * random.random((4, 2)) + [410_000, 5_010_000])
    return geopandas.GeoSeries(shapely.buffer(centres, 7000, quad_segs=2), crs=METRES)


def flows_among(random, nodes, options, count=40):
    """Few weights, so that they tie; tenths, so that their sums depend on the order."""
    ends = random.choice(nodes["id"], (count, 2))
    flows = pd.DataFrame(ends, columns=["origin", "dest"]).assign(
        n=random.choice([0.1, 0.2, 0.7], count)
    )
    if options.pop("star", False):
        flows["origin"] = "n0"
    if "by" in options:
        flows = pd.concat([flows.assign(year=2020), flows[10:].assign(year=2021, n=0.2)])
    is_folded = "direction" in options or options.get("repeats") == "sum"
    return flows.reset_index(drop=True) if is_folded else _without_twins(flows)


def _without_twins(flows):
    """Rows that are alike in every way could only be told apart by their order."""
    return flows.drop_duplicates().reset_index(drop=True)


def drawn(result):
    """The lanes, symbols and bundles, in an order of their own."""
    flows = result.flows[result.flows.geometry.notna()]
    keys = [name for name in ("origin", "dest", "year", "width") if name in flows]
    flows = flows.assign(width=flows["width"].astype("float32")).sort_values(keys)
    shapes = [flows.geometry, result.nodes.sort_values("id").geometry]
    return flows[keys].to_numpy().tolist(), np.concatenate(shapes), len(result.bundles)


def check_same(first, second):
    (rows, shapes, bundles), (other_rows, others, other_bundles) = drawn(first), drawn(second)
    assert len(rows) > 5
    assert (rows, bundles) == (other_rows, other_bundles)
    extent = np.ptp(shapely.get_coordinates(shapes), axis=0).max()
    assert shapely.hausdorff_distance(shapes, others).max() <= 1e-7 * extent


def bundled(flows, nodes, random=None, **options):
    if random is not None:
        flows, nodes = (table.sample(frac=1, random_state=random) for table in (flows, nodes))
        flows, nodes = flows.reset_index(drop=True), nodes.reset_index(drop=True)
        if isinstance(options.get("barriers"), geopandas.GeoSeries):
            options["barriers"] = options["barriers"][::-1]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", geobundle.GeobundleWarning)
        return geobundle.bundle(flows, nodes, **{"weight": "n", **options})


SCENES = {
    "points": (points, {}),
    "lattice": (lattice, {}),
    "unweighted": (lattice, {"weight": None}),
    "crowded": (crowded, {}),
    "star": (points, {"star": True}),
    "zones": (zones, {}),
    "buildings": (buildings, {"footprint": "polygon"}),
    "hulls": (buildings, {"footprint": "hull"}),
    "barriers": (points, {"barriers": lakes}),
    "world": (world, {}),
    "top": (points, {"top": 15}),
    "summed": (points, {"direction": "sum", "top": 20}),
    "net": (lattice, {"direction": "net"}),
    "repeats": (crowded, {"repeats": "sum", "min_weight": 0.2}),
    "series": (points, {"by": "year", "top": 20}),
    "summed series": (zones, {"by": "year", "direction": "sum"}),
    "sea": (ports, {"barriers": "land"}),
}
SEEDS = [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in (1, 2))]


def scene(name, seed):
    random, (make_nodes, options) = np.random.default_rng(seed), SCENES[name]
    options = {key: value(random) if callable(value) else value for key, value in options.items()}
    nodes = make_nodes(random)
    return flows_among(random, nodes, options), nodes, options, random


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("name", [name for name in SCENES if name != "sea"])
def test_shuffled_rows_give_the_same_map(name, seed):
    flows, nodes, options, random = scene(name, seed)
    first = bundled(flows, nodes, **options)
    second = bundled(flows, nodes, random, **options)
    check_same(first, second)
    edited = flows[1:].assign(n=flows["n"][1:].mask(flows.index[1:] == 5, 0.9))
    check_same(
        bundled(edited, nodes, previous=first, **options),
        bundled(edited, nodes, random, previous=second, **options),
    )


@pytest.mark.slow
def test_shuffled_voyages_give_the_same_map():
    flows, nodes, options, random = scene("sea", 0)
    check_same(bundled(flows, nodes, **options), bundled(flows, nodes, random, **options))
