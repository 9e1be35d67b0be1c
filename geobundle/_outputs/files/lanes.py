"""Lanes as polygons, for programs that cannot draw a width on the ground."""

import geopandas
import numpy as np
import shapely

from geobundle._base.errors import OutputError
from geobundle._earth.working_crs import from_plane, to_plane
from geobundle._model.drawable import drawable
from geobundle._model.flow_map import FlowMap


def lane_polygons(flow_map: FlowMap) -> geopandas.GeoDataFrame:
    """The flows with each line widened to its lane. A row without a lane has no geometry."""
    flows, report = drawable(flow_map).flows, flow_map.report
    lines = to_plane(flows.geometry, report.crs).to_numpy()
    widths = flows["width"].to_numpy(dtype=float, na_value=np.nan)
    drawn = ~shapely.is_missing(lines)
    wide = drawn & (widths > 0)
    if drawn.any() and not wide.any():
        raise OutputError("lanes of width 0 cannot be written as polygons")
    outlines = shapely.buffer(lines[wide], widths[wide] / 2, cap_style="flat", quad_segs=4)
    tolerance = report.separation / 4 or report.width / 100
    outlines = from_plane(outlines, report.crs, flows.crs, tolerance)
    # The two sides of a very thin lane can cross when they are reprojected.
    crossed = ~shapely.is_valid(outlines)
    outlines[crossed] = shapely.make_valid(
        outlines[crossed], method="structure", keep_collapsed=False
    )
    lanes = np.full(len(flows), None, dtype=object)
    lanes[wide] = outlines
    return flows.set_geometry(geopandas.array.from_shapely(lanes, crs=flows.crs))
