"""The larger data sets, with no preparation."""

import geopandas
import numpy as np
import pytest
import shapely

from tests.geo.scenes import checked, flows_of, notes


@pytest.mark.parametrize(
    ("name", "status"),
    [
        ("us-state-migration", {"routed": 2266, "no_weight": 184}),
        ("leeds-commute", {"routed": 10245, "self_loop": 106, "missing_node": 185}),
    ],
)
def test_zones(shared_data, name, status):
    folder = shared_data / name
    result = checked(folder / "flows.csv", folder / "nodes.geojson", weight="count")
    assert result.report.status == status
    assert "zones" in notes(result)
    zones = result._map.zones.set_index("id").geometry[result.nodes["id"]]
    assert shapely.contains_xy(
        zones.to_numpy(), result.nodes["true_x"], result.nodes["true_y"]
    ).all()


def test_openflights(shared_data):
    folder = shared_data / "openflights"
    result = checked(folder / "flows.csv", folder / "nodes.csv", weight="count")
    assert result.report.status == {"routed": 36906, "self_loop": 1, "missing_node": 688}
    routes = result.flows.geometry.set_axis(result.flows["origin"] + " " + result.flows["dest"])
    los_angeles_to_tokyo, new_york_to_london = routes["3484 2279"], routes["3797 507"]
    assert los_angeles_to_tokyo.geom_type == "MultiLineString"
    assert los_angeles_to_tokyo.length < 125
    assert new_york_to_london.length < 90


@pytest.mark.parametrize("footprint", ["auto", "polygon"])
def test_countries(shared_data, footprint):
    nodes = geopandas.read_file(shared_data / "natural-earth" / "nodes.geojson")[["geometry"]]
    nodes["id"] = range(len(nodes))
    flows = flows_of(*zip(nodes["id"], np.roll(nodes["id"], 50), strict=True))
    result = checked(flows, nodes, footprint=footprint)
    # As an outline, Lesotho is a hole in South Africa.
    assert result.report.status["routed"] == len(flows) - 2 * (footprint == "polygon")
