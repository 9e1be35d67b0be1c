"""What lies beneath the flows in QGIS: the background layer, and the styles of the ground."""

from xml.etree.ElementTree import Element  # nosec B405 # only writes XML

import geopandas
import numpy as np
import shapely
from matplotlib.colors import to_hex, to_rgb

from geobundle._base.geometries import polygons_of, repair
from geobundle._outputs.design import strokes
from geobundle._outputs.design.design import Design
from geobundle._outputs.design.frame import long_side
from geobundle._outputs.design.land import BORDER_WIDTHS, ground_in, land_suits
from geobundle._outputs.design.sheet import Sheet
from geobundle._outputs.files.qgis import qml

_SURROUNDINGS = 0.9  # of the frame's long side, for a canvas of another shape, and for panning
_SLIVER = 1e-7  # of the background's long side


def background(design: Design, sheet: Sheet) -> geopandas.GeoDataFrame:
    """Polygons in the working CRS that tile the map. Their ``kind`` is a colour of the theme."""
    crs = design.flow_map.report.crs
    window = sheet.corners + np.array([[-1], [1]]) * _SURROUNDINGS * long_side(sheet.corners)
    for inset in sheet.insets:
        window = np.array(
            [np.minimum(window[0], inset.shows[0]), np.maximum(window[1], inset.shows[1])]
        )
    whole = shapely.segmentize(shapely.box(*window.ravel()), long_side(window) / 100)
    areas, borders = {"paper": whole}, {}
    if crs is not None and design.land and land_suits(crs, sheet.corners):
        # The frame has the detail of a picture, and its surroundings that of a wider view.
        frame = shapely.box(*sheet.corners.ravel())
        near, far = ground_in(crs, sheet.corners), ground_in(crs, window)
        dry = _merged(np.array([_merged(near.land), _merged(far.land) - frame]))
        areas = {"sea": (whole & far.globe if far.globe else whole) - dry, "land": dry}
        # A layer has one type of geometry, so a border is a sliver, of which the edge is drawn.
        for kind in BORDER_WIDTHS:
            lines = [*(getattr(near, kind) & frame), *(getattr(far, kind) - frame)]
            slivers = shapely.buffer(
                np.array(lines, object), _SLIVER * long_side(window), quad_segs=1
            )
            borders[kind] = shapely.multipolygons(polygons_of(slivers))
    zones = [g for g, one in zip(sheet.grounds, design.backdrops, strict=True) if one.frames]
    if zones:
        inside = _merged(np.concatenate(zones))
        areas = {kind.replace("land", "abroad"): area - inside for kind, area in areas.items()}
        areas["land"] = inside
    areas |= borders
    parts = [(kind, shapely.multipolygons(polygons_of(np.array([a])))) for kind, a in areas.items()]
    layer = geopandas.GeoDataFrame(parts, columns=["kind", "geometry"], crs=crs)
    return layer[layer.area > 0]


def _merged(shapes: np.ndarray) -> shapely.Geometry:
    return shapely.union_all(polygons_of(repair(shapes[~shapely.is_missing(shapes)])[0]))


def ground_renderers(design: Design) -> dict[str, Element]:
    theme = design.theme
    kinds = ("paper", "sea", "abroad", "land")
    coasts = qml.fill(
        _veil(theme.sea),
        qml.rgba(theme.coast),
        strokes.COAST,
        fillColor=qml.by_value('"kind"', {kind: _veil(getattr(theme, kind)) for kind in kinds}),
        outlineColor=qml.by_value('"kind"', dict.fromkeys(BORDER_WIDTHS, theme.border)),
        outlineWidth=qml.by_value('"kind"', BORDER_WIDTHS),
        outlineStyle=qml.by_value(
            '"kind"', dict.fromkeys(("paper", "abroad", "land"), "no"), "solid"
        ),
    )
    clear, border = qml.rgba(theme.paper, 0), qml.rgba(theme.border)
    layers = {
        "background": ("fill", coasts),
        "land": ("fill", qml.fill(clear, qml.rgba(theme.coast), strokes.COAST)),
        "zones": ("fill", qml.fill(clear, border, strokes.BORDER)),
        "barriers": ("fill", qml.fill(_veil(theme.barrier), border, strokes.BORDER)),
        "network": ("line", qml.line(border, strokes.STREET)),
    }
    return {
        role: qml.single_symbol(qml.symbol(kind, "0", layer))
        for role, (kind, layer) in layers.items()
    }


def _veil(colour: str) -> str:
    """The most transparent colour that looks like this one on QGIS's white canvas.

    QGIS stacks a file's layers as it sees fit, and the user may have a base map beneath them.
    """
    ink = 1 - np.array(to_rgb(colour))
    opacity = ink.max()
    return qml.rgba(to_hex(tuple(1 - ink / (opacity or 1))), round(255 * opacity))
