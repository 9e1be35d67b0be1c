"""The nodes as QGIS rules: their footprints, leaders and marks, and the keys to sizes."""

from collections.abc import Callable
from functools import partial
from typing import Any
from xml.etree.ElementTree import Element  # nosec B405 # only writes XML

from matplotlib.colors import to_hex

from geobundle._earth.crs import metres_per_unit
from geobundle._outputs.design import strokes
from geobundle._outputs.design.design import Design
from geobundle._outputs.design.sizes import NET_TINT, least_radius
from geobundle._outputs.design.widths import Ladder
from geobundle._outputs.files.qgis import qml
from geobundle._outputs.files.qgis.units import Units

_OUTLINE_ALPHA = 150  # of 255: a flow may run on a wall between two outlines
_CENTRE = "x(centroid($geometry)), y(centroid($geometry))"
_TRUE = 'make_point("true_x", "true_y")'
_NET_DISC = (
    "with_variable('side', "
    'sqrt(abs("total_in" - "total_out") / ("total_in" + "total_out")), '
    "affine_transform(translate($geometry, -x(centroid($geometry)), -y(centroid($geometry))), "
    f"{_CENTRE}, 0, @side, @side))"
)
_INSIDE_WEDGE = (
    "with_variable('share', "
    '"total_internal" / ("total_internal" + "total_out"), '
    "intersection($geometry, affine_transform("
    "wedge_buffer(make_point(0, 0), 180 * @share, 360 * @share, 1), "
    f"{_CENTRE}, 0, bounds_width($geometry), bounds_height($geometry))))"
)

_Draw = Callable[[str], Element]  # makes a symbol with this name


def node_renderer(
    design: Design, units: Units, widths: Ladder | None, areas: Ladder | None
) -> Element:
    """The marks that were not asked for are there to tick."""
    theme, say, kind = design.theme, design.wording.say, design.look.symbols
    symbols: list[Element] = []

    def rule(key: str, label: str, draw: _Draw | None, *children: Element, **more: Any) -> Element:
        if draw is not None:
            more["symbol"] = str(len(symbols))
            symbols.append(draw(more["symbol"]))
        return qml.element("rule", *children, label=label, key=key, **more)

    nets = [
        rule(key, say(key), partial(_net, colour), filter=f'"total_in" {sign} "total_out"')
        for key, colour, sign in (("gain", theme.incoming, ">"), ("loss", theme.outgoing, "<"))
    ]
    inside = {"filter": '"total_internal" > 0', "checkstate": int(kind == "internal")}
    rules = [
        rule("places", "Places", partial(_footprint, design)),
        rule("net", say("net_key"), None, *nets, checkstate=int(kind == "net")),
        rule("internal", say("internal_key"), partial(_inside, theme.inside), **inside),
    ]
    if {"true_x", "true_y"} <= set(design.flow_map.nodes.columns):
        leader, moved = partial(_leader, theme.faint_text), f"disjoint($geometry, {_TRUE})"
        rules.append(rule("moved", say("true_position"), leader, filter=moved))
    crs = design.flow_map.report.crs
    per_unit = 1 if crs is None or units.name == "MapUnit" else metres_per_unit(crs)
    for key, ladder, sample in (("widths", widths, _lane_sample), ("areas", areas, _symbol_sample)):
        if ladder is not None:
            draws = [(a, partial(sample, design, b * per_unit, units)) for a, b in ladder.steps]
            samples = [rule(f"{key}-{label}", label, draw, filter="false") for label, draw in draws]
            rules.append(rule(key, ladder.title, None, *samples))
    return qml.rule_based(rules, symbols)


def _footprint(design: Design, name: str) -> Element:
    theme, flow_map = design.theme, design.flow_map
    is_symbol = flow_map.report.footprint == "point"
    fill = qml.rgba(theme.node, 255 if is_symbol else _OUTLINE_ALPHA)
    edge = qml.rgba(theme.node_edge)
    layers = [qml.fill(fill, edge, strokes.NODE_EDGE, level=0, **_hued(design))]
    if is_symbol:  # the dot lies beneath, and shows where the symbol is smaller
        dot = qml.disc(2 * least_radius(len(flow_map.nodes)), "Point", edge)
        layers.insert(0, qml.generated(f"@{name}@0", "centroid($geometry)", "marker", dot, level=0))
    return qml.symbol("fill", name, *layers)


def _hued(design: Design) -> dict[str, str]:
    """Where places colour the lanes, their symbols have those colours too."""
    codes, palette = design.colouring.node_codes, design.colouring.palette
    if codes is None or (codes < 0).all():
        return {}
    hued = zip(design.flow_map.nodes["id"][codes >= 0], palette[codes[codes >= 0]], strict=True)
    return {"fillColor": qml.by_value('"id"', {node: to_hex(hue) for node, hue in hued})}


def _net(colour: str, name: str) -> Element:
    tint = qml.fill(qml.rgba(colour, round(255 * NET_TINT)), level=1)
    disc = qml.generated(f"@{name}@1", _NET_DISC, "fill", qml.fill(qml.rgba(colour)), level=1)
    return qml.symbol("fill", name, tint, disc)


def _inside(colour: str, name: str) -> Element:
    wedge = qml.generated(f"@{name}@0", _INSIDE_WEDGE, "fill", qml.fill(qml.rgba(colour)), level=1)
    return qml.symbol("fill", name, wedge)


def _leader(colour: str, name: str) -> Element:
    line = qml.line(qml.rgba(colour), strokes.LEADER)
    dot = qml.disc(2 * strokes.TRUE_DOT, "Point", qml.rgba(colour))
    return qml.symbol(
        "fill",
        name,
        qml.generated(f"@{name}@0", f"shortest_line($geometry, {_TRUE})", "line", line, level=2),
        qml.generated(f"@{name}@1", _TRUE, "marker", dot, level=2),
    )


def _symbol_sample(design: Design, diameter: float, units: Units, name: str) -> Element:
    fill, edge = qml.rgba(design.theme.node), qml.rgba(design.theme.node_edge)
    return qml.symbol("marker", name, qml.disc(diameter, units.name, fill, edge, strokes.NODE_EDGE))


def _lane_sample(design: Design, width: float, units: Units, name: str) -> Element:
    return qml.symbol("line", name, qml.line(qml.rgba(design.theme.faint_text), width, units.name))
