"""An earlier map, back on its working plane and tied to today's nodes."""

from typing import NamedTuple

import numpy as np
import shapely

from geobundle._geo.footprints.assign import Sites
from geobundle._geo.footprints.node_geometry import NodeShapes
from geobundle._geo.footprints.symbols import site_tree
from geobundle._geo.previous.fitness import converted, rows_by_id, true_positions
from geobundle._model.flow_map import FlowMap

_UNMOVED = 1e-5  # of the map's span


class Former(NamedTuple):
    """Points are complex numbers."""

    flow_map: FlowMap
    period: float  # 0 unless the plane repeats along x
    centres: np.ndarray  # of its nodes' footprints
    radii: np.ndarray
    row: np.ndarray  # for each of today's nodes, its row among those; -1 if it is new
    has_stayed: np.ndarray  # for each of today's nodes

    def on_plane(self, xy: np.ndarray) -> np.ndarray:
        return _on_plane(self.flow_map, xy)

    def nearest_copy(self, steps: np.ndarray) -> np.ndarray:
        return _wrapped(steps, self.period)


def place_former(
    previous: FlowMap, places: NodeShapes, sites: Sites, ids: np.ndarray, span: float
) -> Former:
    """A node is the earlier one in its place, or else the one with its id."""
    period, homes = places.period or 0.0, _on_plane(previous, true_positions(previous))
    row, has_stayed = rows_by_id(previous.nodes["id"].to_numpy(), ids), np.zeros(len(ids), bool)
    old, new = np.flatnonzero(np.isfinite(homes)), sites.disc_nodes
    if len(old) and len(new):
        old_tree = site_tree(np.column_stack([homes.real, homes.imag])[old], None)
        node, nearest = old_tree.query_nearest(
            site_tree(sites.xy[new], None).geometries, _UNMOVED * span, all_matches=False
        )
        row[new[node]], has_stayed[new[node]] = old[nearest], True
    return Former(previous, period, *_circles(previous, homes, period), row, has_stayed)


def _circles(previous: FlowMap, homes: np.ndarray, period: float) -> tuple[np.ndarray, np.ndarray]:
    """From the corners, since a symbol at the edge of the world is stored in two parts."""
    xy, node = shapely.get_coordinates(previous.nodes.geometry.to_numpy(), return_index=True)
    offsets = _wrapped(_on_plane(previous, xy) - homes[node], period)
    shown, first = np.unique(node, return_index=True)
    centres, radii = np.full(len(homes), np.nan, dtype=complex), np.full(len(homes), np.nan)
    if len(shown):
        x, y = (
            (np.minimum.reduceat(part, first) + np.maximum.reduceat(part, first)) / 2
            for part in (offsets.real, offsets.imag)
        )
        centres[shown] = homes[shown] + x + 1j * y
        radii[shown] = np.maximum.reduceat(offsets.imag, first) - y
    return centres, radii


def _on_plane(previous: FlowMap, xy: np.ndarray) -> np.ndarray:
    xy = converted(xy, previous.nodes.crs, previous.report.crs)
    return np.where(np.isfinite(xy), xy, np.nan) @ np.array([1, 1j])


def _wrapped(steps: np.ndarray, period: float) -> np.ndarray:
    return steps - period * np.round(steps.real / period) if period else steps
