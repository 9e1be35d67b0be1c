"""Trunks at their full width through straits and narrow seas, over the shore as Minard drew them.

Routes must stay in the water, so there they close up until one lane hides the others. A picture
sets them side by side again, and rounds their corners to suit.
"""

from dataclasses import replace

import geopandas
import numpy as np
import shapely

from geobundle._base.geometries import extent_of
from geobundle._earth.working_crs import from_plane
from geobundle._model.flow_map import FlowMap
from geobundle._outputs.design.contents import drawn_rows
from geobundle._outputs.design.land import is_the_land
from geobundle._outputs.design.series import shared_lines
from geobundle._outputs.design.straits.courses import as_line, courses_of
from geobundle._outputs.design.straits.spreading import spread
from geobundle._outputs.design.straits.survey import survey

_VISIBLE = 1 / 1500  # of the map's extent: the least lost width that is worth restoring


def _passes_straits(flow_map: FlowMap) -> bool:
    """Whether any bundle may have closed up between barriers, or in a valley."""
    report, barriers = flow_map.report, flow_map.barriers
    if not report.squeezed or "flows" not in flow_map.bundles:
        return False
    if report.footprint == "point":
        return barriers is not None or flow_map.cost is not None
    return barriers is not None and is_the_land(barriers.geometry)  # but not between buildings


def with_full_trunks(flow_map: FlowMap) -> FlowMap:
    """For drawing only: the lines that are returned may enter barriers."""
    rows, report = drawn_rows(flow_map), flow_map.report
    if not _passes_straits(flow_map) or not len(rows):
        return flow_map
    shared = shared_lines(flow_map, rows)
    courses = courses_of(flow_map, rows, shared)
    least, posts = _VISIBLE * extent_of(courses.lines), survey(flow_map, courses)
    if not (posts.lost > least).any():
        return flow_map

    lanes, full = np.unique(posts.lane), np.full(len(courses.lines), None)
    full[lanes] = [as_line(spread(courses, lane, posts.of(lane), least)) for lane in lanes]
    tolerance = max(report.separation / 8, least / 100)  # for two neighbours may both err
    simple = shapely.simplify(full[lanes], tolerance, preserve_topology=False)
    full[lanes] = from_plane(simple, report.crs, flow_map.flows.crs, tolerance)

    full, lines = full[shared.line], flow_map.flows.geometry.to_numpy().copy()
    full[shared.backward] = shapely.reverse(full[shared.backward])
    lines[rows] = np.where(shapely.is_missing(full), lines[rows], full)
    lines = geopandas.array.from_shapely(lines, crs=flow_map.flows.crs)
    return replace(flow_map, flows=flow_map.flows.set_geometry(lines))
