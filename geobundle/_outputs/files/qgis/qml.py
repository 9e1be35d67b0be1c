"""The pieces of a QGIS style document. Built as elements, so that users' text stays text."""

from typing import Any
from xml.etree.ElementTree import Element, tostring  # nosec B405 # only writes XML

_EXPRESSION = 3  # QgsProperty.ExpressionBasedProperty


def element(tag: str, *children: Element, **attributes: Any) -> Element:
    node = Element(tag, {name.rstrip("_"): str(value) for name, value in attributes.items()})
    node.extend(children)
    return node


def rgba(colour: str, alpha: int = 255) -> str:
    return ",".join(map(str, [*bytes.fromhex(colour.removeprefix("#")), alpha]))


def literal(value: Any) -> str:
    """A value as text in an expression. QGIS compares it with numbers as a number."""
    text = "".join(c if c >= " " else "?" for c in str(value))
    return "'" + text.replace("\\", "\\\\").replace("'", "''") + "'"


def blend(paper: str, colour: str, share: float) -> str:
    pairs = zip(bytes.fromhex(paper[1:]), bytes.fromhex(colour[1:]), strict=True)
    return "#" + bytes(round(below + share * (above - below)) for below, above in pairs).hex()


def symbol(kind: str, name: str, *layers: Element) -> Element:
    return element("symbol", *layers, type=kind, name=name, alpha=1, clip_to_extent=1)


def symbol_layer(
    kind: str,
    *children: Element,
    level: int = 0,
    by_feature: dict[str, str] | None = None,
    **options: Any,
) -> Element:
    """``by_feature`` maps a property to the expression that sets it for each feature.

    All features' layers of one ``level`` are drawn before any of the next.
    """
    layer = element(
        "layer", _options(options), *children, class_=kind, enabled=1, locked=0, pass_=level
    )
    if by_feature:
        layer.append(data_defined("data_defined_properties", by_feature))
    return layer


def fill(
    colour: str, edge: str = "", edge_mm: float = 0, *, level: int = 0, **by_feature: str
) -> Element:
    return symbol_layer(
        "SimpleFill",
        level=level,
        by_feature=by_feature,
        color=colour,
        joinstyle="round",
        **_outline(edge, edge_mm),
    )


def disc(diameter: float, unit: str, colour: str, edge: str = "") -> Element:
    return symbol_layer(
        "SimpleMarker",
        name="circle",
        size=diameter,
        size_unit=unit,
        color=colour,
        **_outline(edge, 0.2),
    )


def _outline(colour: str, width_mm: float) -> dict[str, Any]:
    if not colour:
        return {"outline_style": "no"}
    return {"outline_color": colour, "outline_width": width_mm, "outline_width_unit": "MM"}


def generated(name: str, geometry: str, kind: str, layer: Element, *, level: int) -> Element:
    """Draws the geometry that an expression gives."""
    options = {"SymbolType": kind.title(), "geometryModifier": geometry}
    return symbol_layer(
        "GeometryGenerator", symbol(kind, name, layer), level=level, by_feature=None, **options
    )


def data_defined(tag: str, expressions: dict[str, str]) -> Element:
    properties = {
        name: {"active": True, "expression": expression, "type": _EXPRESSION}
        for name, expression in expressions.items()
    }
    return element(tag, _options({"name": "", "properties": properties, "type": "collection"}))


def single_symbol(only: Element) -> Element:
    return element("renderer-v2", element("symbols", only), type="singleSymbol", symbollevels=1)


def graduated(field: str, classes: list[tuple[float, float, str, Element]]) -> Element:
    """``classes`` are (lower, upper, label, symbol). Larger values are drawn on top."""
    ranges = [
        element("range", lower=low, upper=high, label=label, symbol=look.get("name"), render="true")
        for low, high, label, look in classes
    ]
    return element(
        "renderer-v2",
        element("ranges", *ranges),
        element("symbols", *(look for *_, look in classes)),
        _order_by(field),
        type="graduatedSymbol",
        attr=field,
        symbollevels=1,
        graduatedMethod="GraduatedColor",
        enableorderby=1,
    )


def rule_based(rules: list[Element], symbols: list[Element], field: str | None) -> Element:
    """Larger values of ``field`` are drawn on top."""
    return element(
        "renderer-v2",
        element("rules", *rules, key="root"),
        element("symbols", *symbols),
        *([] if field is None else [_order_by(field)]),
        type="RuleRenderer",
        enableorderby=int(field is not None),
    )


def _order_by(field: str) -> Element:
    clause = element("orderByClause", asc=1, nullsFirst=1)
    clause.text = field
    return element("orderby", clause)


def document(renderer: Element, labeling: Element | None = None) -> str:
    root = element(
        "qgis",
        renderer,
        *([] if labeling is None else [labeling]),
        version="3.22.0",
        styleCategories="Symbology|Labeling|Rendering",
        labelsEnabled=int(labeling is not None),
        simplifyDrawingHints=0,  # simplified one by one, parallel lanes would touch
    )
    return "<!DOCTYPE qgis>\n" + tostring(root, encoding="unicode")


def _options(values: dict[str, Any], **name: str) -> Element:
    def option(key: str, value: Any) -> Element:
        if isinstance(value, dict):
            return _options(value, name=key)
        if isinstance(value, bool):
            return element("Option", name=key, type="bool", value=str(value).lower())
        return element("Option", name=key, type="QString", value=value)

    return element("Option", *(option(*item) for item in values.items()), type="Map", **name)
