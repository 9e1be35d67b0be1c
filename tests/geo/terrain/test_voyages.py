"""Voyages among the built-in land take the passages that ships take."""

import numpy as np
import pyproj
import pytest
import shapely

import geobundle
from tests.geo.scenes import checked, flows_of, nodes_of, statuses, trespass

pytestmark = pytest.mark.slow

PORTS = {
    "Shanghai": (121.8, 31.2),
    "Singapore": (103.85, 1.26),
    "Dubai": (55.06, 25.0),
    "Odesa": (30.74, 46.49),
    "Rotterdam": (4.1, 51.95),
    "Gdansk": (18.7, 54.4),
    "Lagos": (3.38, 6.43),
    "New York": (-74.05, 40.67),
    "Los Angeles": (-118.26, 33.73),
}
# A line that a voyage crosses if it goes that way.
PASSAGES = {
    "suez": [(32, 30.7), (33, 30.7)],
    "panama": [(-80, 8.8), (-79.4, 9.4)],
    "kiel": [(9.4, 54.4), (9.7, 54)],
    "bosporus": [(28.8, 41.2), (29.4, 41)],
    "malacca": [(99, 2.5), (101.5, 4)],
    "cape": [(20, -34), (20, -60)],
    "pacific": [(-175, -60), (-175, 62)],
    "arctic": [(-180, 72), (180, 72)],
    "timor": [(118, -5), (130, -5)],
}


def sailed(pairs, barriers, **options):
    result = checked(flows_of(*pairs), nodes_of(PORTS, 4326), barriers=barriers, **options)
    assert set(statuses(result)) == {"routed"}
    return result


def passages(line):
    return {name for name, xy in PASSAGES.items() if line.intersects(shapely.LineString(xy))}


def test_each_voyage_takes_its_own_passages():
    ways = {
        ("Shanghai", "New York"): {"pacific", "panama"},
        ("Shanghai", "Rotterdam"): {"malacca", "suez"},
        ("Singapore", "Rotterdam"): {"malacca", "suez"},
        ("Singapore", "Lagos"): {"cape"},
        ("New York", "Singapore"): {"suez", "malacca"},
        ("Los Angeles", "Rotterdam"): {"panama"},
        ("Odesa", "Dubai"): {"bosporus", "suez"},
        ("Los Angeles", "Dubai"): {"pacific", "malacca"},  # more degrees, but fewer miles
    }
    land = geobundle.land()
    result = sailed(ways, land)
    assert dict(zip(ways, map(passages, result.flows.geometry), strict=True)) == ways
    assert trespass(result, land).max() < 50_000  # metres, from a symbol to its shore
    assert result.report.area_per_weight is not None
    assert result._map.barriers.total_bounds[3] < 84  # neither ice nor dams are shown as land


@pytest.mark.parametrize(
    ("switches", "pair", "way"),
    [
        ({"closed": "suez"}, ("Dubai", "Rotterdam"), {"cape"}),
        ({"open": "northeast"}, ("Shanghai", "Rotterdam"), {"arctic"}),
        ({"open": "northwest"}, ("Shanghai", "New York"), {"arctic", "pacific"}),
        ({}, ("Rotterdam", "Gdansk"), {"kiel"}),
        ({"closed": "kiel"}, ("Rotterdam", "Gdansk"), set()),
    ],
)
def test_switched_passages(switches, pair, way):
    line = sailed([pair], geobundle.land(**switches)).flows.geometry[0]
    assert passages(line) - {"pacific"} == way - {"pacific"}


def test_a_very_wide_lane_keeps_to_its_strait():
    line = sailed([("Singapore", "Lagos")], "land", width=600_000).flows.geometry[0]
    assert passages(line) - {"malacca"} == {"cape"}
    assert pyproj.Geod(ellps="WGS84").geometry_length(line) < 16.5e6


def test_the_order_of_flows_nodes_and_barriers_changes_nothing():
    pairs = [(a, b) for a in list(PORTS)[:2] for b in list(PORTS)[4:]] + [("Lagos", "Los Angeles")]
    flows, nodes, land = flows_of(*pairs), nodes_of(PORTS, 4326), geobundle.land()
    first = checked(flows, nodes, barriers=land).flows.geometry.to_numpy()
    second = checked(flows[::-1], nodes[::-1], barriers=land[::-1]).flows.geometry.to_numpy()
    assert np.all(shapely.equals_exact(first, second[::-1], 1e-9))
