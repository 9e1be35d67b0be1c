"""Nodes where the trips' ends gather, and the nearest of them to a position."""

from collections.abc import Callable

import geopandas
import numpy as np
import pyarrow as pa
import pyproj
from scipy.spatial import KDTree

from geobundle._aggregate.log.chunk_values import positions
from geobundle._aggregate.log.trip_columns import TripColumns
from geobundle._aggregate.nodes.kmeans import k_means
from geobundle._aggregate.nodes.position_sample import sample_tally
from geobundle._aggregate.nodes.vectors import to_positions, to_vectors
from geobundle._aggregate.tally.summary import Summary
from geobundle._inputs.tables.coordinates import to_points
from geobundle._model.table import Table

SAMPLED_TRIPS = 100_000
_BULK = 0.95  # of the ends
_FAR = 10  # times the bulk's radius
_LEAST_SHARE_OF_A_FAR_PLACE = 0.001


def sample_summary(columns: TripColumns, chunk: Table) -> Summary:
    (x1, y1), (x2, y2) = positions(chunk, columns).swapaxes(1, 2)
    return {"sample": sample_tally({"x1": x1, "y1": y1, "x2": x2, "y2": y2}, SAMPLED_TRIPS)}


def sampled_ends(sample: pa.Table) -> tuple[np.ndarray, np.ndarray]:
    """The distinct positions, and how many ends each has."""
    xy = np.vstack([np.column_stack([sample[f"x{end}"], sample[f"y{end}"]]) for end in "12"])
    known = ~np.isnan(xy[:, 0])
    xy, which = np.unique(xy[known], axis=0, return_inverse=True)
    return xy, np.bincount(which.ravel(), np.tile(sample["count"].to_numpy(), 2)[known])


class Clusters:
    missed = "an end far from all the others"

    def __init__(
        self,
        xy: np.ndarray,
        ends: np.ndarray,
        count: int,
        crs: pyproj.CRS | None,
        progress: Callable[[float], None],
    ) -> None:
        vectors = to_vectors(xy, crs)
        strays, far = _strays(vectors, ends)
        vectors, ends = vectors[~strays], ends[~strays]
        self._crs = crs
        self._xy = to_positions(k_means(vectors, ends, count, progress), crs)
        self._tree = KDTree(to_vectors(self._xy, crs))
        self._reach = max(far / 2, 2 * self._tree.query(vectors)[0].max())
        self.ids = [str(row + 1) for row in range(len(self._xy))]

    def nodes(self) -> geopandas.GeoDataFrame:
        columns = {"id": self.ids, "name": ""}  # our own numbers would make poor labels
        return geopandas.GeoDataFrame(columns, geometry=to_points(self._xy, self._crs))

    def locate(self, xy: np.ndarray) -> np.ndarray:
        """The row of each position's nearest node, or -1 for a stray."""
        distance, rows = self._tree.query(to_vectors(xy, self._crs))
        return np.where(distance <= self._reach, rows, -1)


def _strays(vectors: np.ndarray, ends: np.ndarray) -> tuple[np.ndarray, float]:
    """The positions that are both far out and lonely, and the distance that counts as far.

    k-means would spend its clusters on them, or be dragged away from the rest.
    """
    real = np.where(vectors.any(axis=1), ends, 0)  # 0,0 on a plane may stand for no position
    if not real.any():
        return np.zeros(len(ends), dtype=bool), np.inf

    def quantile(values: np.ndarray, share: float) -> float:
        return float(np.quantile(values, share, weights=real, method="inverted_cdf"))

    distance = np.linalg.norm(vectors - [quantile(axis, 0.5) for axis in vectors.T], axis=1)
    far = _FAR * quantile(distance, _BULK) or np.inf
    _, cell = np.unique(np.floor(vectors / far), axis=0, return_inverse=True)
    company = np.bincount(cell.ravel(), real * (distance > far))[cell.ravel()]
    return (distance > far) & (company < _LEAST_SHARE_OF_A_FAR_PLACE * real.sum()), far
