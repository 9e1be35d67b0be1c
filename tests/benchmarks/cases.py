"""Any nodes and flows as a standard case, so that different bundlers draw the same thing."""

from pathlib import Path
from typing import NamedTuple

import geopandas
import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

import geobundle
from geobundle._inputs.read import read_network

SAMPLE = Path(__file__).resolve().parents[2] / "data"
PAGE = 2000.0
_CLOSEST = 2.0


class Case(NamedTuple):
    """Discs on a page 2,000 units across, and one flow of equal width for each pair of them."""

    centres: np.ndarray
    radii: np.ndarray
    pairs: np.ndarray
    width: float  # of a lane, and of the gap between two

    @property
    def discs(self):
        return shapely.buffer(shapely.points(self.centres), self.radii)


def load_case(folder, radius, width):
    """``folder`` holds flows.csv and a file named nodes."""
    network = read_network(folder / "flows.csv", min(folder.glob("nodes.*")))
    used, ends = np.unique(network.ends[(network.ends >= 0).all(axis=1)], return_inverse=True)
    points = network.nodes.geometry.iloc[used].representative_point()
    if points.crs is not None and points.crs.is_geographic:
        places = points.get_coordinates().drop_duplicates().median()
        points = points.to_crs(f"+proj=laea +lon_0={places.x} +lat_0={places.y}")
    xy, place = np.unique(points.get_coordinates(), axis=0, return_inverse=True)
    xy = _kept_apart((xy - xy.min(axis=0)) * (PAGE / np.ptp(xy, axis=0).max()))
    pairs = np.unique(np.sort(place.ravel()[ends.reshape(-1, 2)]), axis=0)
    radii = np.minimum(radius, KDTree(xy).query(xy, [2])[0].ravel() / 4)
    return Case(xy, radii, pairs[pairs[:, 0] < pairs[:, 1]], width)


def _kept_apart(xy):
    while len(close := KDTree(xy).query_pairs(_CLOSEST, output_type="ndarray")):
        between = xy[close[:, 1]] - xy[close[:, 0]]
        nudge = 0.1 * _CLOSEST * between / np.linalg.norm(between, axis=1, keepdims=True)
        np.add.at(xy, close[:, 1], nudge)
        np.add.at(xy, close[:, 0], -nudge)
    return xy


def geobundle_call(case):
    """A call that goes from frames to frames."""
    nodes = geopandas.GeoDataFrame({"id": range(len(case.radii))}, geometry=case.discs, crs=3857)
    flows = pd.DataFrame(case.pairs, columns=["origin", "destination"])
    return lambda: geobundle.bundle(flows, nodes, width=case.width, separation=case.width)


def hammer_call(case):
    from datashader.bundling import hammer_bundle

    nodes = pd.DataFrame(case.centres, columns=["x", "y"])
    flows = pd.DataFrame(case.pairs, columns=["source", "target"])
    return lambda: hammer_bundle(nodes, flows)


def lines_of(drawn):
    """One line a flow, from what either call returns."""
    if isinstance(drawn, geobundle.Result):
        return drawn.flows.geometry.to_numpy()
    is_break = drawn["x"].isna().to_numpy()
    return shapely.linestrings(drawn[["x", "y"]][~is_break], indices=is_break.cumsum()[~is_break])


def straight_lines(case):
    """From the edge of one disc to the edge of the other."""
    ends = case.centres[case.pairs]
    inward = ends[:, ::-1] - ends
    inward /= np.linalg.norm(inward, axis=2, keepdims=True)
    return shapely.linestrings(ends + inward * case.radii[case.pairs][..., None])
