"""Touching buildings: streets first, seams only where there is no other way."""

import geopandas
import numpy as np
import pytest
import shapely
from shapely import box

from tests.geo.scenes import all_pairs, checked, flows_of, nodes_of, notes, statuses, trespass

# Four houses close a courtyard with a shed in it. Two more stand across the street.
BLOCK = {
    "s": box(0, 0, 60, 10),
    "n": box(0, 50, 60, 60),
    "w": box(0, 10, 10, 50),
    "e": box(50, 10, 60, 50),
    "c": box(25, 25, 35, 35),
    "x": box(-50, 5, -40, 15),
    "y": box(100, 5, 110, 15),
}


def on_seams(result, nodes):
    """For each routed flow, whether it runs between two touching buildings."""
    gap = 0.05
    built = shapely.union_all(nodes.buffer(gap, join_style="mitre")).buffer(-2 * gap)
    return trespass(result, geopandas.GeoSeries([built], crs=nodes.crs)) > 0


@pytest.mark.parametrize("crack", [0, 1e-9, 0.01])
@pytest.mark.parametrize("angle", [0, 33])
def test_only_walled_in_flows_use_a_seam(angle, crack):
    nodes = nodes_of({**BLOCK, "w": box(0, 10 + crack, 10, 50 - crack)})
    nodes.geometry = nodes.rotate(angle, origin=(0, 0)).translate(5e5, 5e6)
    flows = all_pairs(BLOCK)
    result = checked(flows, nodes, footprint="polygon")
    assert set(statuses(result)) == {"routed"}
    walled_in = (flows["origin"] == "c").to_numpy()
    assert on_seams(result, nodes).tolist() == walled_in.tolist()
    assert "for lack of another way: 2 flows" in notes(result)
    assert 0 in result.bundles["squeeze"].iloc[list(result.report.squeezed)].tolist()


def test_buildings_with_no_open_side_are_reached_along_seams():
    cells = {
        f"{i}{j}": box(10 * i, 10 * j, 10 * i + 10, 10 * j + 10) for i in range(5) for j in range(4)
    }
    result = checked(all_pairs(cells), nodes_of(cells), footprint="polygon")
    assert set(statuses(result)) == {"routed"}


def test_neighbours_meet_in_the_street_each_flow_in_its_own_lane():
    nodes = nodes_of(BLOCK)
    there, back = checked(flows_of("sw", "ws"), nodes, footprint="polygon").flows.geometry
    assert there.distance(back) > 0.5
    assert there.bounds[0] < 0


def test_a_flow_takes_a_seam_on_its_way_rather_than_the_shortest():
    thin_west = {"w": box(0, 10, 6, 50), "x": box(-50, 25, -40, 35), "y": box(100, 25, 110, 35)}
    result = checked(flows_of("cx", "cy"), nodes_of(BLOCK | thin_west), footprint="polygon")
    west, east = result.flows.bounds.to_dict("records")
    assert west["maxx"] <= 35
    assert east["minx"] >= 25


def test_a_flow_between_neighbours_keeps_off_a_third_that_comes_between_their_fronts():
    wedge = shapely.Polygon([(10, 0), (20, 10), (0, 10)])
    left, right = box(-10, 0, 10, 10) - wedge, box(10, 0, 30, 10) - wedge
    nodes = nodes_of({"l": left, "r": right, "w": wedge})
    result = checked(flows_of("lr", "lw"), nodes, footprint="polygon", width=0.2)
    assert result.flows.geometry[0].distance(wedge) > 0.1
    assert not result.flows.geometry[1].intersects(right.boundary)


def test_a_courtyard_that_is_closed_only_at_corners():
    corners = {"s": box(10, 0, 50, 10), "n": box(10, 50, 50, 60)}
    result = checked(flows_of("cx", "yc"), nodes_of({**BLOCK, **corners}), footprint="polygon")
    assert statuses(result) == ["routed", "routed"]


def test_a_building_in_the_hole_of_another_is_unreachable_with_the_reason():
    ring = box(0, 0, 60, 60) - box(10, 10, 50, 50)
    nodes = nodes_of({"r": ring, "c": BLOCK["c"], "x": BLOCK["x"]})
    result = checked(flows_of("cx", "cr", "rx"), nodes, footprint="polygon")
    assert statuses(result) == ["unreachable", "routed", "routed"]
    assert "another footprint surrounds an end: 1 flow ('c' to 'x')" in notes(result)


def test_touching_buildings_in_degrees():
    nodes = nodes_of(BLOCK)
    nodes.geometry = nodes.translate(5e5, 5e6)
    result = checked(all_pairs(BLOCK), nodes.to_crs(4326))
    assert result.report.footprint == "polygon"
    assert "another way: 2 flows" in notes(result)


def test_prague(shared_data):
    nodes = geopandas.read_file(shared_data / "prague-buildings" / "nodes.gpkg")[["geometry"]]
    nodes["id"] = range(len(nodes))
    others = np.random.default_rng(0).integers(1, len(nodes), 2 * len(nodes))
    origins = np.tile(nodes["id"], 2)
    flows = flows_of(*zip(origins, (origins + others) % len(nodes), strict=True))
    result = checked(flows, nodes)
    assert result.report.footprint == "polygon"
    assert result.report.status == {"routed": len(flows)}
    assert result.nodes.symmetric_difference(nodes).area.max() < 1
    straight = shapely.distance(*(nodes.centroid[flows[end]].to_numpy() for end in flows))
    assert (result.flows.length / straight)[on_seams(result, nodes)].max() < 2.5
    assert f"another way: {on_seams(result, nodes).sum()} flows" in notes(result)


def test_the_order_of_flows_and_buildings_changes_nothing():
    flows, nodes = all_pairs(BLOCK), nodes_of(BLOCK)
    first = checked(flows, nodes, footprint="polygon").flows.geometry.array
    second = checked(flows[::-1], nodes[::-1], footprint="polygon").flows.geometry.array
    assert shapely.equals_exact(first, second[::-1], 1e-9).all()
