"""Arrowheads, and chevrons where lanes cannot have them."""

import numpy as np
import pytest
import shapely

import geobundle
from tests.outputs import scenes
from tests.outputs.print.pictures import GRID, key_texts, part, rendered


def marks(ax):
    rendered(ax)
    return [shapely.Polygon(path.vertices) for path in part(ax, "direction").get_paths()]


def pointing(mark):
    return np.sign(mark.exterior.coords[0][0] - mark.centroid.x)


@pytest.mark.parametrize("width", [200, 1])
@pytest.mark.parametrize("reverse", [False, True])
def test_a_lane_ends_in_one_head_at_its_destination(width, reverse):
    result = scenes.corridor([1], **GRID, width=width, reverse=reverse)
    (head,) = marks(result.plot())
    assert pointing(head) == (-1 if reverse else 1)
    assert head.distance(shapely.Point(scenes.midpoint(result, 0, along=1))) < 15
    assert np.ptp(shapely.get_coordinates(head)[:, 1]) > 1.5 * width


def test_heads_are_in_proportion_and_clear_of_their_neighbours():
    result = scenes.corridor([4, 3, 2, 1], **GRID, width=200)
    heads = marks(result.plot())[:4]
    flows = result.flows.sort_values("count")
    lanes = flows.buffer(flows["width"] / 2, cap_style="flat").to_numpy()
    assert heads[3].area > 3 * heads[0].area
    for own, head in enumerate(heads):
        others = shapely.union_all(np.delete(lanes, own))
        assert head.intersection(others).area < 0.02 * head.area


def test_a_lane_hemmed_in_at_its_end_is_marked_along_the_way():
    result = scenes.corridor([1, 1, 1], **GRID, width=100)
    along = [mark for mark in marks(result.plot()) if mark.centroid.x < 408_500]
    assert {(pointing(mark), round(mark.centroid.y, -1)) for mark in along} == {(1, 400_000)}


def test_a_lane_whose_destination_is_out_of_view_has_chevrons():
    ax = scenes.corridor([1], **GRID, width=200).plot(extent=(403_000, 399_000, 407_000, 401_000))
    assert {pointing(mark) for mark in marks(ax)} == {1}


@pytest.mark.slow
@pytest.mark.parametrize(("back", "signs"), [(250, set()), (30, {1})])
def test_a_trunk_of_hairlines_is_marked_only_if_most_of_it_goes_one_way(back, signs):
    nodes = scenes.points({"w": (0, 0), "e": (10_000, 0)}, 3857)
    table = scenes.flows(*[("w", "e", 1)] * 300, *[("e", "w", 1)] * back)
    ax = geobundle.bundle(table, nodes, width=0.2, node_radius=500, repeats="keep").plot()
    assert {pointing(mark) for mark in marks(ax)} == signs
    assert ("mostly this way" in key_texts(ax)) == bool(signs)
