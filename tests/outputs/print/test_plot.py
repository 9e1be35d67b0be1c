import dataclasses
import itertools

import geopandas
import numpy as np
import pytest
import shapely
from matplotlib import pyplot
from matplotlib.colors import to_rgb
from matplotlib.patches import Polygon

import geobundle
from geobundle._outputs.design.themes import THEMES
from tests.outputs import scenes
from tests.outputs.print.pictures import (
    BARE,
    GRID,
    colour_at,
    cross_section,
    key_texts,
    part,
    pixels_per_unit,
    rendered,
    shown_labels,
)


@pytest.mark.parametrize(("dpi", "reach"), [(100, 6000), (250, 6000), (100, 900)])
def test_lanes_have_their_true_width_at_any_zoom_and_resolution(dpi, reach):
    result = scenes.corridor([4, 2, 1], **GRID, width=200, separation=60)
    ax = result.plot(**BARE)
    rendered(ax)
    ax.figure.set_dpi(dpi)
    ax.set(xlim=(405_000 - reach, 405_000 + reach), ylim=(399_400, 400_600))
    widths = np.sort(scenes.stripes(cross_section(ax, 405_000))) / pixels_per_unit(ax)
    assert widths == pytest.approx([50, 100, 200], rel=0.03)


def test_hairlines_add_up_to_no_more_than_they_carry_and_are_separate_close_up():
    result = scenes.corridor([1] * 200, **GRID, width=0.6, separation=0.06)
    ax = result.plot(**BARE)
    assert 0.6 * pixels_per_unit(ax) < 0.1
    (painted,) = scenes.stripes(cross_section(ax, 405_000))
    assert 0.65 < painted / (200 * 0.6 * pixels_per_unit(ax)) < 1.05
    ax.set(xlim=(404_995, 405_005), ylim=(399_996.7, 400_003.3))
    assert len(scenes.stripes(cross_section(ax, 405_000))) in (10, 11)


def test_lanes_of_no_width_are_still_seen():
    ax = scenes.corridor([1], **GRID, width=0, separation=0).plot(**BARE)
    assert len(scenes.stripes(cross_section(ax, 405_000))) == 1


def letters_box(text):
    """From the baseline to the height of the capitals."""
    box, baseline = text.get_window_extent(), text.axes.transData.transform(text.get_position())[1]
    return box.from_extents(
        box.x0, baseline, box.x1, baseline + 0.7 * text.get_size() * text.figure.dpi / 72
    )


@pytest.mark.slow
def test_labels_name_the_busiest_nodes_and_never_collide(flights):
    ax = flights.plot(direction=False)
    for size in ((10, 7), (5, 4)):
        ax.figure.set_size_inches(size)
        texts = shown_labels(ax)
        assert len(texts) >= 6
        assert "ATL" in [text.get_text() for text in texts]
        boxes = [letters_box(text) for text in texts]
        assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))
        assert all(ax.bbox.contains(*box.p0) and ax.bbox.contains(*box.p1) for box in boxes)


@pytest.mark.slow
def test_labels_keep_off_the_trunks(flights):
    options = {**BARE, "extent": (-100, 25, -70, 48)}
    ink = rendered(flights.plot(**options))[..., 0] < 128
    ax = flights.plot(**options | {"labels": "city"})
    boxes = [text.get_window_extent().extents.astype(int) for text in shown_labels(ax)]
    assert len(boxes) >= 8
    assert np.mean([ink[y0:y1, x0:x1].mean() for x0, y0, x1, y1 in boxes]) < 0.1
    assert len(part(ax, "leaders").get_xdata())


def test_a_label_is_on_its_building_and_not_in_the_courtyard():
    block = shapely.box(0, 0, 100, 100) - shapely.box(20, 20, 100, 80)
    shapes = [
        shapely.MultiPolygon([shapely.box(0, 120, 5, 125), block]),
        shapely.box(200, 0, 230, 30),
    ]
    nodes = geopandas.GeoDataFrame({"id": ["a", "b"]}, geometry=shapes, crs=27700)
    ax = geobundle.bundle(scenes.flows(("a", "b", 1)), nodes).plot()
    places = {text.get_text(): shapely.Point(text.get_position()) for text in shown_labels(ax)}
    assert block.contains(places["a"])


def test_labels_by_count_and_by_column(towns):
    def names(**options):
        return [text.get_text() for text in shown_labels(towns.plot(**options))]

    assert names(labels=2) == ["Alpha", "Brévent"]
    assert sorted(names(labels="id")) == list("abcde")
    assert names(labels=False) == []


@pytest.mark.parametrize(("names", "expected"), [(["Same"] * 2, ["b", "a"]), (["", ""], [])])
def test_a_shared_name_or_a_serial_number_is_no_label(names, expected):
    result = geobundle.bundle(
        scenes.flows(("a", "b", 1)), scenes.points({"b": (0, 0), "a": (1, 1)})
    )
    result.nodes["name"] = names
    named = geobundle.Result(dataclasses.replace(result._map, name_column="name"))
    assert [text.get_text() for text in shown_labels(named.plot())] == expected


def test_values_are_written_on_the_largest_flows(towns):
    texts = shown_labels(towns.plot(values=2, labels=False))
    assert [text.get_text() for text in texts] == ["100", "60"]
    lines = towns.flows.to_crs(towns.report.crs)
    nearest = [lines.distance(shapely.Point(text.get_position())).idxmin() for text in texts]
    assert nearest == [0, 2]


def test_letters_that_the_typeface_lacks_come_from_another():
    nodes = scenes.points({"თბილისი": (0, 0), "Kraków": (1, 1)})
    ax = geobundle.bundle(scenes.flows(("თბილისი", "Kraków", 1)), nodes).plot()
    assert [text.get_fontproperties().get_file() is None for text in shown_labels(ax)] == [
        True,
        False,
    ]


def test_nodes_at_one_place_get_one_label():
    nodes = scenes.points({"a": (0, 0), "twin": (0, 0), "b": (1, 1)})
    result = geobundle.bundle(scenes.flows(("a", "b", 2), ("twin", "b", 1)), nodes, weight="count")
    assert [text.get_text() for text in shown_labels(result.plot())] == ["b", "a"]


def test_a_name_keeps_every_word_that_others_share():
    places = {str(n): (n % 5, n // 5) for n in range(25)}
    names = [
        "Central Park",
        "Battery Park City",
        *(f"Long Meadow Number {n} Park" for n in range(23)),
    ]
    table = scenes.flows(("0", "1", 1), *(("0", n, 1) for n in list(places)[2:]))
    ax = geobundle.bundle(table, scenes.points(places, name=names)).plot()
    shown = {" ".join(text.get_text().split()) for text in shown_labels(ax)}
    assert {"Central Park", "Battery Park City"} <= shown <= set(names)


def test_the_width_key_is_true_to_the_map():
    ax = scenes.corridor([1000, 300, 100], **GRID, width=200).plot()
    texts = key_texts(ax)
    assert texts[:4] == ["Lanes and trunks", "200", "500", "1,000"]
    bars = [
        arrow.get_xy()[0, 1] - arrow.get_xy()[-2, 1]
        for arrow in part(ax, "width-key").findobj(Polygon)
    ]
    points = pixels_per_unit(ax) * 72 / ax.figure.dpi
    assert bars == pytest.approx(np.array([40, 100, 200]) * points, rel=0.01)


@pytest.mark.slow
def test_one_width_key_serves_trunks_when_lanes_are_too_thin():
    ax = scenes.corridor([10] * 200, **GRID, width=0.6).plot()
    assert key_texts(ax)[:5] == ["Lanes and trunks", "under 200", "500", "1,000", "2,000"]
    ax = scenes.corridor([10] * 200, **GRID, width=0.6, separation=0.6).plot()
    assert key_texts(ax)[0] == "Lanes, without their gaps"


@pytest.mark.parametrize("column", ["change", "mode"])
@pytest.mark.parametrize("figsize", [None, (3, 4)])
def test_legends_are_below_the_map_apart_and_on_the_figure(towns, column, figsize):
    ax = towns.plot(column, figsize=figsize)
    rendered(ax)
    colour_key = (ax.get_legend() or ax.child_axes[0]).get_tightbbox()
    width_key = part(ax, "width-key").get_window_extent()
    assert not colour_key.overlaps(width_key)
    for box in (colour_key, width_key):
        assert box.y0 >= 0 and box.y1 <= ax.bbox.y0 and box.x1 <= ax.figure.bbox.x1


@pytest.mark.parametrize("column", ["change", "mode"])
def test_legends_keep_clear_of_the_ticks_on_the_users_axes(towns, column):
    _, ax = pyplot.subplots(figsize=(9, 7), layout="constrained")
    towns.nodes.to_crs(towns.report.crs).plot(ax=ax).set_xlabel("Easting")
    rendered(towns.plot(column, ax=ax))
    colour_key = (ax.get_legend() or ax.child_axes[0]).get_tightbbox()
    for box in (colour_key, part(ax, "width-key").get_window_extent()):
        assert 0 <= box.y0 < box.y1 <= ax.xaxis.get_tightbbox().y0


@pytest.mark.parametrize("extent", [(-2e5, -1e5, 2e5, 1e5), (24, -120, 50, -72)])
def test_an_extent_in_metres_or_swapped_is_named(towns, extent):
    with pytest.raises(geobundle.InputError, match="in degrees"):
        towns.plot(extent=extent)


@pytest.mark.parametrize(
    "name", ["alpha", "legend_kwds", "missing_kwds", "classification_kwds", "categories"]
)
def test_an_argument_of_the_wrong_type_is_named(towns, name):
    with pytest.raises(geobundle.InputError, match=name):
        towns.plot("change", **{name: "red"})


@pytest.mark.parametrize("column", [None, "origin"])
def test_a_small_figure_keeps_most_of_its_width_for_the_map(towns, column):
    ax = towns.plot(column, figsize=(4, 5), title="One column")
    rendered(ax)
    assert ax.bbox.width > 0.6 * ax.figure.bbox.width
    assert ax.figure.bbox.padded(1).count_contains(ax.get_tightbbox().corners()) == 4


def test_legend_kwds_reach_matplotlib(towns):
    legend = towns.plot("mode", legend_kwds={"loc": "upper right", "title": "By"}).get_legend()
    assert legend.get_title().get_text() == "By"
    ax = towns.plot(legend_kwds={"label": "Trips", "orientation": "vertical"})
    assert ax.figure.axes[1].get_ylabel() == "Trips"


@pytest.mark.slow
def test_zones_are_the_backdrop_unless_turned_off():
    result, spot = scenes.zones(), (400_050, 400_050)
    assert colour_at(result.plot(), spot) == to_rgb(THEMES["light"].land)
    assert colour_at(result.plot(theme="dark"), spot) == to_rgb(THEMES["dark"].land)
    assert colour_at(result.plot(backdrop=False, extent=result._map.zones), spot) == (1, 1, 1)


def test_a_backdrop_in_another_crs_keeps_its_holes_and_leaves_the_view_alone(towns):
    hole = shapely.box(10.1, 49.3, 10.4, 49.5)
    shapes = [shapely.box(0, 40, 20, 60) - hole, shapely.Point(0, 0), hole.exterior, None]
    ax = towns.plot(backdrop=geopandas.GeoSeries(shapes, crs=4326).to_crs(3857))
    spots = scenes.points({"hole": (10.25, 49.4), "land": (10.25, 50.9)}).to_crs(towns.report.crs)
    found = [colour_at(ax, point.coords[0]) for point in spots.geometry]
    assert found == [(1, 1, 1), to_rgb(THEMES["light"].land)]
    assert ax.get_xlim() == towns.plot().get_xlim()


def test_a_flow_across_180_degrees_is_one_line():
    result = scenes.pacific()
    assert result.flows.geom_type[0] == "MultiLineString"
    ax = result.plot()
    assert len(part(ax, "flows").get_paths()) == 2
    assert np.ptp(ax.get_xlim()) < 2_500_000


def test_draws_on_given_axes_and_nowhere_else(towns):
    figure, (left, right) = pyplot.subplots(1, 2)
    assert towns.plot(ax=right) is right
    assert pyplot.get_fignums() == [figure.number]
    assert not left.has_data()
    assert tuple(figure.get_size_inches()) == tuple(pyplot.rcParams["figure.figsize"])


def test_extent():
    ax = scenes.zones().plot(extent=(400_200, 400_300, 401_000, 400_900))
    assert (*ax.get_xlim(), *ax.get_ylim()) == (400_200, 401_000, 400_300, 400_900)


def test_text_is_never_read_as_mathematics():
    ax = scenes.awkward().plot(scenes.AWKWARD_TEXT[0], title=scenes.AWKWARD_TEXT[-1])
    assert scenes.AWKWARD_TEXT[-1] in [text.get_text() for text in shown_labels(ax)]
    assert scenes.AWKWARD_TEXT[-1] in [text.get_text() for text in ax.get_legend().get_texts()]


@pytest.mark.parametrize(
    "options",
    [
        {"theme": "pink"},
        {"labels": -1},
        {"labels": "nope"},
        {"extent": (1, 2, 3)},
        {"extent": (0, 5, 1, 4)},
        {"extent": "most"},
        {"values": -1},
        {"symbols": "pie"},
        {"source": 5},
        {"alpha": 2},
        {"ax": "left"},
        {"colour": "red"},
        {"figsize": (0, 3)},
    ],
    ids=str,
)
def test_a_bad_argument_is_named_and_leaves_no_figure(towns, options):
    with pytest.raises(geobundle.InputError, match=next(iter(options))):
        towns.plot(**options)
    assert pyplot.get_fignums() == []
