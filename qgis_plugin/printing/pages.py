"""The pages of a layout: a title, the framed map with its insets, a legend and a source line."""

from __future__ import annotations

import math
import textwrap
from typing import Any, NamedTuple

from qgis.core import (
    QgsExpressionContextUtils,
    QgsFillSymbol,
    QgsLayoutExporter,
    QgsLayoutItemLabel,
    QgsLayoutItemMap,
    QgsLayoutItemMapOverview,
    QgsLayoutItemPage,
    QgsLayoutItemScaleBar,
    QgsLayoutMeasurement,
    QgsLayoutPoint,
    QgsLayoutSize,
    QgsLayoutUtils,
    QgsPrintLayout,
    QgsRectangle,
    QgsTextFormat,
)
from qgis.PyQt.QtCore import QPointF, QRectF, QSize, QSizeF, Qt
from qgis.PyQt.QtGui import QColor, QFont

from .. import compat
from ..exchange.crs import named_crs
from ..exchange.page import INSET_SCALE, MAP_NUMBER
from .legend import MOST_COLOURS, Key, add_legend

_MARGIN, _GAP, _BAR = 10, 3, (40, 9)  # millimetres: the last is the room for a scale bar
_POINT = 25.4 / 72
_LONG_COLUMN = 30  # rows of a legend


class Contents(NamedTuple):
    flows: Any
    layers: list[Any]
    page: dict[str, Any]  # from the style of the flows
    title: str
    source: str
    keys: list[Key]


class _Plan(NamedTuple):
    paper: QSizeF
    map: QRectF
    top: float  # of the title
    legend: _LegendShape


class _LegendShape(NamedTuple):
    is_beside: bool  # the map, or else below it
    columns: int


def make_layout(project: Any, contents: Contents, paper: tuple[float, float]) -> QgsPrintLayout:
    """A page for each map of a series. It is turned whichever way makes the map larger."""
    layout = QgsPrintLayout(project)
    layout.undoStack().blockCommands(True)
    pages = _Pages(layout, contents)
    plan = pages.plan(paper)
    for number, label in enumerate(contents.page["series"] or [""]):
        pages.add(plan, number, ": ".join(filter(None, [contents.title, label])))
    layout.undoStack().blockCommands(False)
    return layout


class _Pages:
    def __init__(self, layout: QgsPrintLayout, contents: Contents) -> None:
        self._layout, self._contents, self._page = layout, contents, contents.page
        self._theme, self._frame = self._page["theme"], QgsRectangle(*self._page["frame"])
        self._keys, self._points = contents.keys, self._page["points"]
        self._number = 0

    def plan(self, paper: tuple[float, float]) -> _Plan:
        sheets = QSizeF(*paper), QSizeF(*paper[::-1])
        longest = max((self._contents.page["series"] or [""]), key=len)
        title = ": ".join(filter(None, [self._contents.title, longest]))
        plans = []
        for shape in self._legend_shapes():
            legend = self._legend_size(max(paper) - 2 * _MARGIN, shape)
            for sheet in sheets:
                width = sheet.width() - 2 * _MARGIN
                above = self._text_height(title, "title", width)
                below = self._text_height(self._contents.source, "note", width)
                height = sheet.height() - 2 * _MARGIN - above - below
                room, strip = QSizeF(width, height), max(legend.height(), _BAR[1]) + _GAP
                if shape.is_beside:
                    overflow = legend.height() + _GAP + _BAR[1] - height
                    room.setWidth(width - max(legend.width(), _BAR[0]) - 2 * _GAP)
                else:
                    overflow = legend.width() + _BAR[0] * bool(self._page["scale"]) - width
                    room.setHeight(height - strip)
                scale = min(
                    room.width() / self._frame.width(), room.height() / self._frame.height()
                )
                size = QSizeF(self._frame.width(), self._frame.height()) * scale
                used, spare = size.height() + strip, room.width() - size.width()
                if shape.is_beside:
                    used = max(size.height(), height + overflow)
                else:
                    spare = min(spare, -overflow - _GAP)
                # What is left over goes round the whole, with a little more below than above.
                top = _MARGIN + 0.4 * max(height - used, 0)
                left = _MARGIN + max(spare, 0) / 2
                box = QRectF(QPointF(left, top + above), size)
                plans.append((scale > 0, min(-overflow, 0), scale, _Plan(sheet, box, top, shape)))
        return max(plans, key=lambda one: one[:3])[3]

    def _legend_shapes(self) -> list[_LegendShape]:
        """Below, a column for each key. A long key is split."""
        rows = sum(min(len(key.entries), MOST_COLOURS) + 2 for key in self._keys)
        extra = range(rows // _LONG_COLUMN + 1)
        shapes = [_LegendShape(False, max(len(self._keys), 1) + 2 * more) for more in extra]
        return shapes + [_LegendShape(True, 1 + more) for more in extra]

    def _legend_size(self, map_side: float, shape: _LegendShape) -> QSizeF:
        """With the samples of the largest map that there could be."""
        scale = map_side / max(self._frame.width(), self._frame.height())
        self._add_page(QSizeF(map_side, map_side))
        box = QRectF(0, 0, self._frame.width() * scale, self._frame.height() * scale)
        trial = self._map(box, self._frame)
        trial.setVisibility(False)
        size = self._legend(trial, shape).rect().size()
        self._layout.clear()
        return size

    def add(self, plan: _Plan, number: int, title: str) -> None:
        self._number, box = number, plan.map
        self._add_page(plan.paper)
        main = self._map(box, self._frame)
        main.setId(title or "Map")
        self._add_insets(main, box)
        legend = self._legend(main, plan.legend)
        size = legend.rect().size()
        if plan.legend.is_beside:
            at = box.right() + 2 * _GAP, box.top()
            bar = at[0], max(box.bottom() - _BAR[1], at[1] + size.height() + _GAP)
            bottom = bar[1] + _BAR[1]
        else:
            at = box.left(), box.bottom() + _GAP
            bar = max(box.right() - _BAR[0], at[0] + size.width() + _GAP), at[1]
            bottom = at[1] + max(size.height(), _BAR[1])
        self._move(legend, *at)
        if self._page["scale"]:
            self._move(self._scale_bar(main, self._frame.width() / box.width()), *bar)
        width = plan.paper.width() - _MARGIN - box.left()
        texts = (title, "title"), (self._contents.source, "note")
        full = plan.paper.width() - 2 * _MARGIN
        if any(self._text_height(*one, width) > self._text_height(*one, full) for one in texts):
            width = full  # as was planned
        left = plan.paper.width() - _MARGIN - width
        self._text(title, "title", QRectF(left, plan.top, width, 0), "text")
        self._text(self._contents.source, "note", QRectF(left, bottom + _GAP, width, 0))

    def _add_page(self, size: QSizeF) -> None:
        page = QgsLayoutItemPage(self._layout)
        page.setPageSize(QgsLayoutSize(size.width(), size.height()))
        paper = {"color": self._theme["paper"], "outline_style": "no"}
        self._layout.pageCollection().addPage(page)
        page.setPageStyleSymbol(QgsFillSymbol.createSimple(paper))

    def _move(self, item: Any, x: float, y: float) -> None:
        item.attemptMove(QgsLayoutPoint(x, y), page=self._number)

    def _map(self, box: QRectF, shows: QgsRectangle) -> Any:
        item = QgsLayoutItemMap(self._layout)
        self._layout.addLayoutItem(item)
        item.attemptResize(QgsLayoutSize(box.width(), box.height()))
        self._move(item, box.left(), box.top())
        item.setCrs(named_crs(self._page))
        item.zoomToExtent(shows)
        item.setLayers(self._contents.layers)
        item.setKeepLayerSet(True)
        item.setBackgroundColor(QColor("white"))  # which the background layer's colours expect
        item.setFrameEnabled(True)
        item.setFrameStrokeColor(QColor(self._theme["coast"]))
        item.setFrameStrokeWidth(QgsLayoutMeasurement(self._points["frame"] * _POINT))
        if self._page["series"]:
            QgsExpressionContextUtils.setLayoutItemVariable(item, MAP_NUMBER, self._number + 1)
        return item

    def _add_insets(self, main: Any, box: QRectF) -> None:
        scale = box.width() / self._frame.width()

        def on_paper(west: float, south: float, east: float, north: float) -> QRectF:
            x, y = (west - self._frame.xMinimum()) * scale, (self._frame.yMaximum() - north) * scale
            place = QRectF(x, y, (east - west) * scale, (north - south) * scale)
            return place.translated(box.topLeft())

        for inset in self._page["insets"]:
            place = on_paper(*inset["box"])
            item = self._map(place, QgsRectangle(*inset["shows"]))
            item.setFrameStrokeColor(QColor(self._theme["faint_text"]))
            main.addLabelBlockingItem(item)
            item.setFrameStrokeWidth(QgsLayoutMeasurement(self._points["inset_frame"] * _POINT))
            QgsExpressionContextUtils.setLayoutItemVariable(item, INSET_SCALE, inset["scale"])
            if inset["caption"]:
                item.addLabelBlockingItem(self._caption(inset["caption"], place))
            if inset["letter"]:
                letter, x, y = inset["letter"]
                self._text(letter, "heading", on_paper(x, y, x, y).adjusted(-1, -1.5, 4, 0))
            if inset["scale"] > 1:
                outline = QgsLayoutItemMapOverview(inset["caption"], main)
                edge = {"style": "no", "outline_color": self._theme["faint_text"]}
                edge["outline_width"] = str(self._points["inset_frame"] * _POINT)
                outline.setFrameSymbol(QgsFillSymbol.createSimple(edge))
                outline.setLinkedMap(item)
                main.overviews().addOverview(outline)

    def _caption(self, text: str, inset: QRectF) -> Any:
        """In the lower left corner, where the names leave room for it."""
        font = self._font("note")
        width, height = (
            QgsLayoutUtils.textWidthMM(font, text) + 1,
            QgsLayoutUtils.fontHeightMM(font),
        )
        box = QRectF(inset.left() + 0.5, inset.bottom() - height - 0.5, 2 * width, 0)
        label = self._text(text, "note", box)
        label.attemptResize(QgsLayoutSize(width, height))
        label.setBackgroundColor(QColor(self._theme["paper"]))
        label.setBackgroundEnabled(True)
        return label

    def _legend(self, main: Any, shape: _LegendShape) -> Any:
        legend = add_legend(self._layout, main, self._keys, self._page)
        legend.setColumnCount(shape.columns)
        legend.setSplitLayer(shape.is_beside or shape.columns > len(self._keys))
        self._move(legend, 0, 0)
        # It finds its size when it is first drawn.
        was_visible = main.isVisible()
        main.setVisibility(False)
        corner = legend.mapRectToScene(QRectF(0, 0, 1, 1))
        legend.attemptResize(QgsLayoutSize(1, 1))
        QgsLayoutExporter(self._layout).renderRegionToImage(corner, QSize(12, 12))
        main.setVisibility(was_visible)
        return legend

    def _scale_bar(self, main: Any, per_millimetre: float) -> Any:
        """In units of the map, since QGIS's own metres depend on the project's ellipsoid."""
        unit, length = self._page["scale"]["unit"], self._page["scale"]["length"]
        most = 0.75 * _BAR[0] * per_millimetre / length
        power = 10 ** math.floor(math.log10(most))
        bar = QgsLayoutItemScaleBar(self._layout)
        self._layout.addLayoutItem(bar)
        bar.setStyle("Line Ticks Up")
        bar.setLinkedMap(main)
        bar.setUnits(compat.MAP_UNITS)
        bar.setUnitLabel(unit)
        bar.setMapUnitsPerScaleBarUnit(length)
        bar.setUnitsPerSegment(max(n * power for n in (1, 2, 5) if n * power <= most) * length)
        bar.setNumberOfSegmentsLeft(0)
        bar.setNumberOfSegments(1)
        bar.setHeight(1.2)
        bar.setLabelBarSpace(1)
        bar.setBoxContentSpace(0)
        bar.setTextFormat(self._format("text", "text"))
        for symbol in (bar.lineSymbol(), bar.divisionLineSymbol()):
            symbol.setColor(QColor(self._theme["text"]))
        bar.attemptResize(bar.minimumSize())
        return bar

    def _font(self, kind: str) -> QFont:
        font = QFont()
        font.setPointSizeF(self._points[kind])
        font.setBold(kind in ("title", "heading"))
        return font

    def _format(self, kind: str, colour: str) -> QgsTextFormat:
        style = QgsTextFormat.fromQFont(self._font(kind))
        style.setColor(QColor(self._theme[colour]))
        return style

    def _text(self, text: str, kind: str, box: QRectF, colour: str = "faint_text") -> Any:
        if not text:
            return None
        label = QgsLayoutItemLabel(self._layout)
        self._layout.addLayoutItem(label)
        label.setText(text.replace("[%", "[% '[' || '%' %]"))  # or QGIS would evaluate it
        compat.set_text_format(label, self._format(kind, colour))
        label.setHAlign(Qt.AlignmentFlag.AlignLeft)
        label.attemptResize(QgsLayoutSize(box.width(), self._text_height(text, kind, box.width())))
        self._move(label, box.left(), box.top())
        return label

    def _text_height(self, text: str, kind: str, width: float) -> float:
        """With a gap to what is next to it."""
        if not text:
            return 0
        font = self._font(kind)
        letters = max(int(0.95 * width * len(text) / QgsLayoutUtils.textWidthMM(font, text)), 1)
        lines = sum(len(textwrap.wrap(line, letters)) or 1 for line in text.splitlines())
        return lines * QgsLayoutUtils.fontHeightMM(font) + _GAP
