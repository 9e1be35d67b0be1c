"""The frame, with its stand-ins and insets; the land; and the line beneath the map."""

import numpy as np
import pytest
import shapely
from matplotlib import pyplot
from matplotlib.colors import to_rgb
from matplotlib.patches import Polygon
from matplotlib.text import Text

import geobundle
from geobundle._outputs.design.themes import THEMES
from tests.outputs import scenes
from tests.outputs.print.pictures import (
    GRID,
    colour_at,
    part,
    pixels_per_unit,
    rendered,
    shown_labels,
)

LIGHT = THEMES["light"]


@pytest.fixture(scope="module")
def islands():
    return scenes.mainland_and_islands(("t0", "Horta", 4), ("Horta", "Angra", 3))


def in_view(result, ax):
    nodes = result.nodes.to_crs(result.report.crs)
    return set(nodes["id"][nodes.within(shapely.box(*ax.viewLim.extents))])


def insets(ax):
    rendered(ax)
    return [child for child in ax.child_axes if child.get_gid() == "inset" and child.get_visible()]


def names(ax):
    return [text.get_text() for text in shown_labels(ax)]


def footer(ax):
    rendered(ax)
    return [text.get_text() for text in part(ax, "footer").findobj(Text)]


def on_plane(result, *degrees):
    return scenes.points({"": degrees}).to_crs(result.report.crs).geometry[0].coords[0]


@pytest.mark.slow
def test_a_far_node_gets_a_stand_in_and_the_subject_fills_the_frame():
    result = scenes.mainland_and_islands(("t0", "Horta", 4))
    ax = result.plot()
    assert in_view(result, ax) == set(result.nodes["id"]) - {"Horta"}
    assert ("← Horta" in names(ax), insets(ax)) == (True, [])
    assert len(part(ax, "direction").get_paths()) == len(result.flows)


@pytest.mark.slow
def test_flows_between_far_nodes_get_an_inset_that_hides_nothing(islands):
    ax = islands.plot()
    (inset,) = insets(ax)
    assert in_view(islands, inset) == {"Horta", "Angra"} <= set(names(inset))
    covered = shapely.box(*inset.bbox.transformed(ax.transData.inverted()).extents)
    assert not islands.flows.to_crs(islands.report.crs).intersects(covered).any()
    assert shapely.box(*ax.viewLim.extents).contains(covered)


@pytest.mark.slow
def test_extent_all_or_zooming_out_shows_far_nodes_in_place(islands):
    whole, zoomed = islands.plot(extent="all"), islands.plot()
    zoomed.set(xlim=whole.get_xlim(), ylim=whole.get_ylim())
    for ax in (whole, zoomed):
        assert in_view(islands, ax) == set(islands.nodes["id"])
        assert ("← Horta" in names(ax), insets(ax)) == (False, [])


@pytest.mark.slow
def test_a_small_flow_between_far_places_is_noted_if_it_is_not_shown():
    reached = [("t0", "Horta", 4), ("t15", "Reykjavik", 4)]
    ax = scenes.mainland_and_islands(*reached, ("Horta", "Reykjavik", 0.1)).plot()
    assert insets(ax) == []
    assert "Not shown: 1 flow between far places, under 1% of the volume" in footer(ax)[0]


@pytest.mark.slow
def test_a_busy_island_is_inset_rather_than_let_it_shrink_the_map():
    result = scenes.mainland_and_islands(("t0", "Horta", 4), ("Horta", "Angra", 70))
    ax = result.plot()
    assert in_view(result, ax) == set(result.nodes["id"]) - {"Horta", "Angra"}
    assert in_view(result, *insets(ax)) == {"Horta", "Angra"}


def test_of_many_bare_codes_only_the_busiest_are_written():
    nodes = scenes.points({f"E{n:03}": (n % 6 * 100, n // 6 * 100) for n in range(36)}, crs=None)
    rows = [(f"E{n:03}", f"E{n + 1:03}", 100 + n) for n in range(35) if n % 6 < 5]
    result = geobundle.bundle(scenes.flows(*rows), nodes, weight="count")
    assert (len(names(result.plot())), len(names(result.plot(labels="id")))) == (10, 36)


def test_far_nodes_with_much_of_the_traffic_stay_in_the_frame():
    result = scenes.mainland_and_islands(("t0", "Horta", 100))
    assert "Horta" in in_view(result, result.plot())


@pytest.mark.slow
def test_nodes_just_beyond_the_frame_are_taken_in():
    many = {"DE": 1100, "PL": 950, "CZ": 370, "ES": 190, "IT": 160}
    few = "AT BE BG CY DK EE FI FR GR HR HU IE LT LU LV MT NL RO SE SI".split()  # noqa: SIM905
    rows = [("UA", code, count) for code, count in (many | dict.fromkeys(few, 40)).items()]
    result = geobundle.bundle(scenes.flows(*rows), "countries", weight="count")
    assert len(in_view(result, result.plot())) == len(result.nodes)


def test_a_crowded_centre_is_shown_enlarged_where_there_is_room():
    centre = {"a": (0, 0), "b": (3, 1), "c": (1, 3)}
    coast = {f"t{n}": (100 * np.cos(n / 6), 100 * np.sin(n / 6)) for n in range(10)}
    rows = [("a", "b", 900), ("c", "a", 700), *((f"t{n}", "a", 60) for n in (0, 9))]
    rows += [(f"t{n}", f"t{n + 1}", 60) for n in range(9)]
    nodes = scenes.points(centre | coast, crs=None)
    result = geobundle.bundle(scenes.flows(*rows), nodes, weight="count")
    ax = result.plot()
    (inset,) = insets(ax)
    times = pixels_per_unit(inset) / pixels_per_unit(ax)
    assert {"a", "b", "c", f"Enlarged {times:.3g} times"} <= set(names(inset))


@pytest.mark.slow
def test_each_crowd_gets_a_lettered_close_up_that_hides_no_flow():
    grid = [(n % 4 * 14, n // 4 * 14) for n in range(12)]
    towns = {
        f"{side}{n}": (west + x, 400 + y)
        for side, west in (("w", 0), ("e", 900))
        for n, (x, y) in enumerate(grid)
    }
    rows = [(f"{side}{n}", f"{side}{n + 1}", 10) for side in "we" for n in range(11)]
    rows += [("w0", "e0", 10), ("w0", "south", 60)]
    nodes = scenes.points(towns | {"south": (0, 0)}, crs=None)
    result = geobundle.bundle(scenes.flows(*rows), nodes, weight="count")
    ax = result.plot()
    assert {"A", "B"} <= set(names(ax))
    for inset, letter, side in zip(insets(ax), "AB", "we", strict=True):
        seen = result.nodes.within(shapely.box(*inset.viewLim.extents))
        assert set(result.nodes["id"][seen]) == {name for name in towns if name[0] == side}
        assert any(name.startswith(f"{letter}  Enlarged") for name in names(inset))
        covered = shapely.box(*inset.bbox.transformed(ax.transData.inverted()).extents)
        assert not result.flows.intersects(covered).any()


@pytest.mark.slow
@pytest.mark.parametrize(("weight", "count"), [(0.2, 1), (4, 2)])
def test_a_far_node_has_a_second_stand_in_only_for_a_trunk_that_matters(weight, count):
    towns = {f"t{n}": (n % 5 * 25, n // 5 * 25) for n in range(20)}
    rows = [(f"t{n}", f"t{n + 1}", 20) for n in range(19) if n % 5 < 4]
    table = scenes.flows(*rows, ("t0", "isle", 4), ("t15", "isle", weight))
    nodes = scenes.points(towns | {"isle": (-500, 40)}, crs=None)
    ax = geobundle.bundle(table, nodes, weight="count", strength=0).plot()
    assert names(ax).count("← isle") == count


def test_a_small_state_has_its_coast():
    nodes = scenes.points({"Woonsocket": (-71.5, 42.0), "Newport": (-71.31, 41.49)})
    result = geobundle.bundle(scenes.flows(("Woonsocket", "Newport", 1)), nodes)
    assert footer(result.plot())[0] == "Land: Natural Earth"


def test_land_and_sea_are_drawn_and_credited(islands):
    ax = islands.plot(extent=(-6, 42, 4, 50), labels=False)
    assert colour_at(ax, on_plane(islands, -0.6, 47.8)) == to_rgb(LIGHT.land)
    assert colour_at(ax, on_plane(islands, -4, 46.3)) == to_rgb(LIGHT.sea)
    assert footer(ax)[0] == "Land: Natural Earth"


@pytest.mark.slow
def test_land_is_left_out_for_a_city_on_request_and_under_the_users_layers(towns):
    city = scenes.corridor([1], **GRID).plot()
    own = towns.nodes.to_crs(towns.report.crs).plot(ax=pyplot.subplots()[1])
    for ax in (city, towns.plot(backdrop=False), towns.plot(ax=own)):
        assert colour_at(ax, ax.transLimits.inverted().transform((0.02, 0.98))) == (1, 1, 1)
        assert footer(ax)[0] == ""


def test_the_source_line_says_what_is_left_out():
    nodes = scenes.points({"a": (0, 0), "b": (1000, 0)}, 27700)
    table = scenes.flows(("a", "b", 3), ("b", "a", 1))
    result = geobundle.bundle(table, nodes, weight="count", top=1)
    assert footer(result.plot(source="Census"))[0].split("  ·  ") == [
        "Census",
        "The flow drawn carries 75% of the volume between places",
    ]
    assert footer(result.plot(source=False))[0] == ""


@pytest.mark.slow
def test_the_scale_bar_is_true_on_the_ground_and_absent_where_no_scale_holds():
    ax = scenes.corridor([1], crs=3857, start=(0, 8_400_000), length=10_000, node_radius=500).plot()
    distance, unit = footer(ax)[1].split()
    (bar,) = part(ax, "footer").findobj(Polygon)
    units = np.ptp(bar.get_xy()[:, 0]) * ax.figure.dpi / 72 / pixels_per_unit(ax)
    apart = np.ptp(part(ax, "flows").get_segments()[0][:, 0]) + 2 * 500
    assert float(distance) * {"m": 1, "km": 1000}[unit] / units * apart == pytest.approx(5000, 0.02)
    world = scenes.points({"a": (-100, 60), "b": (20, -30), "c": (140, 40)})
    ax = geobundle.bundle(scenes.flows(("a", "b", 1), ("b", "c", 1)), world).plot()
    assert footer(ax) == ["Land: Natural Earth"]
