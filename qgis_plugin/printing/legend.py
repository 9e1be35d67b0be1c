"""A legend of what the layers now draw: each key once, and nothing that is switched off."""

from __future__ import annotations

import textwrap
from typing import Any, NamedTuple

from qgis.core import (
    QgsExpressionContextUtils,
    QgsLayoutItemLegend,
    QgsLegendRenderer,
    QgsMapLayerLegendUtils,
    QgsMarkerSymbol,
    QgsProject,
    QgsRenderContext,
    QgsRuleBasedRenderer,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QSizeF
from qgis.PyQt.QtGui import QColor, QFont
from qgis.PyQt.QtXml import QDomDocument

from .. import compat
from ..exchange.page import role_of

MOST_COLOURS = 60  # in a key, which is then three columns on a sheet of A4
_LETTERS_A_LINE = 32  # of a key's title
_BREAK = "\u2028"  # between lines, as no text of the user's has it
_SIZE_KEYS, _DISC_KEYS = ("widths", "areas"), ("net", "part")  # as the library names its rules


class Key(NamedTuple):
    layer: Any
    title: str
    entries: list[int]  # of the renderer's legend
    name: str = "colours"


def keys_of(layers: list[Any], flows: Any, page: dict[str, Any], project: QgsProject) -> list[Key]:
    nodes = [layer for layer in layers if role_of(layer) == "nodes"]
    ruled = [layer for layer in nodes if isinstance(layer.renderer(), QgsRuleBasedRenderer)]
    keys = [_colour_key(flows, page), *(key for layer in ruled for key in _ruled_keys(layer))]
    rules = [rule for layer in ruled for rule in layer.renderer().rootRule().children()]
    if not any(rule.ruleKey() in _SIZE_KEYS for rule in rules):  # restyled, or switched off
        spare = QgsVectorLayer("Polygon?crs=EPSG:4326", "Key to sizes", "memory")
        style = QDomDocument()
        style.setContent(page["keys"])
        spare.importNamedStyle(style)
        wanted = _SIZE_KEYS if nodes else ("widths",)
        sizes = [key for key in _ruled_keys(spare) if key.name in wanted]
        if sizes and project.addMapLayer(spare, False) is not None:
            keys += sizes
    keys.sort(key=lambda key: key.name not in ("colours", *_SIZE_KEYS))
    return [key for key in keys if key.entries]


def _colour_key(flows: Any, page: dict[str, Any]) -> Key:
    renderer, title = flows.renderer(), page["colours"]["title"]
    items = renderer.legendSymbolItems()
    if isinstance(renderer, QgsRuleBasedRenderer) and page["series"]:
        # Every page is drawn by the rules of the map that is ticked.
        rules = [rule for one in _ticked(renderer.rootRule())[:1] for rule in _with_all_below(one)]
        shown = {rule.ruleKey() for rule in rules[1:]}
    else:
        shown = _classes_in_use(flows)
    entries = [n for n, item in enumerate(items) if item.ruleKey() in shown]
    if hasattr(renderer, "ranges") and entries:  # a ramp keeps its empty steps
        entries = list(range(entries[0], entries[-1] + 1))
    if hasattr(renderer, "classAttribute"):
        field = renderer.classAttribute()
        if field.strip('"') != page["colours"]["field"].strip('"'):
            title = field.strip('"')
    is_ticked = renderer.legendSymbolItemChecked
    entries = [n for n in entries if items[n].symbol() and is_ticked(items[n].ruleKey())]
    if len(entries) == 1 and not items[entries[0]].label():  # one colour says nothing
        entries = []
    return Key(flows, title or "", entries)


def _classes_in_use(flows: Any) -> set[str]:
    """Classify also makes classes of the rows that have no lane."""
    renderer, context, used = flows.renderer().clone(), QgsRenderContext(), set()
    scopes = QgsExpressionContextUtils.globalProjectLayerScopes(flows)
    context.expressionContext().appendScopes(scopes)
    renderer.startRender(context, flows.fields())
    for lane in flows.getFeatures('"width" IS NOT NULL'):
        context.expressionContext().setFeature(lane)
        used.update(renderer.legendKeysForFeature(lane, context))
    renderer.stopRender(context)
    return used


def _ticked(parent: Any) -> list[Any]:
    return [rule for rule in parent.children() if rule.active()]


def _with_all_below(rule: Any) -> list[Any]:
    return [rule, *(one for child in _ticked(rule) for one in _with_all_below(child))]


def _ruled_keys(nodes: Any) -> list[Key]:
    """A rule with others below it is a key. Lone rules that draw something make one together."""

    def entries(rules: list[Any]) -> list[int]:
        return [numbers[rule.ruleKey()] for rule in rules if is_used(rule.filterExpression())]

    def is_used(test: str) -> bool:
        is_sample, depends_on_page = test == "false", "@" in test
        return bool(test) and (is_sample or depends_on_page or any(nodes.getFeatures(test)))

    numbers = {item.ruleKey(): n for n, item in enumerate(nodes.renderer().legendSymbolItems())}
    rules = _ticked(nodes.renderer().rootRule())
    keys = [Key(nodes, one.label(), entries(_ticked(one)), one.ruleKey()) for one in rules]
    return [*keys, Key(nodes, "", entries([one for one in rules if not one.children()]), "")]


def add_legend(layout: Any, linked_map: Any, keys: list[Key], page: dict[str, Any]) -> Any:
    """Its samples follow the map's scale."""
    legend = QgsLayoutItemLegend(layout)
    layout.addLayoutItem(legend)
    legend.setLinkedMap(linked_map)
    legend.setAutoUpdateModel(False)
    legend.setBackgroundEnabled(False)
    legend.setBoxSpace(0)
    legend.setColumnSpace(6)
    legend.setSymbolHeight(2.5)
    legend.setWrapString(_BREAK)
    for part, size in ((compat.LEGEND_HEADING, "heading"), (compat.LEGEND_LABEL, "text")):
        font = QFont()
        font.setPointSizeF(page["points"][size])
        font.setBold(size == "heading")
        legend.setStyleFont(part, font)
    legend.setFontColor(QColor(page["theme"]["text"]))
    legend.rstyle(compat.LEGEND_SYMBOL).setMargin(compat.LEGEND_TOP, 0.8)
    legend.rstyle(compat.LEGEND_HEADING).setMargin(compat.LEGEND_TOP, 4)
    legend.rstyle(compat.LEGEND_HEADING).setMargin(compat.LEGEND_BOTTOM, 0.7)
    root = legend.model().rootGroup()
    root.removeAllChildren()
    for key in keys:
        node = root.addLayer(key.layer)
        title = _BREAK.join(textwrap.wrap(key.title, _LETTERS_A_LINE))
        node.setCustomProperty("legend/title-label", title or " ")  # or it is the layer's name
        QgsLegendRenderer.setNodeLegendStyle(node, compat.LEGEND_HEADING)
        QgsMapLayerLegendUtils.setLegendNodeOrder(node, key.entries[:MOST_COLOURS])
        if key.name != "colours":
            node.setLegendSplitBehavior(compat.UNSPLIT)
        for entry in key.entries:
            if key.name == "widths":  # QGIS leaves a wide line no room
                QgsMapLayerLegendUtils.setLegendNodeSymbolSize(node, entry, QSizeF(7, 4.5))
            elif key.name in _DISC_KEYS:
                disc = _as_inner_disc(key.layer.renderer().legendSymbolItems()[entry], page)
                QgsMapLayerLegendUtils.setLegendNodeCustomSymbol(node, entry, disc)
        legend.model().refreshLayerLegend(node)
    return legend


def _as_inner_disc(item: Any, page: dict[str, Any]) -> QgsMarkerSymbol:
    """QGIS would show a mark that an expression draws as a rectangle."""
    theme, layers = page["theme"], item.symbol().symbolLayers()
    outer = {"color": theme["node"], "outline_color": theme["node_edge"], "size": "4"}
    symbol = QgsMarkerSymbol.createSimple(outer)
    inner = {"color": layers[-1].color().name(), "outline_style": "no", "size": "2.2"}
    symbol.appendSymbolLayer(QgsMarkerSymbol.createSimple(inner).takeSymbolLayer(0))
    return symbol
