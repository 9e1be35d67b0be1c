"""What a reader would hold against a drawing: strays, squeezed trunks and lanes that snake."""

from typing import NamedTuple

import numpy as np

from geobundle._core.arrays import owners
from geobundle._core.bundle_graph import Links, port_vectors
from geobundle._core.drawing.draw import Drawing
from geobundle._core.globe import distances
from geobundle._core.scene import Scene
from geobundle._model.corridor_graph import MOST_SQUEEZED_INK, squeezed_share

_SWERVE, _INK = 0.1, 0.13  # as faults: a radian of S-bend in every lane, and no bundling at all
_SNAKING, _GLARING = 0.5, 3.0  # radians to and fro that catch the eye, and what more counts for
_SQUEEZE = 5.0  # as a fault: all ink squeezed, against one lane twice as long as it may be


class Faults(NamedTuple):
    excess: np.ndarray  # of each path: by how much its longest detour exceeds its slack
    grave: float  # all excess and undue squeezing, which no draft should have
    total: float  # with the swerves and the ink, which every draft has


def find_faults(scene: Scene, links: Links, drawing: Drawing, slack: np.ndarray) -> Faults:
    flow, steps, lanes = owners(drawing.start), np.diff(drawing.points), len(drawing.start) - 1
    length = np.bincount(flow[1:], np.abs(steps) * (np.diff(flow) == 0), lanes)
    angle = np.angle(steps[1:] * steps[:-1].conj()) * (flow[2:] == flow[:-2])
    turns = [np.bincount(flow[2:], np.maximum(side * angle, 0), lanes) for side in (1, -1)]
    back, forth = np.minimum(*turns), np.maximum(*turns)
    is_free = ~scene.paths.blocked[scene.lanes.path]  # the others have cause to turn and to stray
    glaring = np.maximum(back - _SNAKING, 0) * is_free
    weight = length * (scene.lanes.width + scene.separation + 1e-9)
    swerve = np.average(back + 0.3 * forth, weights=weight)
    swerve += _GLARING * np.average(glaring, weights=length)
    shared = np.abs(port_vectors(links)[::2]).sum() / length.sum()

    excess = _worst(scene, (_detours(scene, drawing) - 1 - slack[scene.lanes.path]) * is_free)
    grave = float(excess.sum()) + _narrowness(links, drawing)
    total = grave + round(float(_SWERVE * swerve + _INK * shared), 6)
    return Faults(excess, grave, total)


def _worst(scene: Scene, of_lanes: np.ndarray) -> np.ndarray:
    """For each path; at least 0."""
    worst = np.zeros(len(scene.paths.width))
    np.maximum.at(worst, scene.lanes.path, of_lanes)
    return worst.round(6)


def _detours(scene: Scene, drawing: Drawing) -> np.ndarray:
    globe, flow = scene.terrain.globe, owners(drawing.start)
    steps = distances(globe, drawing.points[:-1], drawing.points[1:]) * (np.diff(flow) == 0)
    length = np.bincount(flow[1:], steps, len(drawing.start) - 1)
    drawn, detour = np.flatnonzero(np.diff(drawing.start)), np.ones(len(length))
    first, last = drawing.points[drawing.start[drawn]], drawing.points[drawing.start[drawn + 1] - 1]
    detour[drawn] = length[drawn] / (distances(globe, first, last) + 1e-9)
    return detour


def _narrowness(links: Links, drawing: Drawing) -> float:
    """By how much the share of the ink that is squeezed exceeds what may be."""
    squeeze = np.abs(drawing.bases.across).reshape(-1, 2).min(axis=1)
    ink = np.abs(port_vectors(links)[::2]) * links.width * squeeze
    return round(_SQUEEZE * max(squeezed_share(ink, squeeze) - MOST_SQUEEZED_INK, 0.0), 6)
