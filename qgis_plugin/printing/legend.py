"""A legend of what the layers now draw: each key once, and nothing that is switched off."""

from __future__ import annotations

import textwrap
from typing import Any, NamedTuple

from qgis.core import (
    QgsLayoutItemLegend,
    QgsLegendRenderer,
    QgsMapLayerLegendUtils,
    QgsRuleBasedRenderer,
)
from qgis.PyQt.QtCore import QSizeF
from qgis.PyQt.QtGui import QColor, QFont

from .. import compat
from ..exchange.page import role_of

_LETTERS_A_LINE = 34  # of a key's title
_BREAK = "\u2028"  # between lines, as no text of the user's has it


class Key(NamedTuple):
    layer: Any
    title: str
    entries: list[int]  # of the renderer's legend


def keys_of(layers: list[Any], flows: Any, page: dict[str, Any]) -> list[Key]:
    keys = [_colour_key(flows, page)]
    for layer in layers:
        if role_of(layer) == "nodes" and isinstance(layer.renderer(), QgsRuleBasedRenderer):
            keys += _node_keys(layer)
    return [key for key in keys if key.entries]


def _colour_key(flows: Any, page: dict[str, Any]) -> Key:
    renderer, title = flows.renderer(), page["colours"]["title"]
    items = renderer.legendSymbolItems()
    if isinstance(renderer, QgsRuleBasedRenderer):
        ticked = _ticked(renderer.rootRule())
        if page["series"]:  # every page is drawn by the rules of the map that is ticked
            ticked = [rule for one in ticked[:1] for rule in _ticked(one)]
        shown = {rule.ruleKey() for one in ticked for rule in _with_all_below(one)}
    else:
        shown = {i.ruleKey() for i in items if renderer.legendSymbolItemChecked(i.ruleKey())}
    if hasattr(renderer, "classAttribute"):
        field = renderer.classAttribute().strip('"').replace('""', '"')
        if field != page["colours"]["field"].strip('"').replace('""', '"'):
            title = field
    if hasattr(renderer, "categories"):  # its last category is for values that are entered later
        pairs = zip(items, renderer.categories())
        unused = {item.ruleKey() for item, one in pairs if _is_blank(one.value())}
        shown -= set() if _has_others(flows, renderer) else unused
    entries = [n for n, i in enumerate(items) if i.ruleKey() in shown and i.symbol() and i.label()]
    return Key(flows, title or "", entries)


def _is_blank(value: Any) -> bool:
    return compat.is_null(value) or value == ""


def _has_others(flows: Any, renderer: Any) -> bool:
    """Whether any lane has a value that no category names."""
    index = flows.fields().lookupField(renderer.classAttribute().strip('"').replace('""', '"'))
    values = [one.value() for one in renderer.categories() if not _is_blank(one.value())]
    named = {str(one) for value in values for one in (value if type(value) is list else [value])}
    lanes = flows.getFeatures('"width" IS NOT NULL')
    return index < 0 or any(str(lane[index]) not in named for lane in lanes)


def _ticked(parent: Any) -> list[Any]:
    return [rule for rule in parent.children() if rule.active()]


def _with_all_below(rule: Any) -> list[Any]:
    return [rule, *(one for child in _ticked(rule) for one in _with_all_below(child))]


def _node_keys(nodes: Any) -> list[Key]:
    """A rule with others below it is a key. Lone rules that draw something make one together."""
    numbers = {item.ruleKey(): n for n, item in enumerate(nodes.renderer().legendSymbolItems())}
    keys, marks = [], []
    for rule in _ticked(nodes.renderer().rootRule()):
        if rule.children():
            keys.append(Key(nodes, rule.label(), [numbers[one.ruleKey()] for one in _ticked(rule)]))
        elif rule.filterExpression() and any(nodes.getFeatures(rule.filterExpression())):
            marks.append(numbers[rule.ruleKey()])
    return [*keys, Key(nodes, "", marks)]


def add_legend(layout: Any, linked_map: Any, keys: list[Key], colour: str) -> Any:
    """Its samples follow the map's scale."""
    legend = QgsLayoutItemLegend(layout)
    layout.addLayoutItem(legend)
    legend.setLinkedMap(linked_map)
    legend.setAutoUpdateModel(False)
    legend.setBackgroundEnabled(False)
    legend.setBoxSpace(0)
    legend.setColumnSpace(8)
    legend.setSymbolHeight(3)
    legend.setWrapString(_BREAK)
    for part, is_bold in ((compat.LEGEND_HEADING, True), (compat.LEGEND_LABEL, False)):
        font = QFont()
        font.setPointSizeF(8)
        font.setBold(is_bold)
        legend.setStyleFont(part, font)
    legend.setFontColor(QColor(colour))
    legend.rstyle(compat.LEGEND_SYMBOL).setMargin(compat.LEGEND_TOP, 1)
    legend.rstyle(compat.LEGEND_HEADING).setMargin(compat.LEGEND_BOTTOM, 0.7)
    root = legend.model().rootGroup()
    root.removeAllChildren()
    for key in keys:
        node = root.addLayer(key.layer)
        node.setUseLayerName(False)
        node.setName(_BREAK.join(textwrap.wrap(key.title, _LETTERS_A_LINE)))
        QgsLegendRenderer.setNodeLegendStyle(node, compat.LEGEND_HEADING)
        QgsMapLayerLegendUtils.setLegendNodeOrder(node, key.entries)
        items = key.layer.renderer().legendSymbolItems()
        for entry in key.entries:
            if items[entry].ruleKey().startswith("widths"):  # QGIS leaves a wide line no room
                QgsMapLayerLegendUtils.setLegendNodeSymbolSize(node, entry, QSizeF(7, 4.5))
        legend.model().refreshLayerLegend(node)
    return legend
