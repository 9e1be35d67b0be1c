"""QGIS labelling: the names where the design places them, and the weights of the largest flows."""

from typing import Any
from xml.etree.ElementTree import Element  # nosec B405 # only writes XML

import numpy as np
from matplotlib.colors import to_hex

from geobundle._earth.crs import is_on_earth
from geobundle._outputs.design import gis, strokes
from geobundle._outputs.design.design import Design
from geobundle._outputs.design.gis import PlacedName, PlacedNames
from geobundle._outputs.design.legend import HEADING_SIZE
from geobundle._outputs.design.look import Look
from geobundle._outputs.design.marks import DARK_TEXT_FROM
from geobundle._outputs.design.sheet import Sheet
from geobundle._outputs.design.sizes import FAINT_UNDER
from geobundle._outputs.design.themes import THEMES
from geobundle._outputs.design.wording import column_of, label_column
from geobundle._outputs.files.database import quoted
from geobundle._outputs.files.manifest import Manifest
from geobundle._outputs.files.qgis import qml
from geobundle._outputs.files.qgis.page import INSET_SCALE
from geobundle._outputs.files.qgis.units import Units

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
_OVER_POINT, _ALONG_LINE, _LEVEL, _LISTED_SIDES, _CENTRED = 1, 2, 4, 6, 4
_LUMINANCE = (0.2126, 0.7152, 0.0722)  # of sRGB's primaries
_RADIUS = "bounds_width(transform($geometry, @layer_crs, @map_crs)) / 2"
_MIDDLE = (
    "if(intersects($geometry, centroid($geometry)), "
    "centroid($geometry), point_on_surface($geometry))"
)


def node_labelling(
    design: Design, sheet: Sheet, names: PlacedNames, manifest: Manifest, units: Units
) -> Element | None:
    """The names that the whole map has room for, and more as it is enlarged."""
    if (labels := design.labels) is None or labels.most == 0:
        return None
    nodes, traffic = design.flow_map.nodes, sheet.places.traffic
    stored = {f.label: quoted(f.stored) for f in manifest.fields["nodes"] if not f.is_index}
    column = design.look.labels
    column = column if isinstance(column, str) else label_column(design.flow_map)
    text, values = '"id"', nodes["id"]
    if column in stored:
        text = f'coalesce({stored[column]}, "id")'
        values = column_of(nodes, column, "labels", "nodes").astype(object).fillna(values)
    # Some are shortened, or broken in two. A name that the user changes shows as it is.
    written = {str(values.iloc[node]): name.words.text for node, name in names.nodes.items()}
    changed = {value: words for value, words in written.items() if value != words}
    placed = {nodes["id"].iloc[node]: name for node, name in names.nodes.items()}
    is_placed = qml.among('"id"', placed)
    shown = qml.by_value(text, changed, qml.Expression(text))
    rules = [_rule("names", "Names", is_placed, _as_placed(design, shown, '"id"', placed, units))]
    if labels.most is None:
        # A name has as much room as a quieter one had on the whole map.
        least = float(min(traffic[list(names.nodes)], default=0))
        zoom = f"({units.zoom} / {gis.MORE_NAMES_FROM})"
        has_room = f"{zoom} >= 1 AND {_TOTAL} * {zoom} ^ 2 >= {least!r}"
        far = qml.among('"id"', nodes["id"][sheet.far])
        test = f"{has_room} OR {units.zoom} > {gis.ALL_NAMES_FROM} OR {far}"
        test = f"NOT ({is_placed}) AND {_TOTAL} > 0 AND {INSET_SCALE} IS NULL AND ({test})"
        rules.append(_rule("more", "More names, close up", test, _beside(design, text, units)))
    return _labelling(rules)


def ground_labelling(design: Design, names: PlacedNames, units: Units) -> Element | None:
    """For the rows of the background that have a name."""
    rules = []
    for kind, about, some, test in (
        ("town", "Towns", names.towns, "true"),
        ("far", "Places beyond the frame", names.far_places, "@layout_name IS NOT NULL"),
    ):
        if some:
            placed = dict(enumerate(some))
            settings = _as_placed(design, '"name"', '"name_number"', placed, units)
            rules.append(_rule(kind, about, f"\"kind\" = '{kind}' AND {test}", settings))
    return _labelling(rules) if rules else None


def _as_placed(
    design: Design, text: str, key: str, names: dict[Any, PlacedName], units: Units
) -> Element:
    """``key`` is the field by which a feature finds its entry in ``names``."""

    def each(result: Any, otherwise: Any = None) -> str:
        results = {name: result(one) for name, one in names.items()}
        return qml.by_value(key, {k: v for k, v in results.items() if v != otherwise}, otherwise)

    def offset(name: PlacedName) -> qml.Expression:
        (x, y), (dx, dy) = ((z.real, -z.imag) for z in (name.to_rim, name.from_rim))
        grown = f"clamp({low}, @m / coalesce({INSET_SCALE}, {name.zoom:.3g}), {gis.LEADER_ZOOM})"
        by = grown if name.has_leader else "@t"
        pair = f"{x:.2f} * @m + {dx:.2f} * {by}, {y:.2f} * @m + {dy:.2f} * {by}"
        return qml.Expression(f"array({pair})")

    low, high = gis.TYPE_ZOOMS
    zoom, type_zoom = units.zoom, f"clamp({low}, {units.zoom} / coalesce({INSET_SCALE}, 1), {high})"
    # What is named in a close-up has no room at the main map's scale.
    least_zoom = each(lambda one: round(low * one.zoom, 2) * (one.zoom > 1), 0)
    by_feature = {
        "Show": f"{zoom} >= {least_zoom}",
        "OffsetXY": f"with_variable('m', {zoom}, with_variable('t', {type_zoom}, {each(offset)}))",
        "OffsetQuad": each(lambda one: _CENTRED + one.side, _CENTRED),
        # A share of the size that the user sets.
        "Size": f"@value * {type_zoom} * {each(lambda n: round(n.words.size / FAINT_UNDER, 2), 1)}",
        "Priority": each(lambda one: min(round(one.words.size), 10)),
        "Bold": each(lambda one: one.words.bold or None),
        "Color": each(
            lambda one: None if one.words.colour == design.theme.text else one.words.colour
        ),
        "BufferDraw": each(lambda one: None if one.words.halo or one.words.plate else False),
        "BufferColor": each(lambda one: one.words.plate and to_hex(one.words.plate.fill)),
        "CalloutDraw": each(lambda one: one.has_leader, False),
    }
    place = {"placement": _OVER_POINT, "offsetUnits": "Point", **_at(_MIDDLE)}
    settings = _settings(design, text, place, by_feature)
    radius = each(lambda one: round(abs(one.to_rim), 2) * one.has_leader, 0)
    settings.set("calloutType", "simple")
    settings.append(qml.callout(design.theme.text, strokes.CALLOUT, start=f"{zoom} * {radius}"))
    return settings


def _beside(design: Design, text: str, units: Units) -> Element:
    """Wherever QGIS finds room."""
    rules = {"Priority": "3"}
    if design.flow_map.report.footprint != "point":
        inside = {"placement": _LEVEL, "polygonPlacementFlags": 3, "dist": gis.NAME_GAP}
        return _settings(design, text, inside, rules)
    rules["LabelDistance"] = f"{_RADIUS} + {gis.NAME_GAP} * {units.point_in_map_units}"
    rules["PredefinedPositionOrder"] = "'R,L,T,B,TR,BR,TL,BL'"
    place = {"placement": _LISTED_SIDES, "distUnits": "MapUnit", **_at(_MIDDLE)}
    return _settings(design, text, place, rules)


def _at(point: str) -> dict[str, Any]:
    kind = {"geometryGeneratorEnabled": 1, "geometryGeneratorType": "PointGeometry"}
    return {"geometryGenerator": point, **kind}


def flow_labelling(design: Design, manifest: Manifest) -> Element:
    """The largest flows' values are there to tick, if not asked for."""
    flow_map, rows, rules = design.flow_map, design.rows, []
    if is_on_earth(flow_map.report.crs):
        place = {"placement": _OVER_POINT, "quadOffset": _CENTRED, **_at(_TOP_OF_VIEW)}
        once = {"limitNumLabels": 1, "maxNumLabels": 1, "displayAll": 1}
        size = {"Size": repr(HEADING_SIZE)}
        note = _settings(design, qml.literal(_IN_DEGREES), place, size, **once)
        rules.append(_rule("degrees", "A warning in degrees", "@map_crs_acronym = 'longlat'", note))
    if "weight" in manifest.links and flow_map.weights is not None and len(rows):
        count = design.look.value_count or Look(values=True).value_count
        field, weights = quoted(manifest.links["weight"]), flow_map.weights[rows]
        maps = np.zeros(len(rows), int) if design.series is None else design.series.frame[rows]
        largest = {one + 1: weights[maps == one][-count:].tolist() for one in np.unique(maps)}
        written = {w: design.wording.number(w) for own in largest.values() for w in own}
        least = repr(min(written))
        if design.series is not None:
            least = qml.by_value(
                quoted(manifest.links["map"]), {k: v[0] for k, v in largest.items()}
            )
        cases = (f"WHEN {field} = {a!r} THEN {qml.literal(b)}" for a, b in written.items())
        text = f"CASE {' '.join(cases)} ELSE format_number({field}, 0) END"
        on_it = {"placement": _ALONG_LINE, "placementFlags": 1}
        values = _settings(design, text, on_it, {"Bold": "true"})
        test, active = f"{field} >= {least}", bool(design.look.value_count)
        rules.append(_rule("values", "Values of the largest flows", test, values, active=active))
    stored = {f.label: f.stored for f in manifest.fields["flows"] if not f.is_index}
    if flow_map.report.group in stored and design.labels is not None:
        route = quoted(stored[flow_map.report.group])
        is_longest = f"length($geometry) = maximum(length($geometry), {route})"
        rules.append(_rule("routes", "Routes", is_longest, _on_plates(design, route)))
    return _labelling(rules)


def _on_plates(design: Design, field: str) -> Element:
    """A route's name on its lane, on the lane's colour."""
    light, parts = THEMES["light"], zip(("red", "green", "blue"), _LUMINANCE, strict=True)
    lightness = " + ".join(
        f"{n} * (color_part(@symbol_color, '{c}') / 255) ^ 2.2" for c, n in parts
    )
    colours = {
        "Color": f"if({lightness} > {DARK_TEXT_FROM}, '{light.text}', '{light.paper}')",
        "ShapeFillColor": "@symbol_color",
        "BufferDraw": "false",
        "Bold": "true",
    }
    settings = _settings(design, field, {"placement": _LEVEL, "priority": 2}, colours)
    margin = dict.fromkeys(("shapeSizeX", "shapeSizeY"), strokes.PLATE_EDGE)
    plate = qml.element("background", shapeDraw=1, shapeSizeUnit="Point", shapeOpacity=1, **margin)
    settings[0].append(plate)
    return settings


def _rule(key: str, about: str, test: str, settings: Element, *, active: bool = True) -> Element:
    return qml.element(
        "rule", settings, key=key, description=about, filter=test, active=int(active)
    )


def _labelling(rules: list[Element]) -> Element:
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
        fontSize=FAINT_UNDER * gis.TYPE_SCALE,
        fontWeight=-1,  # the font's own: Qt 5 and Qt 6 count weights on different scales
        fontSizeUnit="Point",
        textColor=qml.rgba(design.theme.text),
        textOpacity=1,
        multilineHeight=1,
    )
    placement = {"fitInPolygonOnly": 0, "priority": 9, "distUnits": "Point", **placement}
    return qml.element(
        "settings",
        style,
        qml.element("text-format", multilineAlign=1),  # centred
        qml.element("placement", **placement),
        qml.element("rendering", drawLabels=1, obstacle=0, **rendering),
        qml.data_defined("dd_properties", by_feature),
    )
