"""The strip below the map: keys that are true to the scale it is drawn at, and the source line."""

import textwrap
from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.offsetbox import AnchoredOffsetbox, HPacker, TextArea, VPacker
from matplotlib.transforms import Bbox

from geobundle._outputs.design.land import land_suits, scale_bar
from geobundle._outputs.design.notes import source_line
from geobundle._outputs.design.symbols import mark_key
from geobundle._outputs.design.themes import Theme
from geobundle._outputs.design.widths import Ladder, legible_steps, trace_label, trace_style
from geobundle._outputs.print import keys
from geobundle._outputs.print.direction import DirectionMarks
from geobundle._outputs.print.legend import strip_drop, strip_span, strip_zoom
from geobundle._outputs.print.view import View, corners_of, points_per_unit

# All in points.
_GAP = 22.0
_LEADING = 3.0
_SCALE_BAR = 75.0
_NOTE_SIZE = 7.5

_Width = Callable[[Any], float]


class _Below(AnchoredOffsetbox):
    """Below ``ax``, which is the view's axes or holds them. Arranged whenever it is measured."""

    def __init__(self, ax: Axes, view: View, theme: Theme, earlier: list[Any]) -> None:
        super().__init__("upper left", pad=0, borderpad=0, frameon=False, child=TextArea(""))
        self.set_clip_on(False)
        self._ax, self._view, self._theme, self._drop = ax, view, theme, strip_drop(ax)
        self._zoom = strip_zoom(ax)
        self._earlier = [artist for artist in earlier if artist is not None]

    def draw(self, renderer: Any) -> None:
        self._place(renderer)
        super().draw(renderer)

    def get_window_extent(self, renderer: Any = None) -> Bbox:
        self._place(renderer or self._ax.figure._get_renderer())  # type: ignore[union-attr]
        return super().get_window_extent(renderer)

    def _place(self, renderer: Any) -> None:
        ax, pixels = self._ax, self._ax.figure.dpi / 72
        if (locate := self._view.ax.get_axes_locator()) is not None:  # a panel, not yet drawn
            self._view.ax.apply_aspect(locate(self._view.ax, renderer))

        def width(box: Any) -> float:
            box.set_figure(ax.figure)
            return float(box.get_bbox(renderer).width / pixels)

        left, room = strip_span(ax)
        start = np.array([left, ax.bbox.y0 - self._drop * pixels])
        boxes = [artist.get_tightbbox(renderer) for artist in self._earlier]
        taken = Bbox.union([Bbox([start, start]), *filter(None, boxes)])
        used = complex(taken.x1 - start[0], start[1] - taken.y0) / pixels
        child, offset = self._arrange(room / pixels, used, width)
        child.set_figure(ax.figure)
        self.set_child(child)
        corner = start + pixels * np.array([offset.real, -offset.imag])
        anchor = Bbox([corner, corner]).transformed(ax.transAxes.inverted())
        self.set_bbox_to_anchor(anchor, ax.transAxes)

    def _arrange(self, room: float, used: complex, width: _Width) -> tuple[Any, complex]:
        """The box, and how far to the right and down it begins, given what is used already."""
        raise NotImplementedError


class Keys(_Below):
    """The keys to width, symbols and direction: beside the key to colour, or else beneath it."""

    def __init__(
        self, ax: Axes, view: View, theme: Theme, colour_key: Any, direction: DirectionMarks | None
    ) -> None:
        super().__init__(ax, view, theme, [colour_key])
        self.set_gid("width-key")
        self._direction = direction

    def _arrange(self, room: float, used: complex, width: _Width) -> tuple[Any, complex]:
        gap = _GAP * self._zoom**2
        boxes, left = self._keys(), used.real + gap * bool(used)
        beside = left + max(map(width, boxes), default=0) <= room
        rows: list[list[Any]] = [[] if boxes else [TextArea("")]]
        for box in boxes:
            filled = left * beside + sum(width(one) + gap for one in rows[-1])
            if rows[-1] and filled + width(box) > room:
                rows.append([])
            rows[-1].append(box)
        lines: list[Any] = [HPacker(children=row, sep=gap, pad=0, align="top") for row in rows]
        offset = left if beside else 1j * (used.imag + 2 * _LEADING)
        return VPacker(children=lines, sep=_LEADING, pad=0, align="left"), offset

    def _keys(self) -> list[Any]:
        design, theme, scale = self._view.design, self._theme, points_per_unit(self._view.ax)
        colouring, found = design.colouring, []
        if colouring.ramp is not None and colouring.entries:
            missing = [
                (label, keys.lane_sample(4, colouring.palette[code], head=False))
                for label, code in colouring.entries
            ]
            found.append((" ", missing))
        if design.widths is not None:
            steps = legible_steps(design.widths, scale, 0.55, keys.WIDEST_LANE * self._zoom**2)
            colour = colouring.palette[0] if len(colouring.palette) == 1 else theme.faint_text
            headed = self._direction is not None and self._direction.has_heads()
            lanes = [(a, keys.lane_sample(w, colour, head=headed)) for a, w in steps]
            found.append((design.widths.title, self._trace(design.widths) + lanes))
        if design.areas is not None:
            steps = legible_steps(
                design.areas, scale, 3 * self._view.marks, keys.WIDEST_SYMBOL * self._zoom**3
            )
            discs = [(label, keys.symbol_sample(size, design.theme)) for label, size in steps]
            found.append((design.areas.title, discs))
        if (marks := mark_key(design.symbols.kind, design.theme, design.wording)) is not None:
            found.append((marks.title, keys.mark_samples(marks, design.theme)))
        if self._direction is not None and self._direction.has_shared_marks():
            found.append(
                (
                    design.wording.say("direction_key"),
                    [(design.wording.say("mostly_this_way"), keys.chevron_sample(design.theme))],
                )
            )
        return [
            keys.key(title, samples[-2 if self._zoom < 0.9 else 0 :], theme, self._zoom)
            for title, samples in found
            if samples
        ]

    def _trace(self, ladder: Ladder) -> list[tuple[str, Any]]:
        view, widths = self._view, self._view.sheet.lanes.widths
        trace, strength = trace_style(len(widths))
        trace *= view.marks
        label = (
            trace_label(ladder, widths, trace / points_per_unit(view.ax), view.design.wording)
            if len(widths)
            else None
        )
        if label is None:
            return []
        colour = to_rgba(view.sheet.lanes.colours[0], strength)
        return [(label, keys.lane_sample(max(trace, 0.4), colour, head=False))]


class Footer(_Below):
    """The source line, and at the right a scale bar if there is a legend."""

    def __init__(self, ax: Axes, view: View, theme: Theme, earlier: list[Any]) -> None:
        super().__init__(ax, view, theme, earlier)
        self.set_gid("footer")
        self._deepest: tuple[tuple[float, ...], float] = (), 0.0  # on which page, and in pixels

    def _arrange(self, room: float, used: complex, width: _Width) -> tuple[Any, complex]:
        scale = self._scale_bar() if self._view.design.look.legend else None
        beside = 0 if scale is None else width(scale) + _GAP
        parts: list[Any] = [self._source(room - beside), *([scale] if scale else [])]
        gap = max(room - sum(map(width, parts)) - 0.5, 0)
        return HPacker(children=parts, sep=gap, pad=0, align="bottom"), 1j * (used.imag + _LEADING)

    def get_tightbbox(self, renderer: Any = None) -> Bbox:
        """As if the map filled its cell: constrained layout measures its margins from the cell.

        On one page it never gives room back, or the keys of a larger map might wrap again.
        """
        ax, box = self._ax, self.get_window_extent(renderer)
        cell = ax.get_position(original=True).transformed(ax.figure.transSubfigure)
        page, depth = (*ax.figure.bbox.size, round(cell.width)), ax.bbox.y0 - box.y0
        if page != self._deepest[0] or depth > self._deepest[1]:
            self._deepest = page, depth
        return Bbox.from_extents(box.x0, cell.y0 - self._deepest[1], box.x1, box.y1)

    def _scale_bar(self) -> Any:
        ax, theme = self._view.ax, self._theme
        scale = points_per_unit(ax)
        bar = scale_bar(
            self._view.design.flow_map.report.crs,
            corners_of(ax),
            _SCALE_BAR * self._zoom**2 / scale,
        )
        if bar is None:
            return None
        parts: list[Any] = [keys.words(bar[0], _NOTE_SIZE * self._zoom, theme.faint_text)]
        parts.append(keys.scale_sample(bar[1] * scale, theme))
        return HPacker(children=parts, sep=4, pad=0, align="center")

    def _source(self, room: float) -> TextArea:
        design = self._view.design
        land = design.land and land_suits(design.flow_map.report.crs, corners_of(self._view.ax))
        letters = int(np.clip(room / (0.47 * _NOTE_SIZE * self._zoom), 20, None))
        unseen = self._view.sheet.unseen() if self._view.sight.framed else 0
        line = textwrap.fill(source_line(design, with_land=land, unseen=unseen), letters)
        return keys.words(line, _NOTE_SIZE * self._zoom, self._theme.faint_text)
