"""How far each lane lies from its full place in its bundles, measured at posts along their axes."""

from typing import NamedTuple

import numpy as np
import shapely

from geobundle._earth.working_crs import to_plane
from geobundle._model.flow_map import FlowMap
from geobundle._outputs.design.straits.courses import Courses, as_complex, vertices
from geobundle._outputs.design.widths import casing_widths

_MOST_POSTS = 12  # along one bundle
_BERTH = 1.45  # half widths between a trunk's middle and a symbol that it passes
_OWN = 2 / 3  # of a trunk's width: if so much ends at a symbol, it does not pass it


class Posts(NamedTuple):
    """One entry for each lane at each post, sorted by lane and then along it."""

    lane: np.ndarray
    along: np.ndarray
    lack: np.ndarray  # the step to the lane's full place
    lost: np.ndarray  # of the bundle's width
    width: np.ndarray  # that the bundle should have

    def of(self, lane: int) -> "Posts":
        own = slice(*np.searchsorted(self.lane, [lane, lane + 1]))
        return Posts(*(field[own] for field in self))


def survey(flow_map: FlowMap, courses: Courses) -> Posts:
    report, bundles, widths = flow_map.report, flow_map.bundles, courses.widths
    gaps = 2 * casing_widths(flow_map, widths)
    pitches, middles = widths + gaps, as_complex(shapely.centroid(courses.lines))
    found = [Posts(np.empty(0, dtype=int), *np.empty((4, 0)))]
    axes = to_plane(bundles.geometry, report.crs).to_numpy()
    for line, flows, narrowest in zip(axes, bundles["flows"], bundles["squeeze"], strict=True):
        lanes, axis = courses.lane_of[np.asarray(flows, dtype=int)], vertices(line, courses.period)
        lanes = lanes[lanes >= 0]
        pitch = pitches[lanes, None]
        if pitch.any() and len(axis) and axis[0] != axis[-1]:
            found.append(_bundle(courses, axis, narrowest, lanes, pitch, middles[lanes, None]))
    posts = Posts(*map(np.concatenate, zip(*found, strict=True)))
    order = np.lexsort((posts.along, posts.lane))
    return Posts(*(field[order] for field in posts))


def _bundle(
    courses: Courses,
    axis: np.ndarray,
    narrowest: float,
    lanes: np.ndarray,
    pitch: np.ndarray,
    middles: np.ndarray,
) -> Posts:
    """``lanes`` run from left to right. The arrays here have a row a lane, and a column a post."""
    run, width, lines = axis[-1] - axis[0], pitch.sum(), courses.lines[lanes, None]
    count, left = int(min(abs(run) / width + 1, _MOST_POSTS)), 1j * run / abs(run)
    spots = axis[0] + run * (np.arange(count) + 0.5) / count
    near = courses.nearest(spots, middles)
    along = shapely.line_locate_point(lines, shapely.points(near.real, near.imag))
    aside = ((as_complex(shapely.line_interpolate_point(lines, along)) - near) / left).real

    # The stored squeeze is that of the narrower end, so it is measured at each post.
    wanted = width / 2 - pitch.cumsum(axis=0) + pitch / 2
    squeeze = (pitch * wanted * aside).sum(axis=0) / ((pitch * wanted**2).sum() + 1e-300)
    loss = 1 - squeeze.clip(min(narrowest, 1), 1)
    ending = np.bincount(courses.ends[lanes].ravel(), pitch.repeat(2), len(courses.radii)) / width
    lack = (loss * wanted + _giving_way(courses, spots, left, width / 2, ending)) * left
    fields = np.broadcast_arrays(lanes[:, None], along, lack, loss * width, width)
    return Posts(*(field.ravel() for field in fields))


def _giving_way(
    courses: Courses, spots: np.ndarray, left: complex, half: float, ending: np.ndarray
) -> np.ndarray:
    """How far to the left a trunk must move at each spot, to clear the symbols that it passes."""
    seen = np.nan_to_num((courses.nearest(courses.centres, spots[:, None]) - spots[:, None]) / left)
    apart = np.hypot(seen.real, np.maximum(np.abs(seen.imag) - half, 0))
    overlap = np.nan_to_num(_BERTH * half + courses.radii - apart).clip(0, _BERTH * half)
    push = -np.sign(seen.real) * overlap * (1 - ending / _OWN).clip(min=0)
    return push.max(axis=1, initial=0) + push.min(axis=1, initial=0)
