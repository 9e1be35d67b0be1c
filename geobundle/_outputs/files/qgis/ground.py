"""What lies beneath the flows in QGIS: the background layer, and the styles of the ground."""

from xml.etree.ElementTree import Element  # nosec B405 # only writes XML

import geopandas
import numpy as np
import shapely
from matplotlib.colors import to_hex, to_rgb

from geobundle._base.geometries import polygons_of, repair
from geobundle._earth.crs import WGS84
from geobundle._earth.working_crs import to_plane
from geobundle._outputs.design import strokes
from geobundle._outputs.design.design import Design
from geobundle._outputs.design.frame import long_side
from geobundle._outputs.design.land import land_in, land_suits
from geobundle._outputs.design.sheet import Sheet
from geobundle._outputs.files.qgis import qml

_SURROUNDINGS = 0.9  # of the frame's long side, for a canvas of another shape, and for panning


def background(design: Design, sheet: Sheet) -> geopandas.GeoDataFrame:
    """Polygons in the working CRS that tile the map. Their ``kind`` is a colour of the theme."""
    crs = design.flow_map.report.crs
    window = sheet.corners + np.array([[-1], [1]]) * _SURROUNDINGS * long_side(sheet.corners)
    for inset in sheet.insets:
        window = np.array(
            [np.minimum(window[0], inset.shows[0]), np.maximum(window[1], inset.shows[1])]
        )
    whole = shapely.segmentize(shapely.box(*window.ravel()), long_side(window) / 100)
    areas = {"paper": whole}
    if crs is not None and design.land and land_suits(crs, sheet.corners):
        globe = geopandas.GeoSeries([shapely.box(-180, -90, 180, 90)], crs=WGS84)
        dry = _merged(land_in(crs, window))
        areas = {"sea": (whole & _merged(to_plane(globe, crs).to_numpy())) - dry, "land": dry}
    zones = [g for g, one in zip(sheet.grounds, design.backdrops, strict=True) if one.frames]
    if zones:
        inside = _merged(np.concatenate(zones))
        areas = {kind.replace("land", "abroad"): area - inside for kind, area in areas.items()}
        areas["land"] = inside
    parts = [(kind, part) for kind, area in areas.items() for part in polygons_of(np.array([area]))]
    return geopandas.GeoDataFrame(parts, columns=["kind", "geometry"], crs=crs)


def _merged(shapes: np.ndarray) -> shapely.Geometry:
    return shapely.union_all(polygons_of(repair(shapes[~shapely.is_missing(shapes)])[0]))


def ground_renderers(design: Design) -> dict[str, Element]:
    theme = design.theme
    kinds = ("paper", "sea", "abroad", "land")
    cases = " ".join(f"WHEN \"kind\" = '{k}' THEN '{_veil(getattr(theme, k))}'" for k in kinds)
    coasts = qml.fill(
        _veil(theme.sea),
        qml.rgba(theme.coast),
        strokes.COAST,
        fillColor=f"CASE {cases} END",
        outlineStyle="if(\"kind\" = 'sea', 'solid', 'no')",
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
