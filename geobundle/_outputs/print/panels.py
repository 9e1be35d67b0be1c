"""Small multiples: a grid of equal maps inside one pair of axes, which holds their legend."""

import math
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes

from geobundle._base.errors import InputError
from geobundle._outputs.design.themes import Theme
from geobundle._outputs.design.wording import shortened
from geobundle._outputs.print.lettering import lettering

_MOST_PANELS = 60
_CAPTION = 0.28  # inches above each map
_GUTTER = 0.1  # inches between maps
_ROOMY = 10.0  # inches across, from which a map has hairlines and dots of full size


class PanelGrid(NamedTuple):
    columns: int
    rows: int
    panel: np.ndarray  # width and height in inches, like the rest

    @property
    def pitch(self) -> np.ndarray:
        return self.panel + np.array([_GUTTER, _CAPTION])

    @property
    def size(self) -> np.ndarray:
        return self.pitch * (self.columns, self.rows) - (_GUTTER, 0)

    @property
    def mark_scale(self) -> float:
        return min(1.0, float(self.panel.max()) / _ROOMY)


def fit_grid(count: int, frame: np.ndarray, page: np.ndarray) -> PanelGrid:
    """The grid that shows ``count`` maps of this frame largest on a page of these inches."""
    if count > _MOST_PANELS:
        raise InputError(
            f"a picture holds at most {_MOST_PANELS} maps, and this series has {count:,}; "
            "choose some with at= (--at), or write a web map"
        )
    shape = frame[1] - frame[0]

    def grid(rows: int) -> PanelGrid:
        columns = math.ceil(count / rows)
        cell = page / (columns, rows)
        room = np.maximum(cell - (_GUTTER, _CAPTION), cell / 2)
        return PanelGrid(columns, math.ceil(count / columns), shape * (room / shape).min())

    return max(map(grid, range(1, count + 1)), key=lambda one: one.panel[0])


def add_panels(
    ax: Axes, grid: PanelGrid, captions: list[str], frame: np.ndarray, theme: Theme
) -> list[Axes]:
    """Axes for the maps, in reading order. Setting the limits of one sets them for all."""
    ax.set_axis_off()
    ax.set_box_aspect(grid.size[1] / grid.size[0])
    panels: list[Any] = []
    for index, caption in enumerate(captions):
        row, column = divmod(index, grid.columns)
        corner = grid.pitch * (column, grid.rows - 1 - row)
        shared = {"sharex": panels[0], "sharey": panels[0]} if panels else {}
        panel = ax.inset_axes((*corner / grid.size, *grid.panel / grid.size), **shared)
        panel.set(aspect="equal", xlim=frame[:, 0], ylim=frame[:, 1], xticks=[], yticks=[])
        panel.set(facecolor=theme.paper, gid=f"map-{index + 1}", frame_on=True)
        panel.spines[:].set_visible(False)
        style = lettering(caption, 11, theme.text, bold=True)
        panel.set_title(shortened(caption), loc="left", pad=3.5, y=1, **style)
        panels.append(panel)
    return panels
