"""Every pair of features works together, or says that one of them cannot be used."""

import warnings
from itertools import combinations

import geopandas
import numpy as np
import pytest
import shapely
from matplotlib import pyplot

import geobundle
from tests.geo.scenes import check_invariants, flows_of, notes, on_plane, trespass
from tests.geo.terrain.test_cost_raster import write

FEATURES = (
    *("series", "previous", "network", "barriers", "cost"),
    *("tree", "outlines", "world", "levels", "settings", "geodesic"),
)
EXCLUSIVE = ({"network", "barriers"}, {"network", "cost"}, {"network", "geodesic"})
# On a grid of 4 by 3, so that its lines can be the network.
CORNERS = np.stack(np.mgrid[:4, :3], axis=-1).reshape(-1, 2).astype(float)
STREETS = [
    (a, b) for a, b in combinations(range(12), 2) if np.abs(CORNERS[a] - CORNERS[b]).sum() == 1
]
MESH = [(0, 11), (1, 9), (2, 10), (11, 3), (5, 6), (9, 2), (4, 11), (8, 0), (7, 1)]
STAR = [(0, end) for end in range(1, 12)]


def arguments(features, folder):
    if {"world", "geodesic"} & set(features):
        crs, corner, block = 4326, np.array([-120.0, -35.0]), np.array([80.0, 45.0])
    else:
        crs, corner, block = 32633, np.array([500e3, 5000e3]), np.array([1000.0, 1000.0])

    def box(centre, half):
        return shapely.box(*(corner + block * (centre - half)), *(corner + block * (centre + half)))

    places = corner + block * CORNERS
    shapes = [box(xy, 0.06) for xy in CORNERS] if "outlines" in features else shapely.points(places)
    pairs = STAR if "tree" in features else MESH
    flows = flows_of(*pairs, n=np.arange(len(pairs)) + 1.0, year=2020)
    given = {"nodes": geopandas.GeoDataFrame(geometry=list(shapes), crs=crs), "weight": "n"}
    if "outlines" in features:
        given["footprint"] = "polygon"
    if "series" in features:
        flows = flows_of(*pairs * 2, n=np.arange(2 * len(pairs)) + 1.0)
        flows["year"] = np.repeat([2020, 2021], len(pairs))
        given["by"] = "year"
    if "network" in features:
        given["network"] = geopandas.GeoSeries(shapely.linestrings(places[STREETS]), crs=crs)
    if "barriers" in features:
        given["barriers"] = geopandas.GeoSeries([box(np.array([1.5, 0.7]), 0.15)], crs=crs)
    if "cost" in features:
        costs = np.ones((30, 40), "float32")
        costs[8:14, 22:27] = 50
        given["cost"] = write(
            folder / "cost.tif", costs, box(np.array([1.5, 1]), [1.9, 1.2]).bounds, crs
        )
    if "geodesic" in features:
        given["geodesic"] = True
    if "settings" in features:
        given["settings"] = geobundle.Settings(k_len=300)
    return given | {"flows": flows}


def bundled(**given):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", geobundle.GeobundleWarning)
        return geobundle.bundle(**given)


@pytest.mark.slow
@pytest.mark.parametrize("features", list(combinations(FEATURES, 2)), ids="+".join)
def test_a_pair_of_features(features, tmp_path):
    given = arguments(features, tmp_path)
    if set(features) in EXCLUSIVE:
        with pytest.raises(geobundle.InputError, match="cannot be used with"):
            geobundle.bundle(**given)
        return
    result = bundled(**given)
    if "previous" in features:
        result.to_file(tmp_path / "first.gpkg")
        first, result = result, bundled(**given, previous=tmp_path / "first.gpkg")
        moved = shapely.hausdorff_distance(*(on_plane(result, r.flows) for r in (first, result)))
        assert moved.max() <= result.bundles["width"].max()
    assert result.report.status == {"routed": len(given["flows"])}
    if "network" in features:
        streets = shapely.union_all(
            on_plane(result, given["network"].segmentize(1 if "world" in features else 1e3))
        )
        near = streets.buffer(result.bundles["width"].max() + (result.report.node_radius or 0))
        assert shapely.contains(near, on_plane(result, result.bundles)).all()
    else:
        check_invariants(result)
    if "barriers" in features:
        assert not trespass(result, given["barriers"].segmentize(1)).any()
    if "series" in features:
        assert result.report.by == "year"
    if "settings" in features:
        assert result.report.settings.k_len == 300 or "ignored" in notes(result)
    assert result.report.geodesic == ("geodesic" in features)
    if "levels" in features:
        ax = result.plot(levels=True)
        assert any(panel.has_data() for panel in (ax, *ax.child_axes))
        pyplot.close("all")
        assert "<html" in result.explore(levels=True, tiles=None).get_root().render()
