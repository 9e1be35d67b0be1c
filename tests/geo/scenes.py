"""Small scenes, and the invariants that every result must keep."""

import warnings
from itertools import combinations

import geopandas
import numpy as np
import pandas as pd
import shapely

import geobundle
from geobundle._earth.working_crs import to_plane

METRES = 32633


def nodes_of(shapes, crs=METRES):
    """From {id: geometry or (x, y)}."""
    geometry = [shapely.Point(s) if isinstance(s, tuple) else s for s in shapes.values()]
    return geopandas.GeoDataFrame({"id": list(shapes)}, geometry=geometry, crs=crs)


def flows_of(*pairs, **columns):
    """From pairs of ids; "ab" is the flow from a to b."""
    return pd.DataFrame([tuple(p) for p in pairs], columns=["origin", "dest"]).assign(**columns)


def all_pairs(ids):
    return flows_of(*combinations(ids, 2))


def layer(*polygons, crs=METRES):
    return geopandas.GeoSeries(polygons, crs=crs)


def checked(flows, nodes, **options):
    """Bundle, without warnings of repeats and of what is not drawn, and check the invariants."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*could not be drawn", geobundle.GeobundleWarning)
        warnings.filterwarnings("ignore", ".*several rows", geobundle.GeobundleWarning)
        result = geobundle.bundle(flows, nodes, **options)
    check_invariants(result)
    return result


def on_plane(result, frame):
    return to_plane(frame.geometry, result.report.crs).to_numpy()


def statuses(result):
    return result.flows["status"].tolist()


def notes(result):
    return " ".join(result.report.notes)


def check_invariants(result, most=1500):
    """Routed rows run from footprint to footprint and enter none. The others have no line."""
    routed = (result.flows["status"] == "routed").to_numpy()
    assert (result.flows.geometry.notna() == routed).all()
    assert (result.flows["width"].notna() == routed).all()
    assert result.report.status["routed"] == routed.sum()
    assert result.flows.crs == result.nodes.crs == result.bundles.crs
    assert result.nodes.is_valid.all()
    assert result.bundles["flows"].map(len).tolist() == result.bundles["count"].tolist()
    if result.report.by is None:  # the bundles of a series are those of one of its maps
        bundled = {row for rows in result.bundles["flows"] for row in rows}
        assert bundled == set(np.flatnonzero(routed))
    assert result._map.graph.broken_invariants(routed) == []
    if not routed.any():
        return
    rows = np.flatnonzero(routed)[:: routed.sum() // most + 1]
    lines, footprints = on_plane(result, result.flows.iloc[rows]), on_plane(result, result.nodes)
    xy, line = shapely.get_coordinates(lines, return_index=True)
    assert np.isfinite(xy).all()
    assert (shapely.length(lines) > 0).all()

    # Lines keep to within a quarter of the separation when they are reprojected.
    span = np.ptp(xy, axis=0).max()
    slack = 1e-7 * span
    if result.flows.crs != result.report.crs:
        slack = max(result.report.separation / 2, 4e-6 * span)
    first = np.searchsorted(line, np.arange(len(rows)))
    tips = shapely.points(xy[np.column_stack([first, np.append(first[1:], len(xy)) - 1])])
    ends = result._map.ends[rows]
    assert shapely.distance(tips, shapely.boundary(footprints)[ends]).max() <= slack
    cores = shapely.buffer(footprints, -slack)
    assert not shapely.STRtree(lines).query(cores, predicate="intersects").size


def trespass(result, polygons):
    """For each routed flow, the length of it that lies inside the polygons."""
    land = shapely.union_all(shapely.make_valid(on_plane(result, polygons)))
    shapely.prepare(land)
    lines = on_plane(result, result.flows[result.flows["status"] == "routed"])
    lengths, touching = np.zeros(len(lines)), shapely.intersects(land, lines)
    lengths[touching] = shapely.length(shapely.intersection(lines[touching], land))
    return lengths
