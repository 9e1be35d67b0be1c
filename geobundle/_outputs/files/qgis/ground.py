"""What lies beneath the flows in QGIS: the background layer, and the styles of the ground."""

from typing import Any
from xml.etree.ElementTree import Element  # nosec B405 # only writes XML

import geopandas
import numpy as np
import shapely
from matplotlib.colors import to_hex, to_rgb

from geobundle._base.geometries import explode, no_geometries, polygons_of, repair
from geobundle._outputs.design import gis, strokes
from geobundle._outputs.design.design import Design
from geobundle._outputs.design.frame import long_side
from geobundle._outputs.design.land import BORDER_WIDTHS, ground_in, land_suits
from geobundle._outputs.design.sheet import Sheet
from geobundle._outputs.design.towns import TOWN_DOT
from geobundle._outputs.files.qgis import qml

_SLIVER = 1e-7  # of the background's long side


def background(design: Design, sheet: Sheet, names: gis.PlacedNames) -> geopandas.GeoDataFrame:
    """Polygons in the working CRS that tile the map, whose ``kind`` is a colour of the theme.

    A layer has one type of geometry, so borders are slivers and named spots are specks.
    """
    crs = design.flow_map.report.crs
    window = sheet.corners + np.array([[-1], [1]]) * gis.SURROUNDINGS * long_side(sheet.corners)
    for inset in sheet.insets:
        window = np.array(
            [np.minimum(window[0], inset.shows[0]), np.maximum(window[1], inset.shows[1])]
        )
    whole = shapely.segmentize(shapely.box(*window.ravel()), long_side(window) / 100)
    areas, borders, sliver = {"paper": whole}, {}, _SLIVER * long_side(window)
    zones = [g for g, one in zip(sheet.grounds, design.backdrops, strict=True) if one.frames]
    inside = _merged(np.concatenate([no_geometries(), *zones]))
    if crs is not None and design.land and land_suits(crs, sheet.corners):
        # The frame has the detail of a picture, and its surroundings that of a wider view.
        frame = shapely.box(*sheet.corners.ravel())
        near, far = ground_in(crs, sheet.corners), ground_in(crs, window)
        dry = _merged(np.array([_merged(near.land), _merged(far.land) - frame]))
        if far.globe:  # short of the edge, across which QGIS would smear the land in another CRS
            whole &= shapely.buffer(far.globe, -100 * sliver)
        areas = {"sea": whole - dry, "land": dry}
        covered = shapely.buffer(
            inside, strokes.BORDER / gis.usual_scale(sheet.corners), quad_segs=1
        )
        for kind in BORDER_WIDTHS:  # as in a picture, zones hide them
            lines = [*(getattr(near, kind) & frame), *(getattr(far, kind) - frame)]
            lines = shapely.multilinestrings(_lines_of(np.array(lines, object))) - covered
            slivers = shapely.buffer(_lines_of(np.array([lines])), sliver, quad_segs=1)
            borders[kind] = shapely.multipolygons(polygons_of(slivers))
    if zones:
        areas = {kind.replace("land", "abroad"): area - inside for kind, area in areas.items()}
        areas["land"] = inside
    areas = {kind: area & whole for kind, area in areas.items()} | borders
    drawn = list(areas.items())
    for shapes, backdrop in zip(sheet.grounds, design.backdrops, strict=True):
        drawn += [("cost", band) for band in shapes if backdrop.fill == "cost"]
    parts = [(kind, shapely.multipolygons(polygons_of(np.array([a])))) for kind, a in drawn]
    rows: list[tuple[Any, ...]] = [
        (kind, None, None, area) for kind, area in parts if area.area > 0
    ]
    for kind, some in (("town", names.towns), ("far", names.far_places)):
        for number, name in enumerate(some):
            speck = shapely.box(*name.anchor - sliver, *name.anchor + sliver)
            rows.append((kind, name.words.text, number, shapely.MultiPolygon([speck])))
    columns = ["kind", "name", "name_number", "geometry"]
    layer = geopandas.GeoDataFrame(rows, columns=columns, crs=crs)
    return layer.astype({"name": "string", "name_number": "Int64"})


def _lines_of(shapes: np.ndarray) -> np.ndarray:
    parts = explode(shapes)[0]
    return parts[shapely.get_dimensions(parts) == 1]


def _merged(shapes: np.ndarray) -> shapely.Geometry:
    return shapely.union_all(polygons_of(repair(shapes[~shapely.is_missing(shapes)])[0]))


def ground_renderers(design: Design) -> dict[str, Element]:
    theme = design.theme
    fills = {kind: _veil(getattr(theme, kind)) for kind in ("paper", "sea", "abroad", "land")}
    # Bands of cost are translucent as they are, and add up.
    fills |= {
        b.fill: qml.rgba(getattr(theme, b.fill)) for b in design.backdrops if b.fill == "cost"
    }
    coasts = qml.fill(
        _veil(theme.sea),
        qml.rgba(theme.coast),
        strokes.COAST,
        fillColor=qml.by_value('"kind"', fills),
        outlineColor=qml.by_value('"kind"', dict.fromkeys(BORDER_WIDTHS, theme.border)),
        outlineWidth=qml.by_value('"kind"', BORDER_WIDTHS),
        outlineStyle=qml.by_value('"kind"', dict.fromkeys(("sea", *BORDER_WIDTHS), "solid"), "no"),
    )
    dot = qml.disc(2 * TOWN_DOT, "Point", qml.rgba(theme.faint_text), shape="square")
    towns = qml.generated("@0@1", "if(\"kind\" = 'town', centroid($geometry), NULL)", "marker", dot)
    clear, border = qml.rgba(theme.paper, 0), qml.rgba(theme.border)
    layers: dict[str, tuple[str, *tuple[Element, ...]]] = {
        "background": ("fill", coasts, towns),
        "land": ("fill", qml.fill(clear, qml.rgba(theme.coast), strokes.COAST)),
        "zones": ("fill", qml.fill(clear, border, strokes.BORDER)),
        "barriers": ("fill", qml.fill(_veil(theme.barrier), border, strokes.BORDER)),
        "network": ("line", qml.line(border, strokes.STREET)),
    }
    renderers = {
        role: qml.single_symbol(qml.symbol(kind, "0", *parts))
        for role, (kind, *parts) in layers.items()
    }
    # What the background shows is not drawn twice. Barriers may be the land itself.
    renderers["cost"] = qml.element("renderer-v2", type="nullSymbol")
    if not any(one.fill == "barrier" for one in design.backdrops):
        renderers["barriers"] = renderers["cost"]
    return renderers


def _veil(colour: str) -> str:
    """The most transparent colour that looks like this one on QGIS's white canvas.

    QGIS stacks a file's layers as it sees fit, and the user may have a base map beneath them.
    """
    ink = 1 - np.array(to_rgb(colour))
    opacity = ink.max()
    return qml.rgba(to_hex(tuple(1 - ink / (opacity or 1))), opacity)
