"""The projection and the frame in which a project that has no map yet shows this one."""

from typing import Any

import numpy as np
import pyproj
import shapely

from geobundle._earth.working_crs import to_plane
from geobundle._model.flow_map import FlowMap
from geobundle._model.view import far_nodes
from geobundle._outputs.design.frame import frame_around, long_side

# QGIS smears what crosses a world map's edge, and the layers are cut only at 180 degrees.
_WORLD = "ESRI:54003"
_MARGIN = 0.1  # room for labels
_LEAST_GAIN = 1.6  # for leaving out far nodes, which have no stand-ins in QGIS


def first_view(flow_map: FlowMap) -> dict[str, Any] | None:
    crs, nodes = flow_map.report.crs, flow_map.nodes
    if crs is None or not crs.is_projected or flow_map.flows.geometry.isna().all():
        return None
    if crs != nodes.crs and crs.name.startswith("Miller"):
        crs = pyproj.CRS(_WORLD)
    footprints, lanes = (to_plane(f.geometry, crs).to_numpy() for f in (nodes, flow_map.flows))
    ends = flow_map.ends[~shapely.is_missing(lanes)]
    used = np.intersect1d(ends, np.flatnonzero(~shapely.is_missing(footprints)))
    traffic = (nodes["total_in"] + nodes["total_out"]).to_numpy(float)
    middles = shapely.get_coordinates(shapely.centroid(footprints[used]))
    whole, subject = (
        frame_around([footprints[rows], lanes[np.isin(flow_map.ends, rows).all(axis=1)]], _MARGIN)
        for rows in (used, used[~far_nodes(middles, traffic[used])])
    )
    corners = subject if long_side(whole) > _LEAST_GAIN * long_side(subject) else whole
    return {"crs": crs.to_string(), "extent": corners.ravel().tolist()}
