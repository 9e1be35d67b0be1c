"""A design's lanes and nodes in the working CRS, where their sizes hold."""

from typing import NamedTuple

import numpy as np
import shapely

from geobundle._base.geometries import explode, inner_points, largest_parts
from geobundle._earth.working_crs import to_plane
from geobundle._model.flow_map import FlowMap
from geobundle._model.view import far_nodes
from geobundle._outputs.design.contents import is_of_routes, lane_widths, node_traffic
from geobundle._outputs.design.design import Design
from geobundle._outputs.design.series import shared_lines
from geobundle._outputs.design.symbols import true_positions

_SAMPLE = 3000  # lanes


class Lanes(NamedTuple):
    """One entry for each unbroken part of a flow, in drawing order."""

    lines: np.ndarray
    widths: np.ndarray
    weights: np.ndarray
    colours: np.ndarray
    rows: np.ndarray  # of flows
    part: np.ndarray  # its place among the lanes of its map
    ends: np.ndarray  # (lanes, 2) nodes; -1 where the part stops at a world map's edge

    def subset(self, kept: np.ndarray) -> "Lanes":
        return Lanes(*(field[kept] for field in self))

    def within(self, corners: np.ndarray) -> np.ndarray:
        """Whether each may show in this box."""
        margin, bounds = self.widths.max(initial=0), shapely.bounds(self.lines)
        seen = (bounds[:, :2] < corners[1] + margin) & (bounds[:, 2:] > corners[0] - margin)
        return seen.all(axis=1)

    def arrives_within(self, corners: np.ndarray) -> np.ndarray:
        """Whether each reaches its destination in this box."""
        last = shapely.get_point(self.lines, -1)
        return shapely.intersects(shapely.box(*corners.ravel()), last) & (self.ends[:, 1] >= 0)

    def sample(self) -> tuple["Lanes", np.ndarray]:
        """The heaviest and some of the rest, and how many each stands for."""
        every = np.arange(len(self.lines))
        light, heavy = every[:-_SAMPLE], every[-_SAMPLE:]
        stride = len(light) // _SAMPLE + 1
        counts = np.repeat([stride, 1], [len(light[::stride]), len(heavy)])
        return self.subset(np.concatenate([light[::stride], heavy])), counts


class Places(NamedTuple):
    """One entry a node."""

    footprints: np.ndarray
    centres: np.ndarray  # well inside the largest part; NaN without a footprint
    radii: np.ndarray  # of a symbol, or about that of an outline
    traffic: np.ndarray
    moved_from: np.ndarray  # the true position where a symbol does not cover it, else NaN
    far: np.ndarray  # whether it lies beyond the default view


def lanes_on_plane(design: Design) -> Lanes:
    flow_map, rows, colouring = design.flow_map, design.rows, design.colouring
    shared = shared_lines(flow_map, rows)
    lines = to_plane(flow_map.flows.geometry.iloc[shared.rows], flow_map.report.crs).to_numpy()
    lines = lines[shared.line]
    lines[shared.backward] = shapely.reverse(lines[shared.backward])
    parts, flow = explode(lines)
    is_line = shapely.get_dimensions(parts) == 1
    parts, flow = parts[is_line], flow[is_line]
    ends = flow_map.ends[rows[flow]]
    ends[np.diff(flow, prepend=-1) == 0, 0] = ends[np.diff(flow, append=-1) == 0, 1] = -1
    weights = np.ones(len(rows)) if flow_map.weights is None else flow_map.weights[rows]
    widths, colours = lane_widths(flow_map, rows), colouring.palette[colouring.codes]
    carried = widths[flow], np.nan_to_num(weights[flow]), colours[flow]
    return Lanes(parts, *carried, rows[flow], np.arange(len(parts)), ends)


def places_on_plane(flow_map: FlowMap) -> Places:
    crs = flow_map.report.crs
    footprints = to_plane(flow_map.nodes.geometry, crs).to_numpy()
    main = largest_parts(footprints)
    bounds = shapely.bounds(main)
    centres = (bounds[:, :2] + bounds[:, 2:]) / 2
    radii = (bounds[:, 2:] - bounds[:, :2]).max(axis=1) / 2
    hollow = (shapely.area(main) > 0) & ~shapely.contains_xy(main, centres)
    centres[hollow], radii[hollow] = inner_points(main[hollow])
    true = to_plane(true_positions(flow_map), crs).to_numpy()
    sites = np.column_stack([shapely.get_x(true), shapely.get_y(true)])
    far = _far(flow_map, np.where(np.isfinite(sites), sites, centres)) & np.isfinite(radii)
    sites[shapely.dwithin(footprints, true, radii / 50) | shapely.is_missing(main)] = np.nan
    return Places(footprints, centres, radii, node_traffic(flow_map), sites, far)


def _far(flow_map: FlowMap, sites: np.ndarray) -> np.ndarray:
    """The view for which symbols and lanes were sized."""
    if is_of_routes(flow_map) or flow_map.network is not None:
        return np.zeros(len(sites), dtype=bool)
    is_placed = np.append(np.isfinite(sites[:, 0]), False)[flow_map.ends].all(axis=1)
    rows = np.flatnonzero(flow_map.flows.geometry.notna().to_numpy() & is_placed)
    return far_nodes(sites, flow_map.ends[rows], lane_widths(flow_map, rows))
