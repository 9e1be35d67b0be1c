"""Direction: a head at each lane's destination, and chevrons where that is not plain to see.

Thin lanes that run together share a chevron, if two thirds of their weight goes the same way.
"""

from typing import Any

import numpy as np
import shapely
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_rgba
from scipy.ndimage import uniform_filter

from geobundle._base.geometries import no_geometries
from geobundle._outputs.design.marks import CHEVRONS
from geobundle._outputs.design.plane import Lanes
from geobundle._outputs.design.sizes import CHEVRON_WIDTH
from geobundle._outputs.print.steps import Steps, off_page, on_page, walk
from geobundle._outputs.print.view import Sight, View

_KEYED = 0.1

CHEVRON = np.array(CHEVRONS.shape) @ (1, 1j)


class DirectionMarks(PolyCollection):
    """Chooses its marks for the axes' limits and size each time that it is drawn."""

    def __init__(self, view: View, **style: Any) -> None:
        super().__init__([], linewidths=0, snap=False, **style)
        self.set(in_layout=False)
        self._view = view
        self._sight: Sight | None = None
        self._shared = False

    def shapes(self) -> np.ndarray:
        """The marks and the heads' necks, as polygons in points."""
        self._choose()
        outlines = [np.asarray(path.vertices) for path in self.get_paths()]
        outlines += _vertices(self._view.sight.heads.necks)
        pages = [on_page(self._view.ax, outline) for outline in outlines]
        return np.array([shapely.Polygon(_vertices(one)) for one in pages], dtype=object)

    def has_heads(self) -> bool:
        """Whether lanes with a head carry enough of what is in view for the key to show one."""
        lanes, heads = self._view.sight.lanes, self._view.sight.heads
        headed = np.union1d(heads.lane, heads.waymarks.lane)
        return bool(lanes.widths[headed].sum() > _KEYED * lanes.widths.sum())

    def has_shared_marks(self) -> bool:
        self._choose()
        return self._shared

    def draw(self, renderer: Any) -> None:
        self._choose()
        if self.get_paths() and self.get_visible():
            self._draw_necks(renderer)
            super().draw(renderer)

    def _draw_necks(self, renderer: Any) -> None:
        """With a casing round them and the heads, against lanes that crowd in beside them."""
        view, lanes, heads = self._view, self._view.sight.lanes, self._view.sight.heads
        left, right = np.hsplit(heads.necks, 2)
        outlines = np.hstack([left, heads.corners[:, [1, 0, 2]], right])
        widths = lanes.widths[heads.lane] / view.sight.point
        casings = LineCollection(_vertices(outlines), capstyle="butt", joinstyle="round")
        casings.set(color=view.design.theme.paper, linewidth=(widths / 4).clip(max=0.9))
        casings.set_visible(self.get_alpha() in (None, 1))
        necks = PolyCollection(_vertices(heads.necks), linewidths=0, alpha=self.get_alpha())
        necks.set(facecolor=lanes.colours[heads.lane])
        for shapes in (casings, necks) if len(heads.lane) else ():
            shapes.set(figure=view.ax.figure, transform=view.ax.transData, clip_box=view.ax.bbox)
            shapes.set_snap(False)
            shapes.draw(renderer)

    def _choose(self) -> None:
        ax, sight = self._view.ax, self._view.sight
        if sight is self._sight:
            return
        self._sight, lanes, heads = sight, sight.lanes, sight.heads
        widths = lanes.widths / sight.point
        marked = np.zeros(len(widths), dtype=bool)
        marked[heads.lane[heads.plain]] = marked[heads.waymarks.lane] = True
        wide = ~marked & (widths >= CHEVRON_WIDTH)
        spacing = CHEVRONS.spacing[0] + CHEVRONS.spacing[1] * widths
        spacing = np.minimum(spacing, shapely.length(lanes.lines) / sight.point / 1.1)
        wide &= spacing > 3 * widths + 8
        own = walk(ax, np.where(wide, lanes.lines, no_geometries(len(widths))), spacing.clip(8))
        own = _before_necks(own, ax, sight)
        reach = CHEVRONS.reach[0] + CHEVRONS.reach[1] * widths
        reach = np.minimum(reach, CHEVRONS.most_reach * widths)[own.lane]
        marked |= wide
        places, reaches = np.empty((2, 0))
        if widths[~marked].sum() >= CHEVRON_WIDTH:
            everywhere = walk(ax, lanes.lines, np.full(len(widths), CHEVRONS.cell))
            places, reaches = _shared_marks(everywhere, lanes._replace(widths=widths), marked)
        self._shared = bool(len(places))

        places, reaches = np.append(own.place, places), np.append(own.heading * reach, reaches)
        chevrons = off_page(ax, (places[:, None] + reaches[:, None] * CHEVRON).ravel())
        corners = np.concatenate([heads.corners, heads.waymarks.corners])
        self.set_verts([*_vertices(corners), *chevrons.reshape(-1, len(CHEVRON), 2)])
        paper = np.tile(to_rgba(self._view.design.theme.paper), (len(places), 1))
        self.set(
            facecolor=np.concatenate([lanes.colours[[*heads.lane, *heads.waymarks.lane]], paper])
        )


def _vertices(outlines: np.ndarray) -> list[np.ndarray]:
    return list(np.stack([outlines.real, outlines.imag], axis=-1))


def _before_necks(steps: Steps, ax: Any, sight: Sight) -> Steps:
    """Without those where their lanes narrow or have stopped."""
    lanes, heads = sight.lanes, sight.heads
    ends = on_page(ax, shapely.get_coordinates(shapely.get_point(lanes.lines[steps.lane], -1)))
    taken = np.zeros(len(lanes.lines))
    taken[heads.lane] = shapely.length(lanes.lines[heads.lane]) - heads.stop
    clear = np.abs(steps.place - ends) * sight.point > (taken + lanes.widths)[steps.lane]
    return Steps(*(field[clear] for field in steps))


def _shared_marks(steps: Steps, lanes: Lanes, marked: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each chevron's place, and the way from there to its tip. Widths are in points."""
    row, column = (np.array([steps.place.imag, steps.place.real]) // CHEVRONS.cell).astype(int)
    shape = row.max(initial=0) + 1, column.max(initial=0) + 1
    cell = row * shape[1] + column

    def summed(values: np.ndarray) -> np.ndarray:
        real, imag = (np.bincount(cell, v, shape[0] * shape[1]) for v in (values.real, values.imag))
        return real + 1j * imag

    def around(values: np.ndarray, cells: int = 3) -> np.ndarray:
        return uniform_filter(summed(values).reshape(shape), cells, mode="constant").ravel()

    share = np.maximum(lanes.widths, 1e-9)[steps.lane]
    # Lanes with marks of their own count against a shared one, which might contradict them.
    votes = np.where(marked[steps.lane], 0, share)
    weight, total = summed(share).real, around(share).real
    axis = around(votes * steps.heading**2)  # the doubled angle is the same both ways
    drift = around(votes * steps.heading)
    one_way = (np.abs(axis) > CHEVRONS.aligned * total) & (np.abs(drift) > CHEVRONS.lead * total)
    # One side of a wide trunk may go one way, and the other side the other.
    one_way &= np.abs(around(votes * steps.heading, 7)) > CHEVRONS.lead * around(share, 7).real
    cells = np.flatnonzero(one_way & (3 * total >= CHEVRON_WIDTH) & (weight > total))
    cells = cells[np.argsort(-total[cells], kind="stable")]
    places = around(share * steps.place)[cells] / total[cells]
    kept = _spaced_out(places, CHEVRONS.shared_spacing)
    kept = kept[: len(kept) * (len(kept) >= CHEVRONS.fewest_shared or not marked.any())]
    reach = np.minimum(CHEVRONS.shared_growth * total[cells], CHEVRONS.shared_reach)
    return places[kept], (reach * np.exp(1j * np.angle(drift[cells])))[kept]


def _spaced_out(places: np.ndarray, spacing: float) -> np.ndarray:
    kept, free = [], np.ones(len(places), dtype=bool)
    while free.any():
        kept.append(int(free.argmax()))
        free &= np.abs(places - places[kept[-1]]) >= spacing
    return np.array(kept, dtype=int)
