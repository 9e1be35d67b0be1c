"""QGIS labelling: the nodes' names, and the weights of the largest flows."""

from typing import Any
from xml.etree.ElementTree import Element  # nosec B405 # only writes XML

import numpy as np

from geobundle._earth.crs import is_on_earth
from geobundle._outputs.design import strokes
from geobundle._outputs.design.design import Design
from geobundle._outputs.design.look import Look
from geobundle._outputs.design.sheet import Sheet
from geobundle._outputs.design.sizes import BOLD_FROM, FAINT_UNDER, label_sizes
from geobundle._outputs.design.wording import label_column
from geobundle._outputs.files.database import quoted
from geobundle._outputs.files.manifest import Manifest
from geobundle._outputs.files.qgis import qml
from geobundle._outputs.files.qgis.label_sides import GAP, clear_sides
from geobundle._outputs.files.qgis.units import Units, page_points

_LABELS_AT_FIRST, _LETTERS_AT_FIRST = 120, 700
_TYPE_SCALE = 0.8  # a system's font is larger than the pictures'
_TOTAL = '("total_in" + "total_out")'
_IN_DEGREES = (
    "Degrees distort this map. Right-click its background layer: "
    "Layer CRS > Set Project CRS from Layer"
)
_TOP_OF_VIEW = (
    "transform(make_point(x(@map_extent_center), "
    "y_max(@map_extent) - @map_extent_height / 25), @map_crs, @layer_crs)"
)
# QGIS's numbers for where a label goes.
_OVER_POINT, _ALONG_LINE, _OUTSIDE_OR_INSIDE, _LISTED_SIDES = 1, 2, 4, 6
_RADIUS = "bounds_width(transform($geometry, @layer_crs, @map_crs)) / 2"


def node_labelling(
    design: Design, sheet: Sheet, manifest: Manifest, units: Units
) -> Element | None:
    """Names beside the nodes that have room. On a crowded map, more appear as it is enlarged."""
    if (labels := design.labels) is None or labels.most == 0:
        return None
    stored = {f.label: quoted(f.stored) for f in manifest.fields["nodes"] if not f.is_index}
    text = '"id"'
    if isinstance(design.look.labels, str):
        text = stored.get(design.look.labels, text)
    elif (column := label_column(design.flow_map)) in stored:
        text = f'coalesce({stored[column]}, "id")'

    traffic = sheet.places.traffic
    sizes, totals = label_sizes(traffic), np.sort(traffic)
    ranks = [(size, float(traffic[sizes == size].min())) for size in np.unique(sizes)[::-1]]
    cases = (f"WHEN {_TOTAL} >= {low!r} THEN {size * _TYPE_SCALE:.3g}" for size, low in ranks)
    bold = min((low for size, low in ranks if size >= BOLD_FROM), default=None)
    rules = {
        "Priority": f"3 + 7 * sqrt({_TOTAL} / {float(totals.max(initial=0)) or 1.0!r})",
        "Size": f"CASE {' '.join(cases)} END" if ranks else "NULL",
        "Bold": "false" if bold is None else f"{_TOTAL} >= {bold!r}",
        "Show": f"{_TOTAL} > 0",
    }
    letters = sum(map(len, labels.texts)) / max(len(totals), 1)
    at_first = labels.most or min(_LABELS_AT_FIRST, round(_LETTERS_AT_FIRST / max(letters, 1)))
    if len(totals) > at_first:
        zoom = f"({units.of(1 / page_points(sheet.corners))} / {units.point})"
        zoom, least = "1" if labels.most else zoom, float(totals[-at_first])
        rules["Show"] += f" AND ({zoom} > 8 OR {_TOTAL} * max({zoom}, 1) ^ 2 >= {least!r})"
    if design.flow_map.report.footprint != "point":
        inside = {"placement": _OUTSIDE_OR_INSIDE, "polygonPlacementFlags": 3, "dist": GAP}
        return qml.element("labeling", _settings(design, text, inside, rules), type="simple")

    named = [n for n in np.argsort(-traffic)[:at_first] if np.isfinite(sheet.places.radii[n])]
    texts = {node: labels.texts[node] for node in named}
    sides = clear_sides(sheet, texts, sizes * _TYPE_SCALE, page_points(sheet.corners))
    ids = design.flow_map.nodes["id"].to_numpy()
    leaders = qml.by_value('"id"', {ids[n]: s.leader for n, s in sides.items() if s.leader}, 0)
    rules["PredefinedPositionOrder"] = qml.by_value(
        '"id"', {ids[node]: side.names for node, side in sides.items()}, "R,L,T,B,TR,BR,TL,BL"
    )
    rules["LabelDistance"] = f"{_RADIUS} + ({GAP} + {leaders}) * {units.point_in_map_units}"
    place = {"placement": _LISTED_SIDES, "distUnits": "MapUnit", **_at("centroid($geometry)")}
    settings = _settings(design, text, place, rules)
    settings.set("calloutType", "simple")
    settings.append(qml.callout(design.theme.text, strokes.LEADER, shortest=3 * GAP))
    return qml.element("labeling", settings, type="simple")


def _at(point: str) -> dict[str, Any]:
    kind = {"geometryGeneratorEnabled": 1, "geometryGeneratorType": "PointGeometry"}
    return {"geometryGenerator": point, **kind}


def flow_labelling(design: Design, manifest: Manifest, units: Units) -> Element:
    """The largest flows' values are there to tick, if not asked for."""
    flow_map, rows, rules = design.flow_map, design.rows, []

    def rule(key: str, description: str, test: str, settings: Element, active: int = 1) -> None:
        about = {"key": key, "description": description, "filter": test, "active": active}
        rules.append(qml.element("rule", settings, **about))

    if is_on_earth(flow_map.report.crs):
        place = {"placement": _OVER_POINT, "quadOffset": 4, **_at(_TOP_OF_VIEW)}
        once = {"limitNumLabels": 1, "maxNumLabels": 1, "displayAll": 1}
        note = _settings(design, qml.literal(_IN_DEGREES), place, {"Size": "9"}, **once)
        rule("degrees", "a warning in degrees", "@map_crs_acronym = 'longlat'", note)
    if "weight" in manifest.links and flow_map.weights is not None and len(rows):
        count = design.look.value_count or Look(values=True).value_count
        field, weights = quoted(manifest.links["weight"]), flow_map.weights[rows[-count:]]
        written = {float(weight): design.wording.number(weight) for weight in weights}
        cases = (f"WHEN {field} = {a!r} THEN {qml.literal(b)}" for a, b in written.items())
        text = f"CASE {' '.join(cases)} ELSE format_number({field}, 0) END"
        on_it = {"placement": _ALONG_LINE, "placementFlags": 1}
        values = _settings(design, text, on_it, {"Bold": "true"})
        test, active = f"{field} >= {min(written)!r}", int(bool(design.look.value_count))
        rule("values", "values of the largest flows", test, values, active)
    return qml.element("labeling", qml.element("rules", *rules, key="root"), type="rule-based")


def _settings(
    design: Design,
    text: str,
    placement: dict[str, Any],
    by_feature: dict[str, str],
    **rendering: int,
) -> Element:
    halo = qml.element(
        "text-buffer",
        bufferDraw=1,
        bufferSize=strokes.HALO,
        bufferSizeUnits="Point",
        bufferColor=qml.rgba(design.theme.paper),
        bufferOpacity=1,
    )
    style = qml.element(
        "text-style",
        halo,
        fieldName=text,
        isExpression=1,
        fontSize=FAINT_UNDER * _TYPE_SCALE,
        fontWeight=-1,  # the font's own: Qt 5 and Qt 6 count weights on different scales
        fontSizeUnit="Point",
        textColor=qml.rgba(design.theme.text),
        textOpacity=1,
    )
    placement = {"fitInPolygonOnly": 0, "priority": 9, "distUnits": "Point", **placement}
    return qml.element(
        "settings",
        style,
        qml.element("placement", **placement),
        qml.element("rendering", drawLabels=1, obstacle=0, **rendering),
        qml.data_defined("dd_properties", by_feature),
    )
