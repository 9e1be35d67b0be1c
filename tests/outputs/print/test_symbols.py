"""What symbols show, and their key."""

import numpy as np
import pytest
from matplotlib.colors import to_rgb
from matplotlib.patches import Circle

import geobundle
from geobundle._outputs.design.themes import THEMES
from tests.outputs import scenes
from tests.outputs.print.pictures import colour_at, key_texts, part, pixels_per_unit, rendered

LIGHT = THEMES["light"]


@pytest.fixture(scope="module")
def pair():
    nodes = scenes.points({"a": (0, 0), "b": (10_000, 0)}, 27700)
    table = scenes.flows(("a", "b", 75), ("b", "a", 25), ("a", "a", 225))
    return geobundle.bundle(table, nodes, weight="count")


def share_in(ax, result, node, colour):
    """How much of a node's symbol has this colour."""
    ax.figure.set_dpi(300)
    footprint = result.nodes.to_crs(result.report.crs).set_index("id").geometry[node]
    (x0, y0), (x1, y1) = ax.transData.transform(np.reshape(footprint.bounds, (2, 2)))
    pixels = rendered(ax)[int(y0) : int(y1), int(x0) : int(x1)] / 255
    return (np.abs(pixels - to_rgb(colour)).max(axis=2) < 0.1).mean() * 4 / np.pi


def test_the_key_to_symbols_is_true_to_the_map(pair):
    ax = pair.plot()
    texts = key_texts(ax)
    amount = float(texts[texts.index("Places: in + out") + 1])
    radius = part(ax, "width-key").findobj(Circle)[0].radius * ax.figure.dpi / 72
    area = np.pi * (radius / pixels_per_unit(ax)) ** 2
    assert area / amount == pytest.approx(pair.nodes.area[0] / 100, rel=0.02)


@pytest.mark.slow
def test_the_inner_disc_is_the_net_gain_or_loss(pair):
    ax = pair.plot(symbols="net", labels=False)
    ax.set(xlim=(-600, 10_600))
    assert share_in(ax, pair, "a", LIGHT.outgoing) == pytest.approx(0.5, abs=0.06)
    assert share_in(ax, pair, "b", LIGHT.incoming) == pytest.approx(0.5, abs=0.06)
    assert {"gain", "loss"} <= set(key_texts(ax))


@pytest.mark.slow
def test_the_wedge_is_the_share_that_stays_inside(pair):
    ax = pair.plot(symbols="internal", labels=False)
    assert share_in(ax, pair, "a", LIGHT.inside) == pytest.approx(0.75, abs=0.09)
    assert share_in(ax, pair, "b", LIGHT.inside) == 0


@pytest.mark.slow
def test_each_map_of_a_series_has_its_own_gain_and_loss():
    result = scenes.years()
    west = result.nodes.to_crs(result.report.crs).centroid[0].coords[0]
    found = [colour_at(result.plot(at=year, symbols="net"), west) for year in (2010, 2011)]
    assert found == [to_rgb(LIGHT.outgoing), to_rgb(LIGHT.incoming)]


def test_a_symbol_has_the_hue_of_its_flows(pair):
    ax = pair.plot("origin", labels=False)
    assert colour_at(ax, scenes.centre(pair, "a")) == colour_at(ax, scenes.midpoint(pair, 0))


def test_a_symbol_off_its_true_position_has_a_leader():
    nodes = scenes.points({"a": (0, 0), "b": (10_000, 0)}, 27700)
    result = geobundle.bundle(scenes.flows(("a", "b", 1)), nodes)
    result.nodes.loc[0, "true_y"] = 1200
    ax = result.plot(labels=False)
    ax.figure.set_dpi(200)
    pixels = rendered(ax)
    x, y = ax.transData.transform((0, 900)).astype(int)
    assert pixels[y, x - 2 : x + 3].min() < 200


@pytest.mark.slow
@pytest.mark.parametrize(("year", "total", "net"), [(2010, 120, 80), (2011, 60, 40)])
def test_in_a_series_inner_discs_are_true_for_each_map(year, total, net):
    result = scenes.years()
    for symbols, amount, colours in (
        ("total", total, [LIGHT.part]),
        ("net", net, [LIGHT.outgoing, LIGHT.incoming]),
    ):
        ax = result.plot(at=year, symbols=symbols, labels=False)
        share = sum(share_in(ax, result, "east", colour) for colour in colours)
        assert share == pytest.approx(amount / 180, abs=0.04)


def test_a_net_is_between_the_places_on_the_map():
    table = scenes.flows(("a", "b", 30), ("b", "a", 10), ("Abroad", "a", 500))
    with pytest.warns(geobundle.GeobundleWarning, match="Abroad"):
        result = geobundle.bundle(table, scenes.points({"a": (0, 0), "b": (1, 1)}), weight="count")
    assert (result.nodes["total_in"] - result.nodes["total_out"]).tolist() == [-20, 20]
    assert result.report.share_drawn == 1
