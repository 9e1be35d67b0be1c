"""Stops, as marks across the lanes that call."""

import numpy as np
import pytest
import shapely

import geobundle
from geobundle import GeobundleWarning
from tests.geo.given.towns import CORNER, layer, stations

TRUNK = [(0, 0), (500, 0)]
LINES = layer(*([*TRUNK, (900, y)] for y in (300, 0, -300)), route=["U1", "U2", "U11"])


def stops(places, **columns):
    return stations(list(places.values())).drop(columns="id").assign(name=list(places), **columns)


def by_name(result):
    return result.nodes.set_index("name")


def test_a_stop_lies_across_the_lanes_that_pass_it():
    given = stops({"West": (0, 0), "Park": (250, 3), "Fork": (490, 0), "Zoo": (700, 150)})
    result = geobundle.bundle_routes(LINES, given.to_crs(4326), group="route")
    nodes = by_name(result)
    assert list(nodes.index[:4]) == list(given["name"])
    assert set(nodes.index[4:]) == {"U1", "U2", "U11"}
    assert list(nodes["kind"][:4]) == ["terminus", "stop", "interchange", "stop"]
    assert list(nodes["routes"][["Park", "Zoo"]]) == ["U1, U2, U11", "U1"]
    assert result.flows.intersects(nodes.geometry["Park"]).all()
    west, south, east, north = nodes.geometry["Park"].bounds
    assert north - south > 2 * (east - west)


def test_a_lane_that_does_not_call_shows_between_the_marks():
    given = stops({"Halt": (250, 0)}, route="U1; U11")
    result = geobundle.bundle_routes(LINES, given, group="route")
    halt = by_name(result).loc["Halt"]
    covered = result.flows.intersection(halt.geometry).length
    assert halt["routes"] == "U1, U11"
    assert halt.geometry.geom_type == "Polygon"
    assert covered[1] < covered[[0, 2]].min() / 2


def test_stops_that_face_each_other_are_one():
    given = stations([(250, 2), (252, -2), (400, 0), (90, 0)]).assign(name=["Park"] * 3 + ["Zoo"])
    nodes = geobundle.bundle_routes(LINES, given, group="route").nodes
    assert list(nodes["name"]).count("Park") == 2
    assert list(nodes["id_input"].dropna()) == [0, 2, 3]


@pytest.mark.parametrize("others", [{}, {"Park": (250, 0)}])
def test_a_stop_far_from_every_line_is_warned_of(others):
    with pytest.warns(GeobundleWarning, match=r"1 stop \('Farm'\)"):
        result = geobundle.bundle_routes(LINES, stops({"Farm": (100, 200)} | others), group="route")
    assert len(result.nodes) == 4 + len(others)


def test_a_stop_may_be_a_polygon_or_have_no_place():
    given = stops({"Park": (250, 0), "Lost": (0, 0)})
    given.geometry = [shapely.Point(np.add(CORNER, (250, 0))).buffer(9), None]
    with pytest.warns(GeobundleWarning, match="Lost"):
        assert "Park" in by_name(geobundle.bundle_routes(LINES, given)).index
