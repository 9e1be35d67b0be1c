"""One lane moved to its full place in its trunks, along a course round enough for their width."""

import numpy as np

from geobundle._outputs.design.straits.courses import Courses, vertices
from geobundle._outputs.design.straits.survey import Posts

# A course is averaged over a length, its reach, which is the longest of these:
_ROUNDING = 0.6  # of the lost width
_SWERVE, _LONGEST_SWERVE = 2.0, 9  # the same for a thin trunk, up to so many least widths
_APPROACH = 1.8  # lane widths at both ends, so that a head points at its symbol
_FADING = 0.25  # by which the reach falls, for each unit along the course

_SAMPLES = 4  # in one reach
_BELL = np.exp(-0.5 * (np.arange(-3 * _SAMPLES, 3 * _SAMPLES + 1) / _SAMPLES) ** 2)
_TAPER = 0.7  # of a trunk's width: how far from a symbol's centre it is whole


def spread(courses: Courses, lane: int, posts: Posts, least: float) -> np.ndarray:
    """From the rim of one symbol to that of the other. ``least`` is a width that just shows."""
    course = vertices(courses.lines[lane])
    ends = courses.nearest(courses.centres[courses.ends[lane]], course[[0, -1]])
    ends = np.where(np.isnan(ends), course[[0, -1]], ends)
    radii, whole = np.abs(course[[0, -1]] - ends), np.concatenate([ends[:1], course, ends[1:]])
    along, at = np.append(0, np.abs(np.diff(whole)).cumsum()), posts.along + radii[0]
    ahead = np.interp(at + least, along, whole) - np.interp(at - least, along, whole)
    leftward = np.abs(posts.lack) * np.sign((posts.lack * ahead.conj()).imag)

    even = np.linspace(0, along[-1], int(along[-1] / least) + 2)
    samples = _samples(even, np.interp(even, at, posts.lost), courses.widths[lane], least)
    taper = np.maximum(radii, _TAPER * posts.width[[0, -1]])
    share = np.minimum(samples / taper[0], (along[-1] - samples) / taper[1]).clip(max=1)
    middle = _smoothed(np.interp(samples, along, whole))
    left = 1j * np.exp(1j * np.angle(np.gradient(middle)))
    moved = middle + left * _smoothed(share * np.interp(samples, at, leftward))
    moved = _from_rim(_from_rim(moved, ends[0], radii[0])[::-1], ends[1], radii[1])[::-1]
    return moved if len(moved) > 1 else course


def _samples(along: np.ndarray, lost: np.ndarray, width: float, least: float) -> np.ndarray:
    """They lie farther apart where the reach is longer, so one filter rounds each place to suit."""
    reach = np.maximum(_ROUNDING * lost, np.minimum(_SWERVE * lost, _LONGEST_SWERVE * least))
    reach[[0, -1]] = np.maximum(reach[[0, -1]], _APPROACH * width)
    fall = _FADING * along
    reach = np.maximum.accumulate(reach + fall) - fall
    reach = np.maximum.accumulate((reach - fall)[::-1])[::-1] + fall
    progress = np.append(0, (np.diff(along) / reach[1:].clip(min=least)).cumsum())
    steps = np.linspace(0, progress[-1], int(_SAMPLES * progress[-1]) + 3)
    return np.interp(steps, progress, along)


def _smoothed(values: np.ndarray) -> np.ndarray:
    """With both ends where they were."""
    padded = np.pad(values, len(_BELL) // 2, mode="reflect", reflect_type="odd")
    return np.convolve(padded, _BELL / _BELL.sum(), mode="valid")


def _from_rim(course: np.ndarray, centre: complex, radius: float) -> np.ndarray:
    apart = np.abs(course - centre)
    out = int(np.argmax(apart > radius))
    if not out:
        return course
    rim = np.interp(radius, apart[out - 1 : out + 1], course[out - 1 : out + 1])
    return np.append(rim, course[out:])
