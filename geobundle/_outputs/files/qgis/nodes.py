"""The nodes as QGIS rules: their footprints, leaders and marks, and a key to their sizes."""

from collections.abc import Callable
from functools import partial
from xml.etree.ElementTree import Element  # nosec B405 # only writes XML

from geobundle._model.flow_map import FlowMap
from geobundle._outputs.design.sizes import NET_TINT, least_radius
from geobundle._outputs.design.themes import THEMES
from geobundle._outputs.design.widths import area_ladder, legible_steps
from geobundle._outputs.files.qgis import qml
from geobundle._outputs.files.qgis.units import ground_of

_THEME = THEMES["light"]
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

_Look = Callable[[str], Element]  # makes a symbol with this name


def node_renderer(flow_map: FlowMap, symbols: str, hues: dict[int, str]) -> Element:
    """``hues`` are by feature id. The marks that ``symbols`` does not ask for are there to tick."""
    looks: list[Element] = []

    def rule(label: str, look: _Look | None, *children: Element, **options: object) -> Element:
        if look is not None:
            options["symbol"] = str(len(looks))
            looks.append(look(str(options["symbol"])))
        key = f"{label}-{len(looks)}"
        return qml.element("rule", *children, label=label, key=key, **options)

    rules = [rule("Places", partial(_footprint, flow_map, hues))]
    gain = rule("gain", partial(_net, _THEME.incoming), filter='"total_in" > "total_out"')
    loss = rule("loss", partial(_net, _THEME.outgoing), filter='"total_in" < "total_out"')
    rules.append(rule("Net, as the inner disc", None, gain, loss, checkstate=int(symbols == "net")))
    inside = {"filter": '"total_internal" > 0', "checkstate": int(symbols == "internal")}
    rules.append(rule("Share that stays inside", _inside, **inside))
    if {"true_x", "true_y"} <= set(flow_map.nodes.columns):
        rules.append(rule("True position", _leader, filter=f"disjoint($geometry, {_TRUE})"))
    if (ladder := area_ladder(flow_map)) is not None:
        ground = ground_of(flow_map)
        samples = [
            rule(label, partial(_sample, diameter, ground.unit), filter="false")
            for label, diameter in legible_steps(ladder, ground.per_unit, 0, float("inf"))
        ]
        rules.append(rule(ladder.title, None, *samples))
    return qml.rule_based(rules, looks, None)


def _footprint(flow_map: FlowMap, hues: dict[int, str], name: str) -> Element:
    edge = qml.rgba(_THEME.node_edge)
    if flow_map.report.footprint != "point":  # see-through, for a flow may run on a party wall
        fill, edge = qml.rgba(_THEME.faint_text, 40), qml.rgba(_THEME.faint_text, 150)
        return qml.symbol("fill", name, qml.fill(fill, edge, 0.12, level=0, **_hued(hues, fill)))
    fill = qml.rgba(_THEME.node)
    # The dot lies beneath, and shows where the symbol is smaller.
    dot = qml.disc(2 * least_radius(len(flow_map.nodes)), "Point", edge)
    centre = qml.generated(f"@{name}@0", "centroid($geometry)", "marker", dot, level=0)
    return qml.symbol("fill", name, centre, qml.fill(fill, edge, 0.2, level=0, **_hued(hues, fill)))


def _hued(hues: dict[int, str], plain: str) -> dict[str, str]:
    cases = " ".join(f"WHEN $id = {fid} THEN '{hue}'" for fid, hue in hues.items())
    return {"fillColor": f"CASE {cases} ELSE '{plain}' END"} if hues else {}


def _net(colour: str, name: str) -> Element:
    tint = qml.fill(qml.rgba(colour, round(255 * NET_TINT)), level=1)
    disc = qml.generated(f"@{name}@1", _NET_DISC, "fill", qml.fill(qml.rgba(colour)), level=1)
    return qml.symbol("fill", name, tint, disc)


def _inside(name: str) -> Element:
    wedge = qml.fill(qml.rgba(_THEME.inside))
    return qml.symbol(
        "fill", name, qml.generated(f"@{name}@0", _INSIDE_WEDGE, "fill", wedge, level=1)
    )


def _leader(name: str) -> Element:
    colour = qml.rgba(_THEME.faint_text)
    line = qml.symbol_layer("SimpleLine", line_color=colour, line_width=0.12, line_width_unit="MM")
    leader = qml.generated(
        f"@{name}@0", f"shortest_line($geometry, {_TRUE})", "line", line, level=2
    )
    dot = qml.generated(f"@{name}@1", _TRUE, "marker", qml.disc(1.4, "Point", colour), level=2)
    return qml.symbol("fill", name, leader, dot)


def _sample(diameter: float, unit: str, name: str) -> Element:
    colours = qml.rgba(_THEME.node), qml.rgba(_THEME.node_edge)
    return qml.symbol("marker", name, qml.disc(diameter, unit, *colours))
