import numpy as np
import pytest
import shapely

from geobundle._core.arrays import as_coordinates
from geobundle._core.graph import triangulation
from geobundle._core.graph.build import routing_graph
from geobundle._core.graph.cones import cone_edges
from geobundle._core.scene import build_scene
from geobundle._core.walls import HUB, clearances
from tests.core.scenes import discs, have_a_way, problem, random_discs, random_scene, solved

CONE = np.pi / 6


@pytest.fixture(params=["triangle", "shapely"])
def triangulator(request, monkeypatch):
    if request.param == "shapely":
        monkeypatch.setattr(triangulation, "triangle", None)
    elif triangulation.triangle is None:
        pytest.skip("triangle has no wheel for this platform")


def on_page(scene, polygons):
    origin = [scene.page.origin.real, scene.page.origin.imag]
    return shapely.transform(polygons, lambda xy: (xy - origin) * scene.page.scale)


@pytest.mark.parametrize("seed", range(6))
def test_no_edge_touches_an_obstacle_that_is_not_one_of_its_ends(seed, triangulator):
    scenery = random_scene(seed)
    scene = build_scene(scenery)
    graph = routing_graph(scene, CONE)
    obstacles = on_page(scene, np.concatenate([scenery.footprints, scenery.barriers]))
    edges = shapely.linestrings(as_coordinates(graph.points[graph.edges]))
    edge, obstacle = shapely.STRtree(obstacles).query(edges, "intersects")
    assert len(edge)
    assert (graph.node[graph.edges[edge]] == obstacle[:, None]).any(axis=1).all()


@pytest.mark.parametrize("clumped", [False, True])
def test_clearance_is_the_distance_to_the_nearest_obstacle(clumped):
    random = np.random.default_rng(0)
    boxes = shapely.box(*(corner := random.uniform(0, 100, (2, 40))), *(corner + 1))
    if clumped:
        far_apart = np.repeat(random.uniform(0, 5000, (2, 2)), 20 * 5, axis=0)
        boxes = shapely.transform(boxes, lambda xy: xy + far_apart)
    boxes = shapely.get_parts(shapely.union_all(boxes))
    scene = build_scene(problem(boxes, [(0, other) for other in range(1, len(boxes))]))
    assert (scene.obstacles.walls.grid.cells.x.per_unit == 0) == clumped
    points = random.uniform(-900, 900, 600) + 1j * random.uniform(-900, 900, 600)
    points[::2] = random.choice(scene.obstacles.outlines.centres, 300) + points[::2] / 50
    edges = np.arange(600).reshape(-1, 2)
    found = clearances(scene.obstacles.walls, points, np.full(600, HUB), edges, 50.0)
    lines = shapely.linestrings(as_coordinates(points[edges]))
    expected = np.minimum(shapely.distance(lines, scene.obstacles.solid.boundary), 50)
    assert found == pytest.approx(expected, abs=1e-9)


def test_each_cone_gets_its_nearest_visible_waypoint():
    scene = build_scene(problem(discs([(0, 0), (100, 0)], 20), [0, 1]))
    random = np.random.default_rng(1)
    points = random.uniform(-500, 500, 30) + 1j * random.uniform(-300, 300, 30)
    points = points[
        ~shapely.dwithin(
            shapely.points(as_coordinates(points)), shapely.union_all(scene.obstacles.footprints), 1
        )
    ]
    edges = cone_edges(scene.obstacles.walls, points, np.full(len(points), HUB), CONE)

    expected = {}
    for a, b in np.ndindex(len(points), len(points)):
        line = shapely.LineString(as_coordinates(points[[a, b]]))
        if a != b and not shapely.intersects(line, scene.obstacles.footprints).any():
            cone = int((np.angle(points[b] - points[a]) / (2 * np.pi) + 1.01) * 12) % 12
            expected[a, cone] = min(expected.get((a, cone), (np.inf,)), (line.length, b))
    assert set(map(tuple, edges)) == {(a, b) for (a, _), (_, b) in expected.items()}


def test_the_graph_grows_in_step_with_the_nodes():
    small, large = (routing_graph(build_scene(random_discs(0, n)), CONE) for n in (400, 1600))
    assert len(large.points) < 4.2 * len(small.points)
    assert len(large.edges) < 12 * len(large.points)


def test_a_gap_holds_most_of_its_width(triangulator):
    walls = [shapely.box(40, 3, 60, 50), shapely.box(40, -50, 60, -3)]
    scene = build_scene(problem(discs([(0, 0), (100, 0)]), [[0, 1]] * 5, 1, 1, walls))
    assert scene.gaps.capacity.min() / scene.page.scale == pytest.approx(0.8 * 6)


@pytest.mark.parametrize("seed", range(20, 26))
def test_either_triangulator_finds_every_way(seed, triangulator):
    scenery = random_scene(seed)
    assert (shapely.is_geometry(solved(scenery).lines) == have_a_way(scenery)).all()


def test_obstacles_that_share_corners_and_walls(triangulator):
    blocks = [shapely.box(x, y, x + 1, y + 1) for x, y in [(0, 0), (1, 1), (2, 0), (3, 0), (2, 2)]]
    pairs = [(a, b) for a in range(5) for b in range(a)]
    assert shapely.is_geometry(solved(problem(blocks, pairs, 0.01, 0.01)).lines).all()


def test_a_hair_thin_winding_strait_is_open(triangulator):
    strait = shapely.LineString([(0, 0), (20, 0), (25, 20), (35, -20), (60, 5)]).buffer(0.001)
    land = shapely.box(-50, -50, 50, 50) - strait - shapely.box(-10, -10, 10, 10)
    line = solved(problem(discs([(0, 0), (90, 0)]), [0, 1], barriers=[land])).lines[0]
    assert line.distance(shapely.Point(35, -20)) < 0.01


@pytest.mark.parametrize("offset", [2, 4, 8])
def test_a_footprint_is_reached_up_an_inlet_that_its_centre_cannot_see(offset):
    port, far = discs([(0, 0), (100, 0)], 10)
    inlet = shapely.LineString([(0, offset), (60, offset)]).buffer(0.3, cap_style="flat")
    land = shapely.get_parts(shapely.box(-50, -50, 50, 50) - inlet - port)
    assert solved(problem([port, far], [0, 1], barriers=land)).lines[0].intersects(inlet)


def test_a_node_in_a_courtyard_reaches_only_the_building_round_it():
    ring = shapely.box(-10, -10, 10, 10) - shapely.box(-5, -5, 5, 5)
    lines = solved(problem([ring, *discs([(0, 0), (30, 0)])], [[1, 0], [1, 2], [0, 2]])).lines
    assert shapely.is_geometry(lines).tolist() == [True, False, True]
