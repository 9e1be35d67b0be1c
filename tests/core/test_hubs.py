import numpy as np
import pytest
import shapely

from geobundle._core.arrays import as_coordinates
from geobundle._core.bundle_graph import Routes, build_bundle_graph, port_vectors
from geobundle._core.hubs.edits import Editor
from geobundle._core.hubs.glue import glue
from geobundle._core.hubs.join import join_neighbours, zip_forks
from geobundle._core.hubs.moving import descend, settle
from geobundle._core.hubs.shortcut import shortcut
from geobundle._core.hubs.split import split_pressed
from geobundle._core.scene import build_scene
from geobundle._core.walls import HUB
from tests.core.scenes import bundle_graph_of, discs, problem, random_discs, random_scene

EDITS = [descend, glue, join_neighbours, zip_forks, shortcut, split_pressed, settle]


def editor_of(scene):
    return Editor(scene, ink=2.0, mu=np.sqrt(0.5), theta=1.1)


def cost(bundles):
    return (np.abs(port_vectors(bundles.links)[::2]) * (2.0 + bundles.links.pull)).sum()


def check_valid(scene, bundles):
    """Routes are simple and pass no centre; edges touch no footprint but their ends'."""
    routes, links = bundles.routes, bundles.links
    for nodes, route in zip(
        scene.paths.nodes, np.split(routes.vertices, routes.start[1:]), strict=False
    ):
        if len(route):
            assert len(set(route)) == len(route)
            assert routes.node[route].tolist() == [nodes[0], *[HUB] * (len(route) - 2), nodes[1]]
    ends = links.vertex.reshape(-1, 2)
    edges = shapely.linestrings(as_coordinates(links.points[ends]))
    assert (shapely.length(edges) > 0).all()
    edge, node = shapely.STRtree(scene.obstacles.footprints).query(edges, "intersects")
    assert (links.node[ends[edge]] == node[:, None]).any(axis=1).all()
    between_hubs = edges[(links.node[ends] == HUB).all(axis=1)]
    assert not shapely.intersects(between_hubs, scene.obstacles.solid).any()


@pytest.mark.parametrize("seed", range(10))
def test_the_graph_is_valid_after_every_edit_in_any_order(seed):
    scene, bundles = bundle_graph_of(random_scene(seed), optimise=False)
    for edit in np.random.default_rng(seed).choice(EDITS, 20):
        bundles = edit(editor_of(scene), bundles)
        check_valid(scene, bundles)


@pytest.mark.parametrize("edit", [descend, zip_forks, shortcut])
def test_edits_lower_the_cost_where_lanes_have_room(edit):
    scene, bundles = bundle_graph_of(random_discs(0, width=0.001), optimise=False)
    assert cost(edit(editor_of(scene), bundles)) < cost(bundles)


def one_route(scenery, *corners):
    """The scene, and bundles that lead its only path from node 0 through these to node 1."""
    scene = build_scene(scenery)
    centres = scene.obstacles.outlines.centres
    points = np.array([centres[0], *scene.page.to_page(np.array(corners)), centres[1]])
    node = np.array([0, *[HUB] * len(corners), 1])
    routes = Routes(points, node, np.array([0, len(node)]), np.arange(len(node)))
    return scene, build_bundle_graph(routes, scene.paths.width, np.ones(1))


def room_beside(scene, bundles, node):
    line = shapely.LineString(as_coordinates(bundles.routes.points[bundles.routes.vertices]))
    return line.distance(scene.obstacles.footprints[node]) / scene.page.scale


def test_a_hub_moves_away_from_an_obstacle_until_its_bundle_has_room():
    scenery = problem(discs([(0, 0), (100, 0), (50, 0)], 5), [0, 1], width=4, separation=0)
    scene, bundles = one_route(scenery, 50 + 5.2j)
    assert room_beside(scene, bundles, 2) < 0.2
    assert room_beside(scene, settle(editor_of(scene), bundles), 2) > 2


def test_hubs_with_no_room_between_them_are_glued():
    scenery = problem(discs([(0, 0), (100, 0), (50, 0)], 5), [0, 1], width=4)
    scene, bundles = one_route(scenery, 49 + 12j, 51 + 12j)
    assert len(glue(editor_of(scene), bundles).links.points) == 3
