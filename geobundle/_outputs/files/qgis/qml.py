"""The pieces of a QGIS style document. Built as elements, so that users' text stays text."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any
from xml.etree.ElementTree import Element, tostring  # nosec B405 # only writes XML

from geobundle._outputs.design.wording import printable

_EXPRESSION = 3  # QgsProperty.ExpressionBasedProperty


class Expression(str):
    """Text that QGIS is to evaluate, where a plain ``str`` is a value."""


def element(tag: str, *children: Element, **attributes: Any) -> Element:
    texts = {name.rstrip("_"): printable(str(value)) for name, value in attributes.items()}
    node = Element(tag, texts)
    node.extend(children)
    return node


def rgba(colour: str, opacity: float = 1) -> str:
    """``opacity`` is for a colour that has none."""
    return ",".join(map(str, [*bytes.fromhex(colour.removeprefix("#")), round(255 * opacity)][:4]))


def literal(value: Any) -> str:
    """A value as text in an expression. QGIS compares it with numbers as a number."""
    text = "".join(c if c >= " " or c == "\n" else "?" for c in str(value))
    return "'" + text.replace("\\", "\\\\").replace("'", "''").replace("\n", "\\n") + "'"


def among(field: str, values: Iterable[Any]) -> str:
    listed = ", ".join(map(literal, values))
    return f"{field} IN ({listed})" if listed else "false"


def by_value(field: str, results: Mapping[Any, Any], otherwise: Any = None) -> str:
    """An expression that looks up a result for the field's value."""

    def written(result: Any) -> str:
        if result is None:
            return "NULL"
        return literal(result) if type(result) is str else str(result)

    cases = [f"WHEN {field} = {literal(key)} THEN {written(one)}" for key, one in results.items()]
    return f"CASE {' '.join(cases)} ELSE {written(otherwise)} END" if cases else written(otherwise)


def symbol(kind: str, name: str, *layers: Element, shown: str = "true") -> Element:
    """``shown`` is an expression that says which features it draws."""
    if shown != "true":
        for layer in layers:
            test = layer.find("data_defined_properties//*[@name='enabled']/*[@name='expression']")
            if test is not None:
                test.set("value", f"{shown} AND {test.get('value')}")
    return element("symbol", *layers, type=kind, name=name, alpha=1, clip_to_extent=1)


def symbol_layer(
    kind: str,
    *children: Element,
    level: int = 0,
    locked: bool = False,
    by_feature: dict[str, str] | None = None,
    **options: Any,
) -> Element:
    """``by_feature`` maps a property to the expression that sets it for each feature.

    All features' layers of one ``level`` are drawn before any of the next. A ``locked`` layer
    keeps its colour when the symbol is given another.
    """
    layer = element(
        "layer",
        _options(options),
        *children,
        class_=kind,
        enabled=1,
        locked=int(locked),
        pass_=level,
    )
    if by_feature:
        layer.append(data_defined("data_defined_properties", by_feature))
    return layer


def fill(
    colour: str, edge: str = "", edge_points: float = 0, *, level: int = 0, **by_feature: str
) -> Element:
    return symbol_layer(
        "SimpleFill",
        level=level,
        by_feature=by_feature,
        color=colour,
        joinstyle="round",
        **_outline(edge, edge_points),
    )


def line(colour: str, width: float, unit: str = "Point", **by_feature: str) -> Element:
    options = {"line_color": colour, "line_width": width, "line_width_unit": unit}
    return symbol_layer(
        "SimpleLine", level=0, locked=False, by_feature=by_feature, capstyle="flat", **options
    )


def disc(
    diameter: float,
    unit: str,
    colour: str,
    edge: str = "",
    edge_points: float = 0,
    *,
    shape: str = "circle",
) -> Element:
    return symbol_layer(
        "SimpleMarker",
        name=shape,
        size=diameter,
        size_unit=unit,
        color=colour,
        **_outline(edge, edge_points),
    )


def _outline(colour: str, points: float) -> dict[str, Any]:
    if not colour:
        return {"outline_style": "no"}
    return {"outline_color": colour, "outline_width": points, "outline_width_unit": "Point"}


def generated(
    name: str, geometry: str, kind: str, *layers: Element, level: int = 0, shown: str = "true"
) -> Element:
    """Draws the geometry that an expression gives."""
    options = {"SymbolType": kind.title(), "geometryModifier": geometry}
    return symbol_layer(
        "GeometryGenerator",
        symbol(kind, name, *layers, shown=shown),
        level=level,
        locked=False,
        by_feature=None,
        **options,
    )


def callout(colour: str, points: float, *, start: str) -> Element:
    """A leader to a label. ``start`` is an expression for its points from the anchor."""
    stroke = tostring(symbol("line", "symbol", line(rgba(colour), points)), encoding="unicode")
    options = {"enabled": 1, "lineSymbol": stroke, "offsetFromAnchorUnit": "Point"}
    by_feature = {"ddProperties": _properties({"OffsetFromAnchor": start})}
    return element("callout", _options(options | by_feature), type="simple")


def data_defined(tag: str, expressions: dict[str, str]) -> Element:
    return element(tag, _options(_properties(expressions)))


def _properties(expressions: dict[str, str]) -> dict[str, Any]:
    properties = {
        name: {"active": True, "expression": expression, "type": _EXPRESSION}
        for name, expression in expressions.items()
    }
    return {"name": "", "properties": properties, "type": "collection"}


def single_symbol(only: Element) -> Element:
    return element("renderer-v2", element("symbols", only), type="singleSymbol", symbollevels=1)


_Entries = Sequence[tuple[tuple[Any, ...], dict[str, str]]]


def graduated(
    field: str, entries: _Entries, symbols: list[Element], source: Element, ramp: list[str]
) -> Element:
    """``entries`` are each class's bounds, with its label and the name of its symbol."""
    ranges = [element("range", lower=b[0], upper=b[1], render="true", **own) for b, own in entries]
    label = element("labelFormat", format="%1 - %2", labelprecision=2, trimtrailingzeroes=1)
    method = element("classificationMethod", label, id="Jenks")  # for the next Classify
    parts = element("ranges", *ranges), *_classified(symbols, source, ramp), method
    kind = {"type": "graduatedSymbol", "graduatedMethod": "GraduatedColor"}
    return element("renderer-v2", *parts, attr=field, symbollevels=1, **kind)


def categorized(
    field: str, entries: _Entries, symbols: list[Element], source: Element, ramp: list[str]
) -> Element:
    """``entries`` are each category's values, with its label and the name of its symbol."""
    categories = [
        element("category", value=values[0], render="true", **own)
        if len(values) == 1
        else element("category", *(element("val", value=v) for v in values), render="true", **own)
        for values, own in entries
    ]
    parts = element("categories", *categories), *_classified(symbols, source, ramp)
    return element("renderer-v2", *parts, type="categorizedSymbol", attr=field, symbollevels=1)


def _classified(symbols: list[Element], source: Element, ramp: list[str]) -> list[Element]:
    stops = [f"{n / (len(ramp) - 1):.4g};{rgba(ramp[n])}" for n in range(1, len(ramp) - 1)]
    ends = {"color1": rgba(ramp[0]), "color2": rgba(ramp[-1]), "stops": ":".join(stops)}
    gradient = element("colorramp", _options(ends), type="gradient", name="[source]")
    return [element("symbols", *symbols), element("source-symbol", source), gradient]


def rule_based(rules: list[Element], symbols: list[Element]) -> Element:
    parts = element("rules", *rules, key="root"), element("symbols", *symbols)
    return element("renderer-v2", *parts, type="RuleRenderer")


def ordered(renderer: Element, field: str) -> Element:
    """The features that come last in this order are drawn on top."""
    clause = element("orderByClause", asc=1, nullsFirst=1)
    clause.text = field
    renderer.append(element("orderby", clause))
    renderer.set("enableorderby", "1")
    return renderer


def document(
    renderer: Element, labeling: Element | None = None, properties: dict[str, str] | None = None
) -> str:
    root = element(
        "qgis",
        renderer,
        *([] if labeling is None else [labeling]),
        element("customproperties", _options(properties or {})),
        version="3.22.0",
        styleCategories="Symbology|Labeling|Rendering|CustomProperties",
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
