"""Lanes and symbols as complex numbers on the plane, running on past a world map's edge."""

from typing import NamedTuple

import numpy as np
import shapely

from geobundle._base.geometries import largest_parts
from geobundle._earth.crs import is_on_earth, projection_of
from geobundle._earth.working_crs import to_plane
from geobundle._model.flow_map import FlowMap
from geobundle._outputs.design.contents import lane_widths
from geobundle._outputs.design.series import SharedLines


class Courses(NamedTuple):
    """The rows of a series that share a line are one lane, as wide as the widest."""

    lines: np.ndarray  # of each lane; None if it has no length
    widths: np.ndarray
    ends: np.ndarray  # (lanes, 2) nodes
    lane_of: np.ndarray  # each row of the flows, or -1
    centres: np.ndarray  # of each node
    radii: np.ndarray
    period: float | None  # of a world map

    def nearest(self, points: np.ndarray, to: np.ndarray) -> np.ndarray:
        """The points, each in the copy of the world that is nearest to another."""
        laps = np.rint((to - points).real / (self.period or np.inf))
        return points + laps * (self.period or 0)


def courses_of(flow_map: FlowMap, rows: np.ndarray, shared: SharedLines) -> Courses:
    crs = flow_map.report.crs
    is_projected = crs is not None and is_on_earth(crs) and crs.is_projected
    period = projection_of(crs).period if is_projected else None
    lines = to_plane(flow_map.flows.geometry.iloc[shared.rows], crs).to_numpy()
    has_length = shapely.length(lines) > 0
    whole = np.full(len(lines), None)
    whole[has_length] = [as_line(vertices(line, period)) for line in lines[has_length]]
    lane_of, widths = np.full(len(flow_map.flows), -1), np.zeros(len(lines))
    lane_of[rows] = np.where(has_length[shared.line], shared.line, -1)
    np.maximum.at(widths, shared.line, lane_widths(flow_map, rows))
    discs = to_plane(flow_map.nodes.geometry, crs).to_numpy()
    centres = as_complex(shapely.centroid(largest_parts(discs)))
    radii = np.sqrt(shapely.area(discs) / np.pi)
    if flow_map.report.footprint != "point":  # lanes may end anywhere on an outline
        centres[:] = np.nan
    return Courses(whole, widths, flow_map.ends[shared.rows], lane_of, centres, radii, period)


def vertices(line: shapely.Geometry | None, period: float | None = None) -> np.ndarray:
    x, y = shapely.get_coordinates(line).T
    return (np.unwrap(x, period=period) if period else x) + 1j * y


def as_complex(points: np.ndarray) -> np.ndarray:
    return shapely.get_x(points) + 1j * shapely.get_y(points)


def as_line(course: np.ndarray) -> shapely.LineString:
    return shapely.linestrings(course.real, course.imag)
