"""Even steps along the lanes, as they lie on the page."""

from typing import Any, NamedTuple

import numpy as np
import shapely

from geobundle._base.batches import batches


class Steps(NamedTuple):
    """Places along lanes, as :func:`on_page` gives them."""

    lane: np.ndarray
    place: np.ndarray
    heading: np.ndarray  # of length 1


def on_page(ax: Any, xy: np.ndarray) -> np.ndarray:
    """Map coordinates as complex numbers, in points from the axes' corner."""
    pixels = np.ascontiguousarray(ax.transData.transform(xy)).view(complex).ravel()
    return (pixels - complex(*ax.bbox.p0)) * (72 / ax.figure.dpi)


def off_page(ax: Any, places: np.ndarray) -> np.ndarray:
    """Undo :func:`on_page`."""
    pixels = np.column_stack([places.real, places.imag]) * ax.figure.dpi / 72 + ax.bbox.p0
    return ax.transData.inverted().transform(pixels)


def walk(ax: Any, lines: np.ndarray, spacing: np.ndarray) -> Steps:
    """A step every ``spacing`` along each lane, where it is in view."""
    walks = [_walk_some(ax, lines, spacing, some) for some in batches(lines)]
    return Steps(*(np.concatenate(field) for field in zip(*walks, strict=True)))


def _walk_some(ax: Any, lines: np.ndarray, spacing: np.ndarray, some: np.ndarray) -> Steps:
    xy, lane = shapely.get_coordinates(lines[some], return_index=True)
    lane = some[lane]
    vertices, size = on_page(ax, xy), ax.bbox.size * 72 / ax.figure.dpi
    start, run, owner = vertices[:-1], np.diff(vertices), lane[:-1]
    length = np.where(owner == lane[1:], np.abs(run), 0)
    before = np.cumsum(length) - length
    before -= before[np.searchsorted(owner, owner)]
    # Neighbours are staggered, and no lane is marked right at its start.
    before = before / spacing[owner] - 0.3 - 0.5 * (owner * 0.618034 % 1)
    first = np.ceil(before)
    count = (np.ceil(before + length / spacing[owner]) - first).astype(int)
    middle = start + run / 2 - complex(*size) / 2
    count[np.abs(middle) > (length + np.hypot(*size)) / 2] = 0
    segment = np.repeat(np.arange(len(count)), count)
    rank = np.arange(len(segment)) - (np.cumsum(count) - count)[segment]
    heading = run[segment] / length[segment]
    ahead = (first[segment] + rank - before[segment]) * spacing[owner[segment]]
    place = start[segment] + heading * ahead
    seen = (place.real > 0) & (place.real < size[0]) & (place.imag > 0) & (place.imag < size[1])
    return Steps(owner[segment][seen], place[seen], heading[seen])
