"""The nodes of a map of routes: a mark across the lanes that end side by side."""

from typing import NamedTuple

import geopandas
import numpy as np
import pyproj
import shapely
from scipy.spatial import KDTree

from geobundle._core.arrays import as_coordinates
from geobundle._core.given.network import components
from geobundle._core.given.solve import DrawnWalks
from geobundle._core.given.ways import Polylines

_RADIUS = 0.7  # of a lane's pitch
_ROUNDING = 0.16  # of a large mark's size
_BESIDE = 1.6  # pitches between two ends that share a mark
_NEIGHBOURS = 8
_MOST_NAMES = 4


class Termini(NamedTuple):
    outlines: np.ndarray
    ends: np.ndarray  # (rows, 2) the marks at which each row begins and ends; -1 if it has no lane


def find_termini(
    drawn: DrawnWalks,
    courses: np.ndarray,
    row: np.ndarray,
    pitches: np.ndarray,
    rows: int,
    tolerance: float,
) -> Termini:
    """A row has its lanes one after another. Bundles that all end in one junction share a mark."""
    shown, head, count = np.unique(row, return_index=True, return_counts=True)

    def of_rows(ends: np.ndarray) -> np.ndarray:
        return np.column_stack([ends[head, 0], ends[head + count - 1, 1]]).ravel()

    tips, true = (of_rows(Polylines.of(lines).ends()) for lines in (drawn.lines, courses))
    terminal = of_rows(drawn.terminal)
    sizes = np.repeat(pitches[head], 2).clip(max(float(np.median(pitches)), tolerance / 100))
    mark = _marks(tips, sizes, terminal)

    # A terminus covers the place where its lines really end.
    is_short = (terminal >= 0) & (np.abs(true - tips) > tolerance + sizes)
    points, owner = np.append(tips, true[is_short]), np.append(mark, mark[is_short])
    order = np.argsort(owner, kind="stable")
    hulls = shapely.convex_hull(
        shapely.multipoints(as_coordinates(points[order]), indices=owner[order])
    )
    radii = _ROUNDING * np.sqrt(shapely.area(hulls))
    np.maximum.at(radii, mark, _RADIUS * sizes)
    ends = np.full((rows, 2), -1)
    ends[shown] = mark.reshape(-1, 2)
    return Termini(shapely.buffer(hulls, radii), ends)


def _marks(tips: np.ndarray, sizes: np.ndarray, terminal: np.ndarray) -> np.ndarray:
    spots, first, spot = np.unique(tips, return_index=True, return_inverse=True)
    xy, sizes = as_coordinates(spots), sizes[first]
    apart, other = KDTree(xy).query(xy, range(1, min(_NEIGHBOURS, len(xy)) + 1))
    own, nth = np.nonzero(apart <= _BESIDE * (sizes[:, None] + sizes[other]) / 2)
    _, one, same = np.unique(terminal, return_index=True, return_inverse=True)
    together = np.column_stack([spot, spot[one][same]])[terminal >= 0]
    return components(np.vstack([np.column_stack([own, other[own, nth]]), together]), len(xy))[spot]


def termini_table(
    termini: Termini,
    outlines: np.ndarray,
    weights: np.ndarray | None,
    groups: np.ndarray | None,
    crs: pyproj.CRS | None,
) -> geopandas.GeoDataFrame:
    """Each is named for the groups that end there."""
    rows = np.flatnonzero(termini.ends[:, 0] >= 0)
    origin, destination = termini.ends[rows].T
    amounts, is_ring = (
        np.ones(len(rows)) if weights is None else weights[rows],
        origin == destination,
    )
    names: list[set[str]] = [set() for _ in outlines]
    if groups is not None:
        for mark, name in zip(termini.ends[rows].ravel(), np.repeat(groups[rows], 2), strict=True):
            names[mark] |= {name} - {""}
    columns = {
        "id": np.arange(1, len(outlines) + 1).astype(str).astype(object),
        "name": [_listed(some) for some in names],
        "total_in": np.bincount(destination, amounts * ~is_ring, len(outlines)),
        "total_out": np.bincount(origin, amounts * ~is_ring, len(outlines)),
        "total_internal": np.bincount(origin, amounts * is_ring, len(outlines)),
    }
    return geopandas.GeoDataFrame(columns, geometry=outlines, crs=crs)


def _listed(names: set[str]) -> str:
    ordered = sorted(names, key=lambda name: (len(name), name))
    return ", ".join(ordered) if len(ordered) <= _MOST_NAMES else f"{len(ordered)} routes"
