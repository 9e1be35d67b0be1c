"""Drawing all lanes, and squeezing them wherever they do not fit until they do."""

from typing import NamedTuple

import numpy as np

from geobundle._core.bundle_graph import BundleGraph, opposite
from geobundle._core.drawing.bases import Bases, place_bases
from geobundle._core.drawing.canvas import Canvas
from geobundle._core.drawing.facets import count_facets
from geobundle._core.drawing.fit import Fitter
from geobundle._core.drawing.lanes import CURVE, SKIPPED, STRAIGHT
from geobundle._core.drawing.runs import Tracks
from geobundle._core.hubs.ribbons import place_ribbons
from geobundle._core.ordering.order import Ordering
from geobundle._core.scene import Scene
from geobundle._core.stopwatch import Tick
from geobundle._core.walls import TOUCHING, clearances

_MOST_ROUNDS = 60


class Drawing(NamedTuple):
    """Flow f is ``points[start[f]:start[f + 1]]``, from origin to destination."""

    points: np.ndarray
    start: np.ndarray
    bases: Bases


def draw(scene: Scene, bundles: BundleGraph, ordering: Ordering, mu: float, tick: Tick) -> Drawing:
    lanes, routes, links = scene.lanes, bundles.routes, bundles.links
    edges = links.vertex.reshape(-1, 2)
    ribbons = place_ribbons(scene.obstacles, bundles, ordering)
    fitter = Fitter(scene, bundles, ribbons)
    bases = place_bases(scene.obstacles, bundles, ordering, ribbons, fitter.fit, mu, scene.openness)
    tracks = Tracks(
        routes.start,
        bundles.leaving,
        ordering.offset,
        routes.points[routes.vertices],
        scene.paths.nodes,
        bases,
        clearances(
            scene.obstacles.walls, links.points, links.node, edges, lanes.width.max() + TOUCHING
        ),
        keep=np.zeros(len(routes.vertices), dtype=bool),
        doubtful=np.ones(len(routes.vertices), dtype=bool),
        uneven=np.zeros(len(routes.vertices), dtype=bool),
        facets=count_facets(bundles, ordering, bases),
        tolerance=_tolerance(scene),
    )
    canvas = Canvas(scene.obstacles, lanes)
    stale = np.diff(routes.start) > 0
    for round_ in range(1, _MOST_ROUNDS):
        faults = canvas.trace(tracks, np.flatnonzero(stale[lanes.path]))
        tick(1 - 0.6**round_)
        if not faults.any():
            break
        # A round takes long on a large map, so its last few stubborn places give way sooner.
        strikes = round_ if bundles.is_large else 1
        fitter.give_way(faults[:, CURVE], faults[:, STRAIGHT], strikes)
        bases = place_bases(
            scene.obstacles, bundles, ordering, ribbons, fitter.fit, mu, scene.openness
        )
        steps = _affected(bundles, tracks.bases, bases, faults)
        stale = np.bincount(bundles.path[steps], minlength=len(stale)) > 0
        keep = tracks.keep | faults[:, SKIPPED]
        tracks = tracks._replace(bases=bases, keep=keep, doubtful=steps)
    return Drawing(*canvas.lines(), tracks.bases)


def _tolerance(scene: Scene) -> float:
    """A curve that a lane has to itself is cut so finely that neighbouring lanes stay apart."""
    pitch = scene.separation + np.median(scene.lanes.width)
    span = np.median(scene.paths.span)
    return float(np.clip(0.15 * pitch, 2e-5 * span, 0.05) if pitch else 1e-4 * span)


def _affected(bundles: BundleGraph, old: Bases, new: Bases, faults: np.ndarray) -> np.ndarray:
    """The steps that were at fault, or whose bases have moved."""
    moved = (old.middle != new.middle) | (old.across != new.across)
    steps = faults[:, CURVE] | faults[:, STRAIGHT] | faults[:, SKIPPED]
    return steps | np.append(moved | opposite(moved), False)[bundles.leaving]
