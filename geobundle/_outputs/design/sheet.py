"""A design laid out on the plane: its frame, and what becomes of the nodes beyond it."""

from typing import NamedTuple

import numpy as np
import shapely

from geobundle._base.geometries import no_geometries
from geobundle._earth.crs import is_on_earth, projection_of
from geobundle._earth.working_crs import to_plane
from geobundle._outputs.design.close_ups import crowded_parts
from geobundle._outputs.design.contents import is_of_routes
from geobundle._outputs.design.design import Design
from geobundle._outputs.design.frame import (
    MARGIN,
    frame_around,
    holds,
    long_side,
    zones_to_frame,
)
from geobundle._outputs.design.insets import add_insets
from geobundle._outputs.design.plane import Lanes, Places, lanes_on_plane, places_on_plane
from geobundle._outputs.design.room import Inset
from geobundle._outputs.design.routes import city_centres
from geobundle._outputs.design.stand_ins import EDGE

_ROOM_FOR_LABELS = np.array([0.05, 0.025])  # of the long side, beside and above the nodes
_WORLD_WIDE = 0.6  # of the way round the Earth
_CONTINENTAL = 0.25  # beyond which whole zones would only add the empty Arctic to the frame


class Sheet(NamedTuple):
    lanes: Lanes
    places: Places
    grounds: list[np.ndarray]  # the shapes of each of the design's backdrops
    corners: np.ndarray  # lower left and upper right
    far: np.ndarray  # whether each node was left out of the frame
    insets: list[Inset]

    def unseen(self) -> tuple[int, float]:
        """How many flows show neither in the frame nor in an inset, and their share of volume."""
        lanes = self.lanes.subset(np.append(self.far, False)[self.lanes.ends].all(axis=1))
        views = [
            shapely.box(*one.ravel()) for one in (self.corners, *(i.shows for i in self.insets))
        ]
        weights = lanes.weights[~shapely.intersects(lanes.lines[:, None], views).any(axis=1)]
        return len(weights), float(weights.sum() / (self.lanes.weights.sum() or 1))


def lay_out(design: Design) -> Sheet:
    crs = design.flow_map.report.crs
    lanes, places = lanes_on_plane(design), places_on_plane(design.flow_map)
    grounds = [to_plane(backdrop.shapes, crs).to_numpy() for backdrop in design.backdrops]
    far = np.zeros(len(places.traffic), dtype=bool)
    if design.extent is not None:
        margin = MARGIN if hasattr(design.look.extent, "geometry") else 0
        corners = frame_around([to_plane(design.extent, crs).to_numpy()], margin)
        return Sheet(lanes, places, grounds, corners, far, [])

    framing = [g for g, backdrop in zip(grounds, design.backdrops, strict=True) if backdrop.frames]
    zones = np.concatenate([no_geometries(), *framing])
    west, east = _edges_of_the_world(design)
    placed = np.isfinite(places.radii)
    if design.look.extent is None:
        far = places.far.copy()
    # A lane that crosses a world map's edge leaves the frame for its far node all the same.
    ends = design.flow_map.ends[lanes.rows]
    lanes = lanes._replace(ends=np.where(far[ends], ends, lanes.ends))
    near = placed & ~far
    is_wide = near.any() and np.ptp(places.centres[near, 0]) > _CONTINENTAL * (east - west)
    corners = _frame(lanes, places, near, far, zones[:0] if is_wide else zones)
    far &= ~holds(corners, places.centres)
    if corners[1, 0] - corners[0, 0] > _WORLD_WIDE * (east - west):
        corners[:, 0] = corners[:, 0].clip(west, east)
    insets: list[Inset] = []
    if design.look.extent is None:
        crowds, size = [], long_side(corners)
        if is_of_routes(design.flow_map):
            crowds = city_centres(design.flow_map, lanes, places, size)
        elif len(design.maps) < 2:
            crowds = crowded_parts(lanes, places, far, size)
        insets, corners = add_insets(lanes, places, far, zones, corners, crowds)
    return Sheet(lanes, places, grounds, corners, far & ~holds(corners, places.centres), insets)


def _frame(
    lanes: Lanes, places: Places, near: np.ndarray, far: np.ndarray, zones: np.ndarray
) -> np.ndarray:
    stays = ~np.append(far, False)[lanes.ends].any(axis=1)
    moved = places.moved_from[near & np.isfinite(places.moved_from[:, 0])]
    shown = np.concatenate([lanes.lines[stays], places.footprints[near], shapely.points(moved)])
    corners = frame_around([shown, zones_to_frame(zones, shown, places.centres[near])], MARGIN / 2)
    roomy = frame_around([shown], _ROOM_FOR_LABELS)
    corners = np.array([np.minimum(corners[0], roomy[0]), np.maximum(corners[1], roomy[1])])
    # Stand-ins need a strip of their own, on the sides where flows leave.
    leaving = places.centres[far]
    sides = np.array([(leaving < corners[0]).any(axis=0), (leaving > corners[1]).any(axis=0)])
    return corners + np.array([[-1], [1]]) * sides * EDGE * long_side(corners)


def _edges_of_the_world(design: Design) -> tuple[float, float]:
    crs = design.flow_map.report.crs
    if crs is not None and is_on_earth(crs) and crs.is_projected:
        projection = projection_of(crs)
        if projection.period is not None:
            return projection.west, projection.west + projection.period
    return -np.inf, np.inf
