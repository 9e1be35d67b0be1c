"""How each layer of the GeoPackage looks in QGIS."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple
from xml.etree.ElementTree import Element  # nosec B405 # only writes XML

import numpy as np

from geobundle._base.errors import InputError
from geobundle._model.flow_map import FlowMap
from geobundle._model.series import Series
from geobundle._outputs.design.colours.classes import ramp_classes
from geobundle._outputs.design.contents import drawn_rows
from geobundle._outputs.design.look import Look
from geobundle._outputs.design.straits import passes_straits
from geobundle._outputs.design.themes import THEMES
from geobundle._outputs.design.wording import printable
from geobundle._outputs.files.database import quoted
from geobundle._outputs.files.manifest import Manifest
from geobundle._outputs.files.qgis import qml
from geobundle._outputs.files.qgis.labels import flow_labelling, node_labelling
from geobundle._outputs.files.qgis.lanes import LaneLook
from geobundle._outputs.files.qgis.nodes import node_renderer
from geobundle._outputs.files.qgis.units import ground_of

_THEME = THEMES["light"]

_Look = Callable[[str, str, float, int], Element]  # from a name, colour, sample width and level


class Styling(NamedTuple):
    """What the user asks of the style."""

    look: Look = Look()
    column: str | None = None


class _Class(NamedTuple):
    test: str  # an expression
    label: str
    colour: str
    sample: float  # its width in the legend
    level: int
    bounds: tuple[float, float] | None = None  # of the weight


def qgis_styles(
    flow_map: FlowMap, manifest: Manifest, series: Series | None, styling: Styling
) -> dict[str, str]:
    """A QML document for each kind of layer."""
    weight = manifest.links.get("weight")
    hues: dict[int, str] = {}
    by_weight = classes = _weight_classes(flow_map, weight)
    if styling.column is not None:
        classes, hues = _place_classes(flow_map, manifest, styling.column)
    elif flow_map.report.group in flow_map.flows:
        classes = _group_classes(flow_map, manifest) or classes
    lanes_weight = (
        weight if weight in {f.stored for f in manifest.fields.get("lanes", [])} else None
    )

    def renderer(field: str | None, classes: list[_Class], look: _Look) -> Element:
        maps = None if series is None else (manifest.links["map"], series.labels)
        return _renderer(field, classes, maps, look, flow_map.report.width)

    def ground(alpha: int, edge: str, edge_mm: float) -> str:
        # QGIS stacks the layers of a file as it sees fit, so nothing here may hide another.
        layer = qml.fill(qml.rgba(_THEME.border, alpha), qml.rgba(edge), edge_mm)
        return qml.document(qml.single_symbol(qml.symbol("fill", "0", layer)))

    flows = renderer(weight, classes, LaneLook(flow_map).symbol)
    nodes = node_renderer(flow_map, styling.look.symbols, hues)
    return {
        "flows": qml.document(flows, flow_labelling(flow_map, weight, styling.look)),
        "lanes": qml.document(renderer(lanes_weight, by_weight if lanes_weight else [], _filled)),
        "nodes": qml.document(nodes, node_labelling(flow_map, manifest, styling.look)),
        "bundles": qml.document(qml.single_symbol(_corridor(flow_map))),
        "network": qml.document(qml.single_symbol(_street())),
        "land": ground(55, _THEME.coast, 0.12),
        "zones": ground(30, _THEME.border, 0.18),
        "barriers": ground(110, _THEME.border, 0.1),
    }


def _weight_classes(flow_map: FlowMap, field: str | None) -> list[_Class]:
    """Each is as wide in the legend as a lane with its upper bound."""
    if field is None or flow_map.weights is None:
        return []
    rows, weight = drawn_rows(flow_map), quoted(field)
    steps = ramp_classes(flow_map.weights[rows], _THEME)
    widest = float(flow_map.flows["width"].iloc[rows].max()) if steps else 0
    classes = []
    for level, (low, high, label, colour) in enumerate(steps):
        test = f"{weight} {'>' if level else '>='} {low!r} AND {weight} <= {high!r}"
        sample = widest * high / steps[-1].high
        # QGIS draws the routes themselves, of which a wide one would hide the rest in a strait.
        height = len(steps) - 1 - level if passes_straits(flow_map) else level
        classes.append(_Class(test, label, colour, sample, height, (low, high)))
    return classes


def _place_classes(
    flow_map: FlowMap, manifest: Manifest, end: str
) -> tuple[list[_Class], dict[int, str]]:
    """A class for each hue, and the hues by the nodes' feature ids."""
    from matplotlib.colors import to_hex

    from geobundle._outputs.design.colours.choice import ColourChoice
    from geobundle._outputs.design.colours.lanes import ENDS, colour_lanes

    if not isinstance(end, str) or end not in ENDS:
        raise InputError(
            f"a GeoPackage's style takes 'origin' or 'destination' as column, not {end!r}"
        )
    named_by_ends = replace(flow_map, flows=flow_map.flows.drop(columns=end, errors="ignore"))
    colouring = colour_lanes(named_by_ends, drawn_rows(flow_map), ColourChoice(column=end), _THEME)
    classes = []
    hues: dict[int, str] = {}
    for label, code in colouring.entries:
        fids, hue = (
            np.flatnonzero(colouring.node_codes == code) + 1,
            to_hex(colouring.palette[code]),
        )
        test = f"{quoted(manifest.links[end])} IN ({', '.join(map(str, fids))})"
        if hue == _THEME.neutral or not len(fids):
            test, fids = "ELSE", fids[:0]
        classes.append(_Class(test, printable(label), hue, flow_map.report.width / 2, 0))
        hues |= dict.fromkeys(fids.tolist(), hue)
    return classes, hues


def _group_classes(flow_map: FlowMap, manifest: Manifest) -> list[_Class]:
    """A class for each of the groups that given routes have."""
    from matplotlib.colors import to_hex

    from geobundle._outputs.design.colours.choice import ColourChoice
    from geobundle._outputs.design.colours.lanes import colour_lanes

    group, rows = flow_map.report.group, drawn_rows(flow_map)
    stored = {f.label: quoted(f.stored) for f in manifest.fields["flows"] if not f.is_index}
    if group not in stored:
        return []
    colouring, values = colour_lanes(flow_map, rows, ColourChoice(), _THEME), flow_map.flows[group]
    classes = []
    for label, code in colouring.entries:
        hue, own = to_hex(colouring.palette[code]), values.iloc[rows[colouring.codes == code]]
        test = f"{stored[group]} IN ({', '.join(map(qml.literal, dict.fromkeys(own)))})"
        if hue in (_THEME.neutral, _THEME.missing):
            test = "ELSE" if hue == _THEME.neutral else f"coalesce({stored[group]}, '') = ''"
        classes.append(_Class(test, printable(label), hue, flow_map.report.width, 0))
    if all(one.test != "ELSE" for one in classes):  # no line may go undrawn
        classes.append(_Class("ELSE", "other", _THEME.neutral, flow_map.report.width, 0))
    return classes


def _renderer(
    field: str | None,
    classes: list[_Class],
    maps: tuple[str, list[str]] | None,
    look: _Look,
    widest: float,
) -> Element:
    """A series has a rule for each map, of which the first is ticked, with the same classes."""
    symbols: list[Element] = []
    weight = None if field is None else quoted(field)

    def drawn(one: _Class) -> dict[str, str]:
        name = str(len(symbols))
        symbols.append(look(name, one.colour, one.sample, one.level))
        return {"symbol": name, "key": f"symbol-{name}"}

    def class_rules() -> list[Element]:
        return [qml.element("rule", filter=c.test, label=c.label, **drawn(c)) for c in classes]

    plain = _Class("", "", _THEME.lane, widest, 0)
    if maps is not None:
        rules = []
        for number, name in enumerate(maps[1], 1):
            own = {"key": f"map-{number}"} if classes else drawn(plain)
            shown = {"filter": f"{quoted(maps[0])} = {number}", "checkstate": int(number == 1)}
            rules.append(qml.element("rule", *class_rules(), label=printable(name), **shown, **own))
        return qml.rule_based(rules, symbols, weight)
    if not classes:
        return qml.single_symbol(look("0", plain.colour, widest, 0))
    if weight is None or classes[0].bounds is None:
        return qml.rule_based(class_rules(), symbols, weight)
    for one in classes:
        drawn(one)
    ranges = [
        (*c.bounds, c.label, symbol) for c, symbol in zip(classes, symbols, strict=True) if c.bounds
    ]
    return qml.graduated(weight, ranges)


def _corridor(flow_map: FlowMap) -> Element:
    ground = ground_of(flow_map)
    layer = qml.symbol_layer(
        "SimpleLine",
        line_color=qml.rgba(_THEME.faint_text, 12),
        line_width=flow_map.report.width * ground.per_unit,
        line_width_unit=ground.unit,
        capstyle="flat",
        joinstyle="round",
        by_feature={"outlineWidth": ground.width},
    )
    return qml.symbol("line", "0", layer)


def _street() -> Element:
    colour = qml.rgba(_THEME.faint_text, 70)
    line = qml.symbol_layer("SimpleLine", line_color=colour, line_width=0.2, line_width_unit="MM")
    return qml.symbol("line", "0", line)


def _filled(name: str, colour: str, sample: float, level: int) -> Element:
    return qml.symbol("fill", name, qml.fill(qml.rgba(colour), level=level))
