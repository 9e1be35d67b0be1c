"""Arrowheads, and chevrons where lanes cannot have them."""

import numpy as np
import pytest
import shapely
from matplotlib.patches import Polygon

import geobundle
from tests.outputs import scenes
from tests.outputs.print.pictures import (
    GRID,
    cross_section,
    key_texts,
    part,
    pixels_per_unit,
    rendered,
)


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


def test_a_lane_between_others_narrows_behind_its_head():
    result = scenes.corridor([1, 1, 1], **GRID, width=200)
    ax = result.plot(color="black", labels=False, backdrop=False)
    ax.figure.set_dpi(300)
    (head,) = [m for m in marks(ax)[:3] if abs(m.centroid.y - 400_000) < 50]
    base, _, tip, _ = head.bounds
    behind, within = (
        scenes.stripes(cross_section(ax, base + step * (tip - base)))[1] / pixels_per_unit(ax)
        for step in (-0.1, 0.1)
    )
    assert behind < 0.6 * 200 < 0.8 * 200 < within


def test_a_wide_lane_has_barbs_in_spite_of_hairlines_beside_it():
    result = scenes.corridor([1, 1, 1, 100, 1, 1, 1], **GRID, width=200)
    _, south, _, north = max(marks(result.plot()), key=lambda mark: mark.area).bounds
    assert north - south > 1.6 * 200


@pytest.mark.parametrize(("lanes", "width", "headed"), [(1, 100, True), (300, 0.2, False)])
def test_the_key_to_width_has_arrows_only_if_the_map_has(lanes, width, headed):
    ax = scenes.corridor([1] * lanes, **GRID, width=width).plot()
    rendered(ax)
    outlines = [shape.get_xy() for shape in part(ax, "width-key").findobj(Polygon)]
    assert any(len(outline) > 5 for outline in outlines) == headed


@pytest.mark.parametrize("length", [2600, 3200, 3800, 4400, 5000])
def test_a_value_keeps_clear_of_chevrons(length):
    result = scenes.corridor([1, 1, 1], **GRID | {"length": length, "node_radius": 400}, width=150)
    ax = result.plot(values=3, labels=False, extent=(399_000, 398_000, 411_000, 402_000))
    shapes = shapely.transform(marks(ax), ax.transData.transform)
    values = [text for text in ax.texts if text.get_gid() == "value" and text.get_visible()]
    assert len(values) == 3
    for text in values:
        assert shapely.distance(shapes, shapely.box(*text.get_window_extent().extents)).min() > 4
