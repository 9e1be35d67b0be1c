"""With geodesic, flows follow their great circles on whatever plane."""

import numpy as np
import pyproj
import pytest
import shapely

import geobundle
from tests.geo.scenes import checked, flows_of, nodes_of

pytestmark = pytest.mark.slow

GEOD = pyproj.Geod(ellps="WGS84")
FLIGHTS = [
    flight.split("-")
    for flight in (
        *("DXB-SEA", "DXB-LAX", "DOH-IAH", "JFK-HKG", "ORD-PEK", "LHR-SFO", "FRA-YVR", "CDG-NRT"),
        *("LAX-SYD", "SIN-LHR", "JNB-JFK", "GRU-DXB", "MAD-EZE", "ICN-ATL", "AMS-LAX", "PER-JNB"),
    )
]


def detours(result):
    ends = [shapely.get_coordinates(line)[[0, -1]].ravel() for line in result.flows.geometry]
    lengths = [GEOD.geometry_length(line) for line in result.flows.geometry]
    return lengths / GEOD.inv(*np.transpose(ends))[2]


@pytest.mark.parametrize("crs", [None, "+proj=patterson", "EPSG:8857"])
def test_flights_are_as_long_as_their_great_circles(crs):
    result = checked(flows_of(*FLIGHTS), "airports", crs=crs)
    assert result.report.geodesic
    assert np.median(detours(result)) < 1.05
    assert detours(result).max() < 1.15
    assert result.flows.geometry[0].bounds[3] > 70  # Dubai to Seattle
    assert result.bundles["count"].max() > 1


def test_polar_flights_are_shown_whole():
    report = checked(flows_of(*FLIGHTS), "airports").report
    assert report.crs.name.startswith("Azimuthal equidistant")
    assert report.crs.name.endswith(", 90")


def test_one_hub_is_the_centre_of_its_map():
    result = checked(flows_of(*(("DXB", end) for _, end in FLIGHTS if end != "DXB")), "airports")
    assert "centred on 55.36, 25.25" in result.report.crs.name
    assert detours(result).max() < 1.15


def test_other_nodes_follow_great_circles_when_asked():
    nodes = nodes_of({"a": (55.4, 25.3), "b": (-122.3, 47.4), "c": (151.2, -33.9)}, 4326)
    flows = flows_of("ab", "ac")
    assert detours(checked(flows, nodes, crs="+proj=patterson"))[0] > 1.25
    assert detours(checked(flows, nodes, crs="+proj=patterson", geodesic=True))[0] < 1.1
    assert not checked(flows_of(*FLIGHTS), "airports", geodesic=False).report.geodesic


def test_what_geodesic_cannot_do_is_said():
    nodes = nodes_of({"a": (0, 0), "b": (5000, 0)}, None)
    with pytest.warns(geobundle.GeobundleWarning, match="geodesic is ignored"):
        assert not geobundle.bundle(flows_of("ab"), nodes, geodesic=True).report.geodesic
    with pytest.raises(geobundle.InputError, match="geodesic must be"):
        geobundle.bundle(flows_of("ab"), nodes, geodesic="no")


@pytest.mark.parametrize("crs", [3857, "+proj=patterson"])
def test_a_flight_over_the_pole_climbs_to_the_top_of_a_cylinder(crs):
    flows = flows_of(("DXB", "SEA"), ("JFK", "HKG"), ("LHR", "SYD"))
    assert detours(checked(flows, "airports", crs=crs)).max() < 1.1
