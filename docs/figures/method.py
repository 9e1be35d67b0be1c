"""Draws the pictures of docs/method.md, from the router's own intermediate results."""

import numpy as np
import shapely
from _pictures import save_figure
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure

from geobundle import Settings
from geobundle._core.arrays import as_coordinates
from geobundle._core.drawing.draw import draw
from geobundle._core.graph.build import routing_graph
from geobundle._core.hubs.optimise import optimise_hubs
from geobundle._core.ordering.order import lay_out, order_paths
from geobundle._core.problem import Problem
from geobundle._core.routing.pricing import set_prices
from geobundle._core.routing.route import route_paths
from geobundle._core.scene import build_scene
from geobundle._core.walls import HUB

BLUE, ORANGE = "#1f5f9e", "#d9730d"


def example():
    west, east = [(0, 8), (3, 30), (8, 52), (27, 58)], [(97, 6), (100, 30), (94, 54), (72, -2)]
    discs = shapely.buffer(shapely.points([*west, *east, (34, 14), (70, 46)]), 2.5)
    house = shapely.box(42, 25, 60, 40) - shapely.box(47, 32, 55, 40)
    pairs = [(a, b) for a in range(4) for b in range(4, 8)] + [(8, 5), (8, 4), (9, 2), (10, 1)]
    widths = np.random.default_rng(0).choice([0.15, 0.3, 0.5], len(pairs))
    return Problem(np.append(discs, house), np.array(pairs), widths, 0.25)


def panels(scene, *titles):
    figure = Figure(figsize=(12, 4.3), layout="constrained")
    outlines = [shapely.get_coordinates(shape) for shape in scene.obstacles.footprints]
    left, low, right, high = shapely.total_bounds(scene.obstacles.footprints)
    for ax, title in zip(figure.subplots(1, 2), titles, strict=True):
        ax.add_collection(PolyCollection(outlines, fc="0.25", zorder=3))
        ax.set(
            title=title, aspect="equal", xlim=(left - 25, right + 25), ylim=(low - 25, high + 25)
        )
        ax.set_axis_off()
    return figure, *figure.axes


def segments(ax, ends, **look):
    ax.add_collection(LineCollection(as_coordinates(ends), **look))


def draw_bundles(ax, links):
    ends = links.points[links.vertex].reshape(-1, 2)
    segments(ax, ends, colors=BLUE, linewidths=0.6 * links.width, alpha=0.55)
    ax.plot(*as_coordinates(links.points[links.node == HUB]).T, "o", color=ORANGE, ms=4)


def lanes(ax, scene, drawing):
    lines = np.split(as_coordinates(drawing.points), drawing.start[1:-1])
    colours = [f"C{flow % 10}" for flow in range(len(lines))]
    ax.add_collection(LineCollection(lines, colors=colours, linewidths=0.6 * scene.lanes.width))


def shuffled(bundles):
    """Each bundle in an order of its own."""
    ordering, random = order_paths(bundles), np.random.default_rng(0)
    rank = np.zeros_like(ordering.rank)
    for moves in np.split(ordering.moves, ordering.first[1:-1]):
        rank[moves] = random.permutation(len(moves))
    return lay_out(bundles, rank)


def main():
    def quiet(_):
        pass

    settings, scene = Settings(), build_scene(example())
    graph = routing_graph(scene, settings.cone_angle)
    prices = set_prices(scene, graph, 1.0, settings)
    routed = route_paths(scene, graph, prices, settings, quiet)
    bundles = optimise_hubs(scene, routed, prices, settings, quiet)

    figure, left, right = panels(scene, "The routing graph", "Gaps that the flows could overfill")
    segments(left, graph.points[graph.edges], colors=BLUE, linewidths=0.25)
    segments(right, scene.mesh.points[scene.mesh.spans], colors="0.8", linewidths=0.7)
    segments(right, scene.gaps.grid.ends, colors=ORANGE, linewidths=2)
    save_figure(figure, "method-graph.png")

    figure, left, right = panels(scene, "As first routed", "After the hubs are optimised")
    draw_bundles(left, routed.links)
    draw_bundles(right, bundles.links)
    save_figure(figure, "method-hubs.png")

    figure, left, right = panels(scene, "Lanes in any order", "Lanes with the fewest crossings")
    for ax, ordering in ((left, shuffled(bundles)), (right, order_paths(bundles))):
        lanes(ax, scene, draw(scene, bundles, ordering, settings.mu, quiet))
    save_figure(figure, "method-lanes.png")


if __name__ == "__main__":
    main()
