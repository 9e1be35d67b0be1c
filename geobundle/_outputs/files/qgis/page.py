"""What the plugin needs for a first view and a print layout. It travels in the flows' style."""

from dataclasses import replace
from typing import Any

import numpy as np
import pyproj
import shapely
from pyproj.crs import ProjectedCRS

from geobundle._earth.crs import WGS84, is_on_earth, projection_of, same_crs, transform
from geobundle._earth.working_crs import to_plane
from geobundle._outputs.design import gis, legend, strokes
from geobundle._outputs.design.design import Design
from geobundle._outputs.design.frame import long_side
from geobundle._outputs.design.labels.writing import inset_caption
from geobundle._outputs.design.land import land_suits, scale_bar
from geobundle._outputs.design.notes import source_line
from geobundle._outputs.design.sheet import Sheet

ROLE, PAGE = "geobundle/role", "geobundle/page"  # custom properties of a layer
MAP_NUMBER = "@flow_map_number"  # a variable that picks the map of a series, as a layout does
INSET_SCALE = "@flow_map_inset"  # a variable of a layout's inset: its scale beside the main map's


def without_a_tear(design: Design) -> Design:
    """QGIS smears what crosses a world map's edge, and layers are cut only at 180 degrees.

    If anything crosses the working CRS's edge, the same projection is centred on Greenwich.
    """
    flow_map = design.flow_map
    crs, stored = flow_map.report.crs, flow_map.flows.crs
    if crs is None or not is_on_earth(crs) or not crs.is_projected or same_crs(crs, stored):
        return design
    projection = projection_of(crs)
    edge = (projection.meridian + 360) % 360 - 180
    tear = shapely.LineString([(edge, -90), (edge, 90)])
    layers = [flow_map.flows.geometry, *(backdrop.shapes for backdrop in design.backdrops)]
    is_torn = (to_plane(layer, WGS84).intersects(tear).any() for layer in layers)
    if projection.azimuthal or edge == -180 or not any(is_torn):
        return design
    conversion = crs.coordinate_operation.to_json_dict()  # type: ignore[union-attr]
    for parameter in conversion["parameters"]:
        if parameter["name"].startswith("Longitude"):
            parameter["value"] = 0
    name = conversion["method"]["name"]
    centred = pyproj.CRS(ProjectedCRS(conversion, name, geodetic_crs=crs.geodetic_crs).to_wkt())
    return design._replace(flow_map=replace(flow_map, report=replace(flow_map.report, crs=centred)))


def describe_page(design: Design, sheet: Sheet, colour_field: str) -> dict[str, Any]:
    """Positions and sizes are in the CRS that it names. Later plugins must go on reading it."""
    crs, corners = design.flow_map.report.crs, sheet.corners
    with_land = design.land and land_suits(crs, corners)
    unsourced = design._replace(look=replace(design.look, source=design.look.source is not False))
    return {
        "crs": crs and crs.to_wkt(),
        "crs_name": crs and crs.name,
        "frame": corners.ravel().tolist(),
        "title": design.look.title,
        "source": design.look.source if isinstance(design.look.source, str) else "",
        "notes": source_line(unsourced, with_land=with_land, unseen=sheet.unseen()),
        "scale": _scale(design, corners),
        "theme": design.theme._asdict(),
        "points": {
            "frame": strokes.FRAME,
            "inset_frame": strokes.INSET_FRAME,
            "title": legend.TITLE_SIZE * gis.TYPE_SCALE,
            "heading": legend.HEADING_SIZE * gis.TYPE_SCALE,
            "text": legend.TEXT_SIZE * gis.TYPE_SCALE,
            "note": legend.NOTE_SIZE * gis.TYPE_SCALE,
        },
        "colours": {"title": design.colouring.title, "field": colour_field},
        "series": design.series and design.series.labels,
        "insets": [
            {
                "shows": inset.shows.ravel().tolist(),
                "box": inset.box.ravel().tolist(),
                "caption": inset_caption(inset, design.wording),
                "scale": float(inset.scale),
                "letter": inset.letter and [inset.letter, *map(float, inset.letter_at)],
            }
            for inset in sheet.insets
        ],
    }


def _scale(design: Design, corners: np.ndarray) -> dict[str, Any] | None:
    """The unit of a scale bar, and its length on the plane. None where the scale varies."""
    crs, size, middle = design.flow_map.report.crs, long_side(corners), corners.mean(axis=0)
    if crs is None or scale_bar(crs, corners, size) is None:
        return None
    ends = transform(middle + np.array([[0, 0], [size / 1000, 0]]), crs, WGS84)
    kilometres = pyproj.Geod(ellps="WGS84").line_length(*ends.T)  # along the whole side
    key, per_unit = ("kilometres", 1) if kilometres >= 10 else ("metres", 1000)
    unit = design.wording.say(key, number="").strip()
    return {"unit": unit, "length": size / kilometres / per_unit}
