"""What a map of routes shows in its own way: the parts to enlarge."""

import numpy as np
import shapely

from geobundle._earth.working_crs import to_plane
from geobundle._model.flow_map import FlowMap
from geobundle._model.view import groups_of
from geobundle._outputs.design.close_ups import Crowd, are_cramped
from geobundle._outputs.design.plane import Lanes, Places

# Shares of the frame's long side.
_CRAMPED = 0.045, 0.03, 0.018  # from a junction or a stop to its third neighbour
_LARGEST, _MARGIN = 0.3, 0.014

_FEWEST_POINTS = 6
_LEAST_SHARE = 2 / 3  # of the lines: a centre, and not any knot in the suburbs


def city_centres(flow_map: FlowMap, lanes: Lanes, places: Places, size: float) -> list[Crowd]:
    """Where most routes pass, and junctions and stops lie too close together to be read."""
    axes = to_plane(flow_map.bundles.geometry, flow_map.report.crs).to_numpy()
    ends, cell = shapely.get_coordinates(shapely.boundary(axes)), size / 500
    cells, corridors = np.unique(np.rint(ends / cell), axis=0, return_counts=True)
    is_stop = flow_map.nodes.reindex(columns=["kind"])["kind"].isin(["stop", "interchange"])
    stops = np.rint(places.centres[is_stop.to_numpy() & np.isfinite(places.radii)] / cell)
    xy = cell * np.unique(np.vstack([cells[corridors > 2], stops]), axis=0)
    if len(xy) < _FEWEST_POINTS:
        return []
    crowds = []
    for cramped in _CRAMPED:
        close = xy[are_cramped(xy, cramped * size)]
        group = groups_of(close, cramped * size) if len(close) else np.empty(0, dtype=int)
        for one in np.flatnonzero(np.bincount(group) >= _FEWEST_POINTS):
            low, high = close[group == one].min(axis=0), close[group == one].max(axis=0)
            half = np.maximum(high - low, 0.6 * (high - low).max()) / 2 + _MARGIN * size
            corners = (low + high) / 2 + np.array([-half, half])
            passing = lanes.rows[shapely.intersects(lanes.lines, shapely.box(*corners.ravel()))]
            share = len(np.unique(passing)) / len(np.unique(lanes.rows))
            if share >= _LEAST_SHARE and 2 * half.max() <= _LARGEST * size:
                crowds.append(Crowd(corners, share * np.sqrt((group == one).sum() / len(xy))))
    return crowds
