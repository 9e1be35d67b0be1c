"""Setting the prices of the routing cost from the strength, the settings and the map."""

import numpy as np

from geobundle._core.graph.build import Graph
from geobundle._core.paths import Paths, heavy_from
from geobundle._core.routing.cost import Prices
from geobundle._core.scene import Scene
from geobundle._model.settings import Settings

_TYPICAL_SPAN = 250.0  # of a flow, on the page
_INK = 3.6  # at strength 1 and k_ink 1
_FLOWS_A_NODE, _FLOWS_A_MAP = 8, 7000  # beyond which a map is crowded
_FEW_FLOWS_A_NODE, _FEW_FLOWS_A_MAP = 3.5, 2000  # below which it is sparse
_TURN = 0.45  # a turn of 65 degrees costs a heavy flow as much as a detour of this share
_FORCED_TURNS = 0.04  # of that among barriers, where the ground sets the turns: it only stops hooks
_CROSSINGS = 0.26  # an average flow's crossings cost as much as a detour of this share
_SHARED_INK = 0.3  # draws paths from little-used corridors to trunks
_OVERESTIMATE = 0.5  # by which a search overrates what is left; more where the effort is great
_MUCH_EFFORT = 45_000  # edges that all routes have together
# On a small map a reader sees every squeeze and swerve. Factors for ink, overflow, crossings and
# the overestimate:
_SMALL_MAP = np.array([0.7, 5.0, 0.4, 0.3])
_STANDS_OUT = 3.0  # times the mean width
_LEAST_PULL = 0.4  # of an average path's, or hairlines would go anywhere to save ink
_HEAVY_PULL = 12.0  # or, where most flows are tiny, no visible one would bend to join another
_DOUBT = 0.5  # gives up early on reroutings that are unlikely to pay
_EXPANSIONS = 2e6  # vertices that all searches of a pass may settle before they hurry
_LEAST_BUDGET = 1.5  # vertices a stride: a search with fewer has no choice of way


def set_prices(scene: Scene, graph: Graph, strength: float, settings: Settings) -> Prices:
    """Everything but length fades out with the strength, so that 0 gives the shortest routes."""
    fade, path_width = min(strength, 1.0), scene.paths.width.mean()
    effort = scene.paths.span.sum() / graph.stride
    size = np.clip(np.sqrt(effort / _MUCH_EFFORT), 1, 2.3)
    # Real detours need an exact search. A hasty one also overlooks crossings, so their price rises.
    overestimate = _OVERESTIMATE * size * scene.openness
    hasty = max(_EXPANSIONS / effort / size**4, _LEAST_BUDGET)
    patient = 50 * max(_EXPANSIONS / effort, 4 * _LEAST_BUDGET)
    small_map_factor = scene.paths.small_map_factor * scene.openness
    ink, overflow, crossings, hurry = _SMALL_MAP**small_map_factor
    return Prices(
        ink=float(
            ink
            * _INK
            * _crowdedness(scene.paths)
            * _unevenness(scene.paths)
            * settings.k_ink
            * strength
        ),
        overflow=float(fade * overflow * settings.k_cap / path_width) if path_width else 0.0,
        crossings=float(fade * crossings * size * _CROSSINGS * settings.k_len),
        turn=float(fade * _TURN * max(scene.openness, _FORCED_TURNS)),
        heavy=_heavy_width(scene.paths),
        shared_ink=_SHARED_INK,
        heuristic_weight=float(1 + fade * hurry * overestimate),
        doubt=_DOUBT * fade * scene.openness,
        expansion_budget=float(np.interp(scene.openness, (0, 1), (patient, hasty))),
        bundling=bundling_of(strength, settings),
        small_map_factor=small_map_factor,
    )


def bundling_of(strength: float, settings: Settings) -> float:
    return float(strength * settings.k_ink * Settings.k_len / settings.k_len)


def path_pulls(paths: Paths) -> np.ndarray:
    """What a unit of length costs each path. Wide ones run straighter, and thin ones follow."""
    # Dividing by the span itself would let long flows wander and keep short ones from bundling.
    pull = 1 / np.sqrt(_TYPICAL_SPAN * paths.span)
    if paths.width.any():
        unit = max(paths.width.mean(), heavy_from(paths.width) / _HEAVY_PULL)
        pull *= np.maximum(paths.width / unit, _LEAST_PULL)
    return pull


def _heavy_width(paths: Paths) -> float:
    """Paths of this width or more carry half of the volume, and on a large map stand out."""
    least = _STANDS_OUT ** (1 - paths.small_map_factor) * float(paths.width.mean())
    return max(heavy_from(paths.width), least) or np.inf


def _unevenness(paths: Paths) -> float:
    """From 1 to 2. Most of an uneven volume pulls harder than average, and so bundles less.

    That suits a small map, but on a large one it leaves a tangle of single lines.
    """
    mean = paths.width.mean()
    unevenness = min(np.sqrt((paths.width**2).mean()) / mean, 2) if mean else 1.0
    return float(unevenness ** (1 - paths.small_map_factor))


def _crowdedness(paths: Paths) -> float:
    """Many flows together outweigh the ink of any corridor, so its price follows their number."""
    per_node = len(paths.span) / len(np.unique(paths.nodes))
    usual = min(1, max(per_node / _FEW_FLOWS_A_NODE, len(paths.span) / _FEW_FLOWS_A_MAP))
    return float(np.sqrt(max(usual, per_node / _FLOWS_A_NODE, len(paths.span) / _FLOWS_A_MAP)))
