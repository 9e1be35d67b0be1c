import numpy as np
import pytest
import shapely

from geobundle._core.arrays import as_coordinates, as_points
from geobundle._core.bundle_graph import Routes, build_bundle_graph
from geobundle._core.drawing.biarc import MOST_POINTS, biarc
from geobundle._core.drawing.canvas import Canvas
from geobundle._core.drawing.draw import draw
from geobundle._core.drawing.loops import without_loops
from geobundle._core.jit import kernel
from geobundle._core.ordering.crossings import count_crossings
from geobundle._core.ordering.order import order_paths
from geobundle._core.scene import build_scene
from geobundle._core.solution import flow_lines
from geobundle._core.walls import HUB
from tests.core.scenes import (
    bundle_graph_of,
    discs,
    problem,
    quiet,
    random_discs,
    random_scene,
    solved,
)


@kernel
def append_biarc(out, heading, end, end_heading):
    return biarc(out, 1, out[0], heading, end, end_heading, 1e-9, (-1, -1))


def biarc_points(start, heading, end, end_heading):
    out = np.full(MOST_POINTS + 1, start, dtype=complex)
    return out[: append_biarc(out, heading, end, end_heading)]


def tangents(arc):
    """At both ends of an arc that is sampled evenly."""
    steps = np.diff(arc)
    half_turn = np.exp(0.5j * np.angle(steps[1] / steps[0]))
    return steps[0] / abs(steps[0]) / half_turn, steps[-1] / abs(steps[-1]) * half_turn


@pytest.mark.slow
def test_biarcs_are_two_tangent_arcs_that_stay_in_their_hub():
    random = np.random.default_rng(0)
    for _ in range(300):
        # Two lanes reach a hub of radius 1, each up to 30 degrees round from its bundle's middle.
        exit_ = np.exp(1j * random.uniform(-2, 2))
        start, end = np.array([-1, exit_]) * np.exp(1j * random.uniform(-0.5, 0.5, 2))
        points = biarc_points(start, 1 + 0j, end, exit_)
        first, second = points[: len(points) // 2 + 1], points[len(points) // 2 :]
        for arc in (first, second):
            turns = np.angle(np.diff(arc)[1:] / np.diff(arc)[:-1])
            assert np.ptp(turns) < 1e-9 and np.ptp(np.abs(np.diff(arc))) < 1e-9
        assert points[-1] == end
        joined = [tangents(first)[0], tangents(first)[1], tangents(second)[1]]
        assert joined == pytest.approx([1, tangents(second)[0], exit_], abs=1e-7)
        assert np.abs(points).max() <= 1 + 1e-9


def draw_spine(seed):
    """Flows between the leaves of a zigzag spine of roomy hubs, so only hubs make crossings."""
    random = np.random.default_rng(seed)
    hubs = 100.0 * np.arange(5) + 1j * random.uniform(-15, 15, 5)
    leaves = np.concatenate([hubs + 70j, hubs - 70j]) + random.uniform(-25, 25, 10)
    pairs = np.array([(a, b) for a in range(10) for b in range(a)])[random.permutation(45)[:25]]
    scene = build_scene(problem(discs(as_coordinates(leaves), 3), pairs, 0.15, 0.15))
    walks = []
    for a, b in scene.paths.nodes:
        way = 1 if b % 5 >= a % 5 else -1
        walks.append([a, *range(10 + a % 5, 10 + b % 5 + way, way), b])
    points, node = scene.page.to_page(np.append(leaves, hubs)), np.append(range(10), [HUB] * 5)
    routes = Routes(points, node, np.cumsum([0, *map(len, walks)]), np.concatenate(walks))
    bundles = build_bundle_graph(routes, scene.paths.width, np.ones(len(walks)))
    return scene, bundles


@pytest.mark.parametrize("algorithm", ["linear", "simple"])
@pytest.mark.parametrize("seed", range(6))
def test_drawn_lanes_cross_as_often_as_the_ordering_says_and_only_in_hubs(seed, algorithm):
    scene, bundles = draw_spine(seed)
    ordering = order_paths(bundles, algorithm)
    drawing = draw(scene, bundles, ordering, np.sqrt(0.5), quiet)
    lines = flow_lines(scene, drawing)
    a, b = np.triu_indices(len(lines), 1)
    meetings = shapely.get_coordinates(shapely.intersection(lines[a], lines[b]))
    assert len(meetings) == count_crossings(bundles, ordering, np.ones(len(lines), dtype=int)) > 20

    links = bundles.links
    reach = (
        np.abs(drawing.bases.middle - links.points[links.vertex]) + np.repeat(links.width, 2) / 2
    )
    radius = np.maximum.reduceat(reach[links.ports], links.first[:-1])[links.node == HUB]
    apart = np.abs(
        scene.page.to_page(as_points(meetings))[:, None] - links.points[links.node == HUB]
    )
    assert (apart <= radius).any(axis=1).all()


def test_lanes_turn_smoothly():
    for line in solved(random_discs(1, nodes=60, flows=300)).lines:
        steps = np.diff(as_points(shapely.get_coordinates(line)))
        assert np.degrees(np.abs(np.angle(steps[1:] / steps[:-1]))).max(initial=0) < 20


def heights(lines, x):
    cut = shapely.LineString([(x, -1e3), (x, 1e3)])
    return shapely.get_coordinates(shapely.intersection(lines, cut))[:, 1]


def test_each_lane_has_its_own_width_and_keeps_to_the_right():
    widths = np.array([1, 0.2, 0.5, 2])
    pairs = [(0, 1), (1, 0), (0, 1), (1, 0)]
    y = heights(solved(problem(discs([(0, 0), (100, 0)], 3), pairs, widths, 0.3)).lines, 50)
    order = np.argsort(y)
    assert np.diff(y[order]) == pytest.approx((widths[order][1:] + widths[order][:-1]) / 2 + 0.3)
    assert max(y[[0, 2]]) < min(y[[1, 3]])


def test_zero_width_and_separation_give_overlapping_lines():
    lines = solved(problem(discs([(0, 0), (100, 0), (50, 0)]), [(0, 1), (1, 0)], 0, 0)).lines
    assert lines[0].equals_exact(lines[1].reverse(), 1e-9)


def test_lanes_are_squeezed_in_a_narrow_gap_and_nowhere_else():
    walls = [shapely.box(48, 1, 52, 200), shapely.box(48, -200, 52, -1)]
    scenery = problem(discs([(0, 0), (100, 0)], 3), [(0, 1)] * 10, 0.2, 0.2, walls)
    solution = solved(scenery)
    assert 1 < np.ptp(heights(solution.lines, 50)) < 2
    for x in (25, 75):
        assert np.ptp(heights(solution.lines, x)) == pytest.approx(9 * 0.4, rel=0.02)
    assert shapely.distance(solution.lines, shapely.union_all(walls)).min() >= 0.1
    squeezed = solution.corridors.axes[solution.corridors.squeeze < 0.9]
    assert len(squeezed) and shapely.within(squeezed, shapely.box(30, -5, 70, 5)).all()


def test_corridors_list_their_flows_from_left_to_right():
    scenery = random_discs(2, nodes=8, flows=50, width=0.02)
    solution, checked = solved(scenery), 0
    corridors = solution.corridors
    for axis, flows in zip(
        corridors.axes, np.split(corridors.flows, corridors.start[1:]), strict=False
    ):
        if axis.length > 15 and len(flows) > 1:
            a, b = as_points(shapely.get_coordinates(axis))
            middle = axis.interpolate(0.5, normalized=True)
            nearest = shapely.get_point(shapely.shortest_line(solution.lines[flows], middle), 0)
            leftward = ((as_points(shapely.get_coordinates(nearest)) - a) / (b - a)).imag
            assert (np.diff(leftward) < 0).all()
            checked += 1
    assert checked > 4


def test_a_loop_is_cut_out_of_a_lane():
    looped = shapely.LineString([(0, 0), (3, 0), (3, 1), (2, 1), (2, -2)])
    assert without_loops(np.array([looped, None])).tolist() == [
        shapely.LineString([(0, 0), (2, 0), (2, -2)]),
        None,
    ]


@pytest.mark.parametrize("seed", range(8))
def test_looking_again_only_at_what_moved_misses_no_wall(seed, monkeypatch):
    scene, bundles = bundle_graph_of(
        random_scene(seed) if seed % 2 else random_discs(seed, width=1.5)
    )
    ordering, trace = order_paths(bundles), Canvas.trace
    quick = draw(scene, bundles, ordering, 1.0, quiet)

    def doubting_all(canvas, tracks, flows):
        return trace(canvas, tracks._replace(doubtful=np.ones_like(tracks.doubtful)), flows)

    monkeypatch.setattr(Canvas, "trace", doubting_all)
    assert np.array_equal(draw(scene, bundles, ordering, 1.0, quiet).points, quick.points)
