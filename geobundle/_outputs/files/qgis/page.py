"""What the plugin needs for a first view and a print layout. It travels in the flows' style."""

from dataclasses import replace
from typing import Any

import numpy as np
import pyproj
import shapely
from pyproj.crs import ProjectedCRS

from geobundle._earth.crs import WGS84, is_on_earth, projection_of, same_crs
from geobundle._earth.working_crs import to_plane
from geobundle._outputs.design import strokes
from geobundle._outputs.design.design import Design
from geobundle._outputs.design.frame import long_side
from geobundle._outputs.design.land import land_suits, scale_bar
from geobundle._outputs.design.notes import source_line
from geobundle._outputs.design.sheet import Sheet
from geobundle._outputs.design.stand_ins import cut_at_edge, stand_in_texts
from geobundle._outputs.design.widths import Ladder, legible_steps
from geobundle._outputs.files.qgis.units import SCREEN_POINTS

PROPERTY = "geobundle/page"
_LANE_SAMPLES, _SYMBOL_SAMPLES = (0.25, 15.0), (3.0, 40.0)  # points: the least and the most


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


def key_steps(design: Design, sheet: Sheet) -> tuple[Ladder | None, Ladder | None]:
    """The keys to widths and to symbols, with the steps that suit a view of the whole map."""
    scale = SCREEN_POINTS / long_side(sheet.corners * (1, 1.6))

    def legible(ladder: Ladder | None, sizes: tuple[float, float]) -> Ladder | None:
        steps = legible_steps(ladder, scale, *sizes) if ladder else []
        return (
            Ladder(ladder.title, [(a, b / scale) for a, b in steps]) if ladder and steps else None
        )

    return legible(design.widths, _LANE_SAMPLES), legible(design.areas, _SYMBOL_SAMPLES)


def describe_page(design: Design, sheet: Sheet, map_field: str | None) -> dict[str, Any]:
    """Positions and sizes are in the CRS that it names. Later plugins must go on reading it."""
    crs, corners, (widths, areas) = (
        design.flow_map.report.crs,
        sheet.corners,
        key_steps(design, sheet),
    )
    with_land = design.land and land_suits(crs, corners)
    return {
        "crs": crs and crs.to_wkt(),
        "crs_name": crs and crs.name,
        "frame": corners.ravel().tolist(),
        "title": design.look.title,
        "source": source_line(design, with_land=with_land, unseen=sheet.unseen()),
        "scale_holds": scale_bar(crs, corners, long_side(corners)) is not None,
        "theme": design.theme._asdict(),
        "strokes": {"frame": strokes.FRAME, "node": strokes.NODE_EDGE, "halo": strokes.HALO},
        "colours": design.colouring.title,
        "weight": design.wording.weight,
        "widths": widths and widths._asdict(),
        "areas": areas and areas._asdict(),
        "series": design.series and {"field": map_field, "labels": design.series.labels},
        "insets": [
            {
                "shows": inset.shows.ravel().tolist(),
                "box": inset.box.ravel().tolist(),
                "caption": inset.caption,
                "enlarges": bool(inset.scale > 1),
            }
            for inset in sheet.insets
        ],
        "far_places": _far_places(design, sheet),
    }


def _far_places(design: Design, sheet: Sheet) -> list[tuple[str, list[float]]]:
    """Their names, where their flows leave the frame."""
    if design.labels is None or not sheet.far.any():
        return []
    _, stand_ins = cut_at_edge(sheet.lanes, sheet.places, sheet.far, sheet.corners)
    texts = stand_in_texts(stand_ins, design.labels.texts)
    return [
        (text, np.ravel(one.centre).tolist()) for text, one in zip(texts, stand_ins, strict=True)
    ]
