"""The order in which hubs are moved, edited and routed through again."""

import numpy as np

from geobundle._core.bundle_graph import BundleGraph
from geobundle._core.hubs.edits import Editor
from geobundle._core.hubs.glue import glue
from geobundle._core.hubs.join import join_neighbours, zip_forks
from geobundle._core.hubs.moving import descend, settle
from geobundle._core.hubs.shortcut import shortcut
from geobundle._core.hubs.split import confine_squeeze, split_bowed, split_pressed
from geobundle._core.routing.cost import Prices
from geobundle._core.routing.route import reroute, route_shortest
from geobundle._core.scene import Scene
from geobundle._core.stopwatch import Tick, part_of
from geobundle._model.settings import Settings

_LAST_INK = 0.3  # on a small map: forks slide back until their branches part gently
_MOVING = (descend, glue)
_MERGING = (join_neighbours, zip_forks, glue, shortcut)
_TIDYING = (*_MOVING, shortcut, join_neighbours, zip_forks, descend, glue, shortcut)
# Joining and shortcuts do not come last: they can leave hubs too close for smooth curves.
_FINISHING = (split_pressed, glue, descend, glue, glue, split_bowed, confine_squeeze, settle)
# Rerouting leaves the hubs of a large map nearly at rest, so fewer steps do as well.
_BRISK_TIDYING = (shortcut, join_neighbours, zip_forks, split_pressed, descend, glue, shortcut)
_BRISK_FINISHING = (glue, split_bowed, confine_squeeze, settle)


def optimise_hubs(
    scene: Scene, bundles: BundleGraph, prices: Prices, settings: Settings, tick: Tick
) -> BundleGraph:
    """Lower the routing cost and give every bundle room. The graph is valid after each step."""
    editor = editor_for(scene, prices, settings)
    is_large = bundles.is_large
    before_rerouting = _MOVING if is_large else _MOVING + _MERGING
    passes = (1 if is_large else 2) if settings.passes is None else settings.passes
    is_brisk = is_large and passes
    after_rerouting = _BRISK_TIDYING + _BRISK_FINISHING if is_brisk else _TIDYING + _FINISHING
    for part in range(passes + 1):
        is_last, report = part == passes, part_of(tick, part, passes + 1)
        if is_last:
            editor = editor._replace(ink=editor.ink * _LAST_INK**prices.small_map_factor)
        edits = after_rerouting if is_last else before_rerouting
        shares = len(edits) * (1 if is_last else 2)
        for done, edit in enumerate(edits):
            report(done / shares)
            bundles = edit(editor, bundles)
        if not is_last:
            bundles = reroute(scene, bundles, prices, settings, part_of(report, 1, 2))
    return bundles


def straighten(
    scene: Scene,
    bundles: BundleGraph,
    paths: np.ndarray,
    prices: Prices,
    settings: Settings,
    tick: Tick,
) -> BundleGraph:
    """Take these paths out of any bundle that leads them astray."""
    editor = editor_for(scene, prices, settings)
    bundles = route_shortest(scene, bundles, paths, settings, tick)
    return settle(editor, confine_squeeze(editor, split_bowed(editor, bundles)))


def editor_for(scene: Scene, prices: Prices, settings: Settings) -> Editor:
    return Editor(scene, prices.ink, float(settings.mu), float(settings.theta))
