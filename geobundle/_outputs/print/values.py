"""The weights of the largest flows, each on its lane and in its colour."""

from typing import Any

import numpy as np
import shapely

from geobundle._outputs.design.symbols import readable_on
from geobundle._outputs.print.direction import DirectionMarks
from geobundle._outputs.print.lettering import lettering
from geobundle._outputs.print.placing import Page
from geobundle._outputs.print.steps import off_page, on_page
from geobundle._outputs.print.view import View

_SIZE = 7.5  # points
_CLEAR = 5.0  # points: a chevron next to a number would read as "greater than"
_ALONG = 0.5 + np.array([0, *np.outer(np.arange(1, 11), [1, -1]).ravel()]) / 24
_ASIDE = (0, 1, -1, 1.6, -1.6, 0.1)  # heights of the text, where the lane itself has no room
_BOX = np.array([-1 - 1j, 1 - 1j, 1 + 1j, -1 + 1j])


class Values:
    def __init__(self, view: View, direction: DirectionMarks | None) -> None:
        self._view, self._direction, design = view, direction, view.design
        count = 0 if design.flow_map.weights is None else design.look.value_count
        style: dict[str, Any] = {"ha": "center", "va": "center_baseline", "rotation_mode": "anchor"}
        self._texts = [
            view.ax.text(0, 0, "", visible=False, zorder=4, in_layout=False, gid="value", **style)
            for _ in range(min(count, len(view.sheet.lanes.rows)))
        ]

    def place(self, page: Page, renderer: Any) -> None:
        """Where its lane has the fewest neighbours, and near the middle."""
        view, lanes = self._view, self._view.sight.lanes
        largest = np.sort(np.unique(lanes.rows, return_index=True)[1])[::-1]
        for text in self._texts:
            text.set(text="", visible=False)
        marks = shapely.STRtree(self._direction.shapes() if self._direction and self._texts else [])
        for text, lane in zip(self._texts, largest, strict=False):
            words, colour = view.design.wording.number(lanes.weights[lane]), lanes.colours[lane, :3]
            size = _SIZE * view.marks**0.25
            text.set(text=words, visible=True, rotation=0, bbox=None)
            text.set(**lettering(words, size, readable_on(colour), bold=True))
            width = text.get_window_extent(renderer).width * 72 / view.ax.figure.dpi
            found = self._spot(page, marks, lanes.lines[lane], complex(width / 2 + 1.5, 0.6 * size))
            if found is None:
                text.set(text="", visible=False)
                continue
            middle, heading = found
            text.set(position=off_page(view.ax, np.array([middle]))[0])
            text.set(rotation=np.degrees(np.angle(heading)))
            if lanes.widths[lane] / view.sight.point < 1.05 * size:
                rim = {"ec": view.design.theme.paper, "lw": 0.4}
                text.set_bbox({"boxstyle": "round,pad=0.17,rounding_size=0.45", "fc": colour} | rim)

    def _spot(
        self, page: Page, marks: shapely.STRtree, line: shapely.Geometry, half: complex
    ) -> tuple[complex, complex] | None:
        view = self._view
        reach = min(half.real * view.sight.point, line.length / 2)
        before, middles, after = (
            on_page(view.ax, shapely.get_coordinates(shapely.line_interpolate_point(line, at)))
            for at in ((_ALONG * line.length + step).clip(0) for step in (-reach, 0, reach))
        )
        headings = np.exp(1j * np.angle(after - before))
        headings[headings.real < 0] *= -1
        for aside in _ASIDE:
            places = middles + 2j * headings * aside * half.imag
            outline = _BOX.real * half.real + 1j * _BOX.imag * half.imag
            corners = places[:, None] + headings[:, None] * outline
            shapes = shapely.polygons(np.stack([corners.real, corners.imag], axis=-1))
            known = np.isfinite(page.centres)
            nodes = shapely.points(page.centres[known].real, page.centres[known].imag)
            apart = shapely.distance(shapes[:, None], nodes) > page.radii[known]
            free = page.is_free(shapes) & apart.all(axis=1)
            if aside != _ASIDE[-1]:
                free[marks.query(shapes, "dwithin", 0 if aside else _CLEAR)[0]] = False
            if free.any():
                harm = page.ink.under(places, (1 + 1j) * 2 * half.imag) + 60 * np.abs(_ALONG - 0.5)
                harm += 40 * np.abs(middles - (before + after) / 2)  # on a bend
                best = np.flatnonzero(free)[harm[free].argmin()]
                page.take(shapes[best])
                return places[best], headings[best]
        return None
