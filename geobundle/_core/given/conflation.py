"""One graph for lines that only nearly coincide."""

import numpy as np
import shapely
from scipy.spatial import KDTree

from geobundle._core.arrays import as_coordinates, directions, owners, starts
from geobundle._core.given.walks import Polylines, WalkGraph, between_junctions, walked

SAMPLES_A_TOLERANCE = 3
_ROUNDS = 2  # more would cut the corners of exact lines
_HEADINGS = 6  # classes of direction, in a half turn
_SPACING = 0.7  # tolerances between the graph's vertices, at least


def conflate(lines: np.ndarray, tolerance: float) -> WalkGraph:
    """A walk for each line. One that is too short to leave its first vertex has no move."""
    plain = shapely.simplify(lines, tolerance / 4, preserve_topology=False)
    samples = sampled(Polylines.of(plain), tolerance / SAMPLES_A_TOLERANCE)
    for _ in range(_ROUNDS):
        samples = _drawn_together(samples, tolerance)
    cell, places, counts = _binned(samples.points, tolerance / 6)
    seeds = _spaced_out(places, counts, _SPACING * tolerance)
    vertices = KDTree(as_coordinates(places[seeds])).query(as_coordinates(places))[1][cell]
    walk = owners(samples.first)
    points = _means(vertices, samples.points)

    moved = np.append(True, (np.diff(vertices) != 0) | (np.diff(walk) != 0))
    walk, vertices = walk[moved], vertices[moved]
    steady = np.ones(len(walk), dtype=bool)  # does not just dip into a cell and come back
    steady[1:-1] = (vertices[2:] != vertices[:-2]) | (walk[2:] != walk[:-2])
    return between_junctions(walked(points, walk[steady], vertices[steady], len(lines)))


def sampled(shapes: Polylines, step: float) -> Polylines:
    """Points at even distances, of this step or less."""
    lengths = shapes.lengths()
    steps = np.maximum(np.ceil(lengths / step), 1).astype(np.int64)
    first = starts(steps + 1)
    line = owners(first)
    along = shapes.along() + owners(shapes.first) * step  # parts each line from the next
    at = (np.arange(first[-1]) - first[line]) * (lengths / steps)[line]
    return Polylines(np.interp(along[shapes.first[line]] + at, along, shapes.points), first)


def headings(samples: Polylines) -> np.ndarray:
    """The direction at each sample, over two steps either way."""
    points, first = samples
    line, index = owners(first), np.arange(len(points))
    ahead, behind = np.minimum(index + 2, first[line + 1] - 1), np.maximum(index - 2, first[line])
    return directions(points[ahead] - points[behind])


def _drawn_together(samples: Polylines, tolerance: float) -> Polylines:
    """Move each sample sideways, to the middle of those nearby that run the same way or back."""
    points, first = samples
    heading = headings(samples)
    axis = heading**2  # the same in both directions
    kind = np.round(np.angle(axis) / (2 * np.pi) * _HEADINGS).astype(np.int64) % _HEADINGS
    cell, places, counts = _binned(points, tolerance / 3, kind)
    axes = directions(_means(cell, axis))

    a, b = KDTree(as_coordinates(places)).query_pairs(tolerance, output_type="ndarray").T
    alike = np.maximum((axes[a] * axes[b].conj()).real, 0)
    own, pull = np.arange(len(places)), np.sqrt(counts)
    weights = np.concatenate([alike * pull[b], alike * pull[a], pull])
    middles = _means(np.concatenate([a, b, own]), places[np.concatenate([b, a, own])], weights)
    aside = ((middles[cell] - points) * heading.conj()).imag
    return Polylines(points + 1j * heading * aside, first)


def cells_of(points: np.ndarray, size: float) -> np.ndarray:
    column, row = (((xy - xy.min()) / size).astype(np.int64) for xy in (points.real, points.imag))
    return column * (row.max() + 1) + row


def _binned(
    points: np.ndarray, size: float, kind: np.ndarray | int = 0
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each point's cell; and each cell's middle and count. Work on cells is bounded by the map."""
    keys = cells_of(points, size) * _HEADINGS + kind
    _, cell, counts = np.unique(keys, return_inverse=True, return_counts=True)
    return cell, _means(cell, points), counts


def _means(group: np.ndarray, points: np.ndarray, weights: np.ndarray | None = None) -> np.ndarray:
    weighted = points if weights is None else points * weights
    sums = np.bincount(group, weighted.real) + 1j * np.bincount(group, weighted.imag)
    return sums / np.bincount(group, weights)


def _spaced_out(places: np.ndarray, counts: np.ndarray, spacing: float) -> np.ndarray:
    """Places that are this far apart and leave no room for another, busy ones first."""
    pairs = KDTree(as_coordinates(places)).query_pairs(spacing, output_type="ndarray")
    claim = counts + np.random.default_rng(0).random(len(places))
    pairs = np.where((claim[pairs[:, 0]] > claim[pairs[:, 1]])[:, None], pairs, pairs[:, ::-1])
    is_out = np.zeros(len(places), dtype=bool)
    while len(pairs):
        is_beaten = np.bincount(pairs[:, 1], minlength=len(places)) > 0
        is_out[pairs[~is_beaten[pairs[:, 0]], 1]] = True
        pairs = pairs[~is_out[pairs].any(axis=1)]
    return np.flatnonzero(~is_out)
