"""Pictures of series, sums and net flows."""

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from matplotlib.text import Text

import geobundle
from tests.outputs import scenes

BARE = {"color": "black", "labels": False, "direction": False, "legend": False, "backdrop": False}


def rendered(ax):
    ax.figure.set_dpi(200)
    ax.figure.canvas.draw()
    return np.asarray(ax.figure.canvas.buffer_rgba())[::-1]


def artists(ax, gid):
    return ax.findobj(lambda artist: artist.get_gid() == gid)


def lanes_across(result, panel, pixels):
    """The width on the ground of each lane between west and east."""
    x, y = result.flows.to_crs(result.report.crs).geometry[0].centroid.coords[0]
    (column, low), (_, high) = panel.transData.transform([(x, y - 12_000), (x, y + 12_000)])
    widths = scenes.stripes(pixels[int(low) : int(high), int(column)])
    return [width * 24_000 / (high - low) for width in widths]


def test_small_multiples_share_one_scale_and_one_lane_order():
    result = scenes.years()
    ax = result.plot(**BARE)
    pixels = rendered(ax)
    assert [panel.get_title("left") for panel in ax.child_axes] == ["2010", "2011", "2012"]
    first, second, third = (lanes_across(result, panel, pixels) for panel in ax.child_axes)
    order = 1 if first[0] > first[1] else -1
    assert first[::order] == pytest.approx([4000, 800], abs=120)
    assert second[::order] == pytest.approx([400, 2000], abs=120)
    assert third == []


def test_there_is_one_legend_and_zooming_one_map_zooms_all():
    ax = scenes.years().plot(title="Trips")
    *panels, colour_bar = ax.child_axes
    assert (len(panels), colour_bar.get_xlim()) == (3, (10, 100))
    assert len(artists(ax.figure, "width-key")) == 1
    panels[1].set_xlim(0, 1000)
    assert {panel.get_xlim() for panel in panels} == {(0, 1000)}


@pytest.mark.slow
@pytest.mark.parametrize("own_axes", [False, True])
def test_maps_captions_and_legend_do_not_overlap(own_axes):
    given = pyplot.subplots(figsize=(4, 7), layout="constrained")[1] if own_axes else None
    ax = scenes.years().plot(ax=given, title="Trips")
    rendered(ax)
    boxes = [child.get_tightbbox().padded(-1) for child in ax.child_axes]
    assert all(box.count_overlaps(boxes) == 1 for box in boxes)
    assert all(ax.figure.bbox.count_contains(box.corners()) == 4 for box in boxes)


def test_one_map_keeps_the_frame_and_colours_of_the_series():
    result = scenes.years()
    second, third = result.plot(at=2011), result.plot(at="2012")
    assert second.get_title("left") == "2011"
    assert (second.get_xlim(), second.get_ylim()) == (third.get_xlim(), third.get_ylim())
    assert third.child_axes[0].get_xlim() == (10, 100)
    assert [len(artists(ax, "flows")[0].get_segments()) for ax in (second, third)] == [2, 1]


def test_at_takes_several_values_of_any_kind():
    days = [pd.Timestamp("2020-01-01"), pd.Timestamp("2020-01-01 12:00"), pd.NaT]
    ax = scenes.years(names=days).plot(at=[None, days[0]], **BARE)
    assert [p.get_title("left") for p in ax.child_axes] == ["(empty)", "2020-01-01 00:00:00"]


def test_a_net_lane_turns_round_between_maps():
    panels = scenes.years("net").plot(**BARE).child_axes
    there, back = (artists(panel, "flows")[0].get_segments()[0] for panel in panels[:2])
    assert there[0, 0] < there[-1, 0]
    np.testing.assert_array_equal(there, back[::-1])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("direction", "name", "limits"),
    [("net", "Count, net", (30, 80)), ("sum", "Count, both ways", (30, 120))],
)
def test_the_legend_shows_what_is_drawn(direction, name, limits):
    ax = scenes.years(direction).plot(at=2010)
    rendered(ax)
    assert (ax.child_axes[0].get_title("left"), ax.child_axes[0].get_xlim()) == (name, limits)
    words = [text.get_text() for text in artists(ax, "width-key")[0].findobj(Text)]
    assert "Lanes, without their gaps" in words and name not in " ".join(words)
    assert bool(artists(ax, "direction")) == (direction == "net")


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["png", "svg", "pdf"])
def test_captions_stay_text(tmp_path, kind):
    result = scenes.years(names=[scenes.AWKWARD_TEXT[5], "$x^$", "a\0b"])
    result.to_file(tmp_path / f"map.{kind}", theme="dark", dpi=50)
    assert (tmp_path / f"map.{kind}").stat().st_size > 5000


@pytest.mark.slow
def test_a_series_in_which_nothing_is_drawn_has_empty_maps():
    nodes = scenes.points({"a": (10, 50), "b": (12, 50)})
    table = scenes.flows(("a", "b", 1), ("a", "b", 2))
    result = geobundle.bundle(table, nodes, weight="count", by="count", min_weight=5)
    ax = result.plot()
    rendered(ax)
    assert len(ax.child_axes) == 2
    assert '"labels":["1","2"]' in result.explore().get_root().render()


@pytest.mark.slow
def test_maps_that_cannot_be_drawn_are_refused(towns):
    with pytest.raises(geobundle.InputError, match="no map has 1999 as its year; they have '2010'"):
        scenes.years().plot(at=1999)
    with pytest.raises(geobundle.InputError, match="made without by"):
        towns.plot(at=2010)
    with pytest.raises(geobundle.InputError, match="cannot be several"):
        scenes.years().explore(at=[2010, 2011])
    nodes = scenes.points({"a": (10, 50), "b": (12, 50)})
    table = scenes.flows(*(("a", "b", day) for day in range(1001)))
    with pytest.raises(geobundle.InputError, match="1,001 different values"):
        geobundle.bundle(table, nodes, by="count")
    with pytest.raises(geobundle.InputError, match="at most 60 maps, and this series has 61"):
        geobundle.bundle(table[:61], nodes, by="count").plot()
    assert pyplot.get_fignums() == []
