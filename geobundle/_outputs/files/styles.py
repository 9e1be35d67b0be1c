"""How each layer of the GeoPackage looks in QGIS."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple
from xml.etree.ElementTree import Element  # nosec B405 # only writes XML

import numpy as np

from geobundle._earth.crs import metres_per_unit
from geobundle._earth.working_crs import to_plane
from geobundle._model.flow_map import FlowMap
from geobundle._model.series import Series
from geobundle._outputs.design.colours.classes import WeightClass, ramp_classes
from geobundle._outputs.design.contents import is_directed
from geobundle._outputs.design.frame import span_of_most
from geobundle._outputs.design.themes import THEMES
from geobundle._outputs.design.wording import label_column, node_labels, printable
from geobundle._outputs.files import qml
from geobundle._outputs.files.database import quoted
from geobundle._outputs.files.manifest import Manifest

_THEME = THEMES["light"]
_THINNEST_MM = 0.1
_ARROWS_FROM_MM = 1.2
_LABELS_AT_FIRST = 25
_LETTERS_AT_FIRST = 220
_SCREEN_METRES = 0.25

_Look = Callable[[str, str], Element]  # makes a symbol with this name and colour


class _Ground(NamedTuple):
    """The width field as QGIS is to measure it."""

    width: str  # an expression
    unit: str
    widest: float


def qgis_styles(flow_map: FlowMap, manifest: Manifest, series: Series | None) -> dict[str, str]:
    """A QML document for each kind of layer."""
    ground = _ground(flow_map)
    weight = manifest.links.get("weight")
    drawn = ~flow_map.flows.geometry.isna().to_numpy()
    classes = [] if flow_map.weights is None else ramp_classes(flow_map.weights[drawn], _THEME)
    has_weight = weight in {field.stored for field in manifest.fields.get("lanes", [])}
    renderer: Callable[[str | None, list[WeightClass], _Look], Element] = _by_weight
    if series is not None:
        renderer = partial(_by_map, manifest.links["map"], series.labels)
    lane = partial(_lane, ground=ground, directed=is_directed(flow_map))
    return {
        "flows": qml.document(renderer(weight, classes, lane)),
        "lanes": qml.document(renderer(weight if has_weight else None, classes, _filled)),
        "nodes": qml.document(
            _outlined(qml.rgba(_THEME.node), _THEME.node_edge, 0.2), _labels(flow_map, manifest)
        ),
        "bundles": qml.document(qml.single_symbol(_corridor(ground))),
        # QGIS stacks the layers of a file as it sees fit, so nothing here may hide another.
        "zones": qml.document(_outlined(qml.rgba(_THEME.faint_text, 18), _THEME.border, 0.2)),
        "barriers": qml.document(_outlined(qml.rgba(_THEME.faint_text, 45), _THEME.border, 0.1)),
    }


def _ground(flow_map: FlowMap) -> _Ground:
    crs, widest = flow_map.report.crs, flow_map.report.width
    if crs is None or not crs.is_projected:
        return _Ground('"width"', "MapUnit", widest)
    metres = metres_per_unit(crs)
    width = '"width"' if metres == 1 else f'"width" * {metres!r}'
    return _Ground(width, "RenderMetersInMapUnits", widest * metres)


def _by_weight(field: str | None, classes: list[WeightClass], look: _Look) -> Element:
    if field is None or not classes:
        return qml.single_symbol(look("0", _THEME.lane))
    ranges = [
        (low, high, label, look(str(index), colour))
        for index, (low, high, label, colour) in enumerate(classes)
    ]
    return qml.graduated(quoted(field), ranges)


def _by_map(
    map_field: str, labels: list[str], field: str | None, classes: list[WeightClass], look: _Look
) -> Element:
    """A rule for each map of a series, of which the first is ticked, with the same classes."""
    symbols: list[Element] = []
    weight = quoted(field) if field is not None and classes else None

    def drawn_in(colour: str) -> dict[str, str]:
        name = str(len(symbols))
        symbols.append(look(name, colour))
        return {"symbol": name, "key": f"symbol-{name}"}

    rules = []
    for number, name in enumerate(labels, 1):
        test = f"{quoted(map_field)} = {number}"
        own = {"key": f"map-{number}"} if weight else drawn_in(_THEME.lane)
        rule = qml.element(
            "rule", filter=test, label=printable(name), checkstate=int(number == 1), **own
        )
        for low, high, label, colour in classes if weight else []:
            above = ">=" if low == classes[0].low else ">"
            test = f"{weight} {above} {low!r} AND {weight} <= {high!r}"
            rule.append(qml.element("rule", filter=test, label=label, **drawn_in(colour)))
        rules.append(rule)
    return qml.rule_based(rules, symbols, weight)


def _stroke(colour: str, ground: _Ground, thinnest_mm: float) -> Element:
    return qml.symbol_layer(
        "SimpleLine",
        line_color=colour,
        line_width=ground.widest,
        line_width_unit=ground.unit,
        width_map_unit_scale=f"3x:0,0,1,{thinnest_mm},0,0",
        capstyle="flat",
        joinstyle="round",
        by_feature={"outlineWidth": ground.width},
    )


def _lane(name: str, colour: str, ground: _Ground, directed: bool) -> Element:
    """A line at its width on the ground, with chevrons once it is wide enough to hold them."""
    line = _stroke(qml.rgba(colour), ground, _THINNEST_MM)
    if not directed:
        return qml.symbol("line", name, line)
    chevron = qml.symbol_layer(
        "SimpleMarker",
        name="filled_arrowhead",
        color=qml.rgba(_THEME.paper, 220),
        outline_style="no",
        size=0,
        size_unit=ground.unit,
        by_feature={"size": f"0.8 * {ground.width}"},
    )
    visible = f"{ground.width} * 1000 / @map_scale > {_ARROWS_FROM_MM}"
    arrows = qml.symbol_layer(
        "MarkerLine",
        qml.symbol("marker", f"@{name}@1", chevron),
        placement="interval",
        interval=30,
        interval_unit="MM",
        offset_along_line=12,
        offset_along_line_unit="MM",
        rotate=1,
        by_feature={} if ground.unit == "MapUnit" else {"enabled": visible},
    )
    return qml.symbol("line", name, line, arrows)


def _corridor(ground: _Ground) -> Element:
    return qml.symbol("line", "0", _stroke(qml.rgba(_THEME.faint_text, 12), ground, 0))


def _filled(name: str, colour: str) -> Element:
    fill = qml.symbol_layer("SimpleFill", color=qml.rgba(colour), outline_style="no")
    return qml.symbol("fill", name, fill)


def _outlined(fill: str, edge: str, edge_mm: float) -> Element:
    layer = qml.symbol_layer(
        "SimpleFill",
        color=fill,
        outline_color=qml.rgba(edge),
        outline_width=edge_mm,
        outline_width_unit="MM",
        joinstyle="round",
    )
    return qml.single_symbol(qml.symbol("fill", "0", layer))


def _labels(flow_map: FlowMap, manifest: Manifest) -> Element:
    """Names beside the busiest nodes, and beside more of them as the map is enlarged."""
    stored = {f.label: quoted(f.stored) for f in manifest.fields["nodes"] if not f.is_index}
    text, labels = '"id"', node_labels(flow_map)
    if (column := label_column(flow_map)) in stored:
        text = f'coalesce({stored[column]}, "id")'
    totals = np.sort((flow_map.nodes["total_in"] + flow_map.nodes["total_out"]).to_numpy(float))
    total = '("total_in" + "total_out")'
    rules = {"Priority": f"10 * sqrt({total} / {float(totals.max(initial=0)) or 1.0!r})"}
    rules["Bold"] = "true"
    letters = sum(map(len, labels)) / max(len(labels), 1)
    at_first = min(_LABELS_AT_FIRST, round(_LETTERS_AT_FIRST / max(letters, 1)))
    if len(totals) > at_first:
        zoom, least = _zoom(flow_map), float(totals[-at_first])
        rules["Show"] = f"{zoom} > 8 OR {total} * max({zoom}, 1) ^ 2 >= {least!r}"
    halo = qml.element(
        "text-buffer",
        bufferDraw=1,
        bufferSize=0.7,
        bufferSizeUnits="MM",
        bufferColor=qml.rgba(_THEME.paper),
        bufferOpacity=0.85,
    )
    settings = qml.element(
        "settings",
        qml.element(
            "text-style",
            halo,
            fieldName=text,
            isExpression=1,
            fontSize=8,
            fontWeight=-1,  # the font's own: Qt 5 and Qt 6 count weights on different scales
            fontSizeUnit="Point",
            textColor=qml.rgba(_THEME.text),
            textOpacity=1,
        ),
        # Level text (4), inside the footprint if it fits and else beside it (3).
        qml.element(
            "placement",
            placement=4,
            polygonPlacementFlags=3,
            fitInPolygonOnly=0,
            dist=0.6,
            distUnits="MM",
        ),
        qml.element("rendering", drawLabels=1, obstacle=1),
        qml.data_defined("dd_properties", rules),
    )
    return qml.element("labeling", settings, type="simple")


def _zoom(flow_map: FlowMap) -> str:
    """An expression that is about 1 when most nodes are in view, and grows on zooming in."""
    crs = flow_map.report.crs
    span = span_of_most(to_plane(flow_map.nodes.geometry, crs).to_numpy())
    if crs is None or not crs.is_projected:
        return f"({span!r} / @map_extent_height)"
    return f"({span * metres_per_unit(crs) / _SCREEN_METRES!r} / @map_scale)"
