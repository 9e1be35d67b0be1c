"""Direction marks. A lane wide enough carries its own arrowheads; thinner lanes that run together
share one mark, which points both ways unless two thirds of their weight goes the same way."""

from typing import Any, NamedTuple

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgba
from matplotlib.transforms import IdentityTransform
from scipy.ndimage import uniform_filter

from geobundle._base.geometries import no_geometries
from geobundle._outputs.design.themes import Theme
from geobundle._outputs.print.lanes import Lanes, points_per_unit
from geobundle._outputs.print.steps import Steps, walk

# All in points.
_OWN_ARROW_WIDTH = 2.2
_CELL = 4.0
_SHARED_SPACING = 52.0

ARROWHEAD = np.array([1, -0.7 + 0.7j, -0.5, -0.7 - 0.7j])


class _Marks(NamedTuple):
    place: np.ndarray
    reach: np.ndarray  # from the place to the tip
    colours: np.ndarray
    rims: np.ndarray  # colours


class DirectionMarks(PolyCollection):
    """Chooses its marks for the axes' limits and size each time that it is drawn."""

    def __init__(self, lanes: Lanes, theme: Theme, **style: Any) -> None:
        super().__init__([], joinstyle="round", snap=False, **style)
        self.set(transform=IdentityTransform(), in_layout=False)
        self._lanes, self._theme = lanes, theme
        self._view: tuple[float, ...] = ()

    def draw(self, renderer: Any) -> None:
        ax: Any = self.axes
        view = (*ax.bbox.bounds, *ax.viewLim.bounds, ax.figure.dpi)
        if view != self._view:
            self._view = view
            self._choose(ax)
        if self.get_paths():
            super().draw(renderer)

    def _choose(self, ax: Any) -> None:
        lanes, pixels = self._lanes.subset(self._lanes.in_view(ax)), ax.figure.dpi / 72
        widths = lanes.widths * points_per_unit(ax)

        wide = widths >= _OWN_ARROW_WIDTH
        own = walk(ax, np.where(wide, lanes.lines, no_geometries(len(wide))), 130 + 4 * widths)
        everywhere = walk(ax, lanes.lines, np.full(len(widths), _CELL))
        both = (
            _own_marks(own, widths, self._theme.paper),
            _shared_marks(everywhere, lanes, wide, self._theme),
        )
        marks = _Marks(*(np.concatenate(field) for field in zip(*both, strict=True)))
        # Each mark is drawn again without its rim, which would otherwise eat into it.
        corners = (marks.place[:, None] + marks.reach[:, None] * ARROWHEAD) * pixels
        shapes = np.stack([corners.real, corners.imag], axis=-1) + ax.bbox.p0
        self.set_verts(list(np.concatenate([shapes, shapes])))
        self.set(facecolor=np.concatenate([marks.colours, marks.colours]))
        self.set(edgecolor=np.concatenate([marks.rims, 0 * marks.rims]), linewidth=0.75)


def _own_marks(steps: Steps, widths: np.ndarray, paper: str) -> _Marks:
    reach = np.minimum(0.62 * widths, 1 + 0.35 * widths)[steps.lane]
    colours = np.tile(to_rgba(paper), (len(reach), 1))
    return _Marks(steps.place, steps.heading * reach, colours, 0 * colours)


def _shared_marks(steps: Steps, lanes: Lanes, wide: np.ndarray, theme: Theme) -> _Marks:
    row, column = (steps.place.imag // _CELL).astype(int), (steps.place.real // _CELL).astype(int)
    shape = row.max(initial=0) + 1, column.max(initial=0) + 1
    cell = row * shape[1] + column

    def summed(values: np.ndarray) -> np.ndarray:
        real, imag = (np.bincount(cell, v, shape[0] * shape[1]) for v in (values.real, values.imag))
        return real + 1j * imag

    def around(values: np.ndarray) -> np.ndarray:
        return uniform_filter(summed(values).reshape(shape), 3, mode="constant").ravel()

    share = np.maximum(lanes.weights / (lanes.weights.max(initial=0) or 1), 1e-6)[steps.lane]
    # Wide lanes count against a shared mark, which would contradict their own.
    votes = np.where(wide[steps.lane], 0, share)
    weight, total = summed(share).real, around(share).real
    axis = around(votes * steps.heading**2)  # the doubled angle is the same both ways
    aligned = (np.abs(axis) > 0.96 * total) & (weight > 0)
    cells = np.flatnonzero(aligned & (weight > 0.02 * weight[aligned].max(initial=0)))
    cells = cells[np.argsort(-weight[cells], kind="stable")]
    places = summed(share * steps.place)[cells] / weight[cells]
    heading = np.exp(0.5j * np.angle(axis[cells]))
    net = (around(votes * steps.heading)[cells] / heading).real / total[cells]
    two_way = np.abs(net) < 1 / 3
    # A mark that points both ways says less, so there are fewer of them.
    kept = _spaced_out(places, _SHARED_SPACING * (1 + two_way))
    doubled = kept[two_way[kept]]
    which = np.concatenate([kept, doubled])
    heading = np.where(net < 0, -heading, heading)
    heading = np.concatenate([heading[kept], -heading[doubled]])
    return _Marks(
        places[which] + heading * np.where(two_way[which], 2.0, 0),
        heading * np.where(two_way[which], 1.7, 2.3),
        np.tile(to_rgba(theme.paper), (len(which), 1)),
        np.tile(to_rgba(theme.text), (len(which), 1)),
    )


def _spaced_out(places: np.ndarray, spacing: np.ndarray) -> np.ndarray:
    kept, free = [], np.ones(len(places), dtype=bool)
    while free.any():
        kept.append(int(free.argmax()))
        free &= np.abs(places - places[kept[-1]]) >= spacing
    return np.array(kept, dtype=int)
