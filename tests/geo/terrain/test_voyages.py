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
    "torres": [(142.5, -11), (142.7, -9)],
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


def test_a_strait_is_closed_by_name():
    ports = nodes_of({"Singapore": PORTS["Singapore"], "Jeddah": (39.16, 21.47)}, 4326)
    barriers = geobundle.land(closed="Bab-el-Mandeb")
    line = checked(flows_of(("Singapore", "Jeddah")), ports, barriers=barriers).flows.geometry[0]
    assert passages(line) - {"malacca"} == {"cape", "suez"}


def test_bundling_drags_no_voyage_through_another_strait_and_ports_stay_put():
    ports = PORTS | {"Sydney": (151.22, -33.97), "Brisbane": (153.17, -27.37)}
    pairs = [("Sydney", "Rotterdam"), ("Sydney", "Singapore"), ("Brisbane", "Singapore")]
    pairs += [("Shanghai", "Rotterdam"), ("Singapore", "Rotterdam"), ("Shanghai", "Los Angeles")]
    result = checked(flows_of(*pairs), nodes_of(ports, 4326), barriers="land")
    assert passages(result.flows.geometry[0]) == {"suez"}
    assert "torres" in passages(result.flows.geometry[2])
    places = shapely.points(result.nodes[["true_x", "true_y"]].to_numpy())
    assert shapely.distance(result.nodes.geometry.to_numpy(), places).max() < 0.1


def kilometres(line):
    return pyproj.Geod(ellps="WGS84").geometry_length(line) / 1000


@pytest.mark.parametrize(("footprint", "longest"), [("auto", 3200), ("polygon", 2300)])
def test_countries_trade_by_the_coast_that_suits_each_voyage(footprint, longest):
    pairs = ["CHN-USA", "DEU-USA", "UKR-EGY", "UGA-ITA", "BRA-RUS", "CAN-GBR", "GRC-IND"]
    flows = flows_of(*(pair.split("-") for pair in pairs))
    result = checked_tips(flows, footprint)
    line = dict(zip(pairs, result.flows.geometry, strict=True))
    assert passages(line["CHN-USA"]) == {"pacific"}
    assert line["DEU-USA"].bounds[0] > -101
    assert kilometres(line["UKR-EGY"]) < longest
    assert line["UGA-ITA"].intersects(shapely.box(38, -6, 43, 0))  # the coast of Kenya
    assert "suez" in passages(line["UGA-ITA"]) & passages(line["GRC-IND"])
    assert line["BRA-RUS"].bounds[3] < 66
    assert not line["CAN-GBR"].intersects(shapely.box(-80, 58, -65, 66))  # Hudson Strait


def checked_tips(flows, footprint):
    """Lanes may cross the outlines of other countries, so only their ends are checked."""
    result = geobundle.bundle(flows, "countries", barriers="land", footprint=footprint)
    assert set(statuses(result)) == {"routed"}
    tips = [
        shapely.points(shapely.get_coordinates(line)[[0, -1]]) for line in result.flows.geometry
    ]
    outlines = result.nodes.boundary.to_numpy()[result._map.ends]
    assert shapely.distance(tips, outlines).max() < 0.1
    return result


def test_a_region_has_voyages_too_and_neighbours_trade_over_land():
    result = checked_tips(flows_of(("DEU", "POL"), ("FRA", "GRC"), ("FRA", "IRL")), "auto")
    assert result.report.crs.name.startswith("Lambert")
    assert np.less([*map(kilometres, result.flows.geometry)], [700, 2800, 1500]).all()
