"""The nodes as QGIS rules: their footprints, leaders and marks, and the keys to sizes."""

from collections.abc import Callable
from functools import partial
from typing import Any
from xml.etree.ElementTree import Element  # nosec B405 # only writes XML

from matplotlib.colors import to_hex

from geobundle._earth.crs import metres_per_unit
from geobundle._outputs.design import gis, strokes
from geobundle._outputs.design.design import Design
from geobundle._outputs.design.marks import EVEN
from geobundle._outputs.design.sizes import NET_TINT, least_radius
from geobundle._outputs.design.widths import trace_style
from geobundle._outputs.files.database import quoted
from geobundle._outputs.files.manifest import MAP_TOTALS, Manifest
from geobundle._outputs.files.qgis import qml
from geobundle._outputs.files.qgis.page import MAP_NUMBER
from geobundle._outputs.files.qgis.units import Units

_CENTRE = "x(centroid($geometry)), y(centroid($geometry))"
_TRUE = 'make_point("true_x", "true_y")'
_TRAFFIC = '("total_in" + "total_out")'

_Draw = Callable[[str], Element]  # makes a symbol with this name


class _Rules:
    """Makes rules, and keeps their symbols for the renderer."""

    def __init__(self) -> None:
        self.symbols: list[Element] = []

    def __call__(
        self, key: str, label: str, draw: _Draw | None, *children: Element, **more: Any
    ) -> Element:
        if draw is not None:
            more["symbol"] = str(len(self.symbols))
            self.symbols.append(draw(more["symbol"]))
        return qml.element("rule", *children, label=label, key=key, **more)


def node_renderer(design: Design, manifest: Manifest, units: Units, keys: gis.Keys) -> Element:
    """The marks that were not asked for are there to tick."""
    theme, say, kind, rule = design.theme, design.wording.say, design.look.symbols, _Rules()
    into, out, internal = _totals(manifest)
    nets = [
        rule(
            key,
            say(key),
            partial(_net, colour, f"abs({into} - {out}) / {_TRAFFIC}"),
            filter=f"{more} - {less} > {EVEN} * ({into} + {out})",
        )
        for key, colour, more, less in (
            ("gain", theme.incoming, into, out),
            ("loss", theme.outgoing, out, into),
        )
    ]
    wedge = partial(_wedge, theme.inside, f"{internal} / ({internal} + {out})")
    inside = {"filter": f"{internal} > 0", "checkstate": int(kind == "internal")}
    rules = [
        rule("places", "Places", partial(_footprint, design)),
        rule("net", say("net_key"), None, *nets, checkstate=int(kind == "net")),
        rule("internal", say("internal_key"), wedge, **inside),
    ]
    if design.symbols.kind == "part" and MAP_TOTALS in manifest.later_links:
        disc = partial(_part, theme.part, f"({into} + {out}) / {_TRAFFIC}")
        part = rule("this-map", say("part"), disc, filter=f"{MAP_NUMBER} IS NOT NULL")
        rules.append(rule("part", say("part_key"), None, part))
    if {"true_x", "true_y"} <= set(design.flow_map.nodes.columns):
        leader, moved = partial(_leader, theme.faint_text), f"disjoint($geometry, {_TRUE})"
        true = rule("true-position", say("true_position"), leader, filter=moved)
        rules.append(rule("moved", say("moved_key"), None, true))
    return qml.rule_based(rules + _size_keys(design, units, keys, rule), rule.symbols)


def key_renderer(design: Design, units: Units, keys: gis.Keys) -> Element:
    """The keys to sizes alone, for a layout whose nodes were restyled or left out."""
    rule = _Rules()
    return qml.rule_based(_size_keys(design, units, keys, rule), rule.symbols)


def _size_keys(design: Design, units: Units, keys: gis.Keys, rule: _Rules) -> list[Element]:
    """Rules that draw nothing. A legend shows their samples at the map's scale."""
    crs, rules = design.flow_map.report.crs, []
    per_unit = 1 if crs is None or units.name == "MapUnit" else metres_per_unit(crs)
    for key, sample in (("widths", _lane_sample), ("areas", _symbol_sample)):
        if (ladder := getattr(keys, key)) is not None:
            draws = [(a, partial(sample, design, b * per_unit, units)) for a, b in ladder.steps]
            if key == "widths" and keys.trace is not None:
                draws.insert(0, (keys.trace, partial(_trace_sample, design)))
            samples = [rule(f"{key}-{label}", label, draw, filter="false") for label, draw in draws]
            rules.append(rule(key, ladder.title, None, *samples))
    return rules


def _totals(manifest: Manifest) -> list[str]:
    """In, out and internal. In a layout of a series they are those of the page's map."""
    totals = [f'"total_{side}"' for side in ("in", "out", "internal")]
    if MAP_TOTALS not in manifest.later_links:
        return totals
    own = f"from_json({quoted(manifest.later_links[MAP_TOTALS])})[{MAP_NUMBER} - 1]"
    return [f"if({MAP_NUMBER} IS NULL, {total}, {own}[{n}])" for n, total in enumerate(totals)]


def _footprint(design: Design, name: str) -> Element:
    theme, flow_map = design.theme, design.flow_map
    is_symbol = flow_map.report.footprint == "point"
    fill = qml.rgba(theme.node, 1 if is_symbol else gis.OUTLINE_OPACITY)
    edge = qml.rgba(theme.node_edge)
    layers = [qml.fill(fill, edge, strokes.NODE_EDGE, level=0, **_hued(design))]
    if is_symbol:  # the dot lies beneath, and shows where the symbol is smaller
        dot = qml.disc(2 * least_radius(len(flow_map.nodes)), "Point", edge)
        layers.insert(0, qml.generated(f"@{name}@0", "centroid($geometry)", "marker", dot))
    return qml.symbol("fill", name, *layers)


def _hued(design: Design) -> dict[str, str]:
    """Where places colour the lanes, their symbols have those colours too."""
    codes, palette = design.colouring.node_codes, design.colouring.palette
    if codes is None or (codes < 0).all():
        return {}
    hued = zip(design.flow_map.nodes["id"][codes >= 0], palette[codes[codes >= 0]], strict=True)
    return {"fillColor": qml.by_value('"id"', {node: to_hex(hue) for node, hue in hued})}


def _net(colour: str, share: str, name: str) -> Element:
    tint = qml.fill(qml.rgba(colour, NET_TINT), level=1)
    return qml.symbol("fill", name, tint, _inner_disc(colour, share, f"@{name}@1"))


def _part(colour: str, share: str, name: str) -> Element:
    return qml.symbol("fill", name, _inner_disc(colour, share, f"@{name}@0"))


def _inner_disc(colour: str, share: str, name: str) -> Element:
    at_origin = "translate($geometry, -x(centroid($geometry)), -y(centroid($geometry)))"
    disc = f"affine_transform({at_origin}, {_CENTRE}, 0, @side, @side)"
    disc = f"with_variable('side', sqrt({share}), {disc})"
    return qml.generated(name, disc, "fill", qml.fill(qml.rgba(colour)), level=1)


def _wedge(colour: str, share: str, name: str) -> Element:
    unit = "wedge_buffer(make_point(0, 0), 180 * @share, 360 * @share, 1)"
    sides = "bounds_width($geometry), bounds_height($geometry)"
    wedge = f"intersection($geometry, affine_transform({unit}, {_CENTRE}, 0, {sides}))"
    wedge = f"with_variable('share', {share}, {wedge})"
    layer = qml.generated(f"@{name}@0", wedge, "fill", qml.fill(qml.rgba(colour)), level=1)
    return qml.symbol("fill", name, layer)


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


def _trace_sample(design: Design, name: str) -> Element:
    width, strength = trace_style(len(design.rows))
    return qml.symbol("line", name, qml.line(qml.rgba(design.theme.faint_text, strength), width))


def _lane_sample(design: Design, width: float, units: Units, name: str) -> Element:
    return qml.symbol("line", name, qml.line(qml.rgba(design.theme.faint_text), width, units.name))
