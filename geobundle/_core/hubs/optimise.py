"""The schedule by which hubs are moved, edited and routed through again."""

from geobundle._core.hubs.edits import Editor
from geobundle._core.hubs.glue import glue
from geobundle._core.hubs.hop import hop
from geobundle._core.hubs.join import join_neighbours, zip_forks
from geobundle._core.hubs.moving import Forces, move_hubs
from geobundle._core.hubs.ribbons import place_ribbons
from geobundle._core.hubs.shortcut import shortcut
from geobundle._core.hubs.split import split_pressed
from geobundle._core.ordering.order import order_strands
from geobundle._core.routing.cost import Prices
from geobundle._core.routing.route import reroute
from geobundle._core.scene import Scene
from geobundle._core.skeleton import Skeleton
from geobundle._core.stopwatch import Tick, part_of
from geobundle._settings import Settings


def optimise_hubs(
    scene: Scene, skeleton: Skeleton, prices: Prices, settings: Settings, tick: Tick
) -> Skeleton:
    editor = Editor(scene, prices.ink * 1.0, settings.mu)
    forces = Forces(editor.ink, scene.margin, float(settings.theta), 10.0)
    plan = "hmgjzhmgsRhmgjzhmgsRhmgsjzhmggsjpmgggM"
    for index, op in enumerate(plan):
        if op in "mM":
            ribbons = place_ribbons(scene, skeleton, order_strands(skeleton) if op == "M" else None)
            skeleton = move_hubs(
                scene,
                skeleton,
                ribbons,
                forces,
                editor.shortest(skeleton.links)
                * 1.3
                * (
                    (op == "M")
                    | (skeleton.links.node[skeleton.links.vertex] >= 0).reshape(-1, 2).any(axis=1)
                ),
                8 if op == "M" else 4,
            )
        elif op == "h":
            skeleton = hop(scene, skeleton, forces)
        elif op == "p":
            skeleton = split_pressed(editor, skeleton, place_ribbons(scene, skeleton, None))
        elif op == "R":
            skeleton = reroute(scene, skeleton, prices, settings, part_of(tick, index, len(plan)))
        else:
            skeleton = {"g": glue, "s": shortcut, "z": zip_forks, "j": join_neighbours}[op](
                editor, skeleton
            )
    return skeleton
