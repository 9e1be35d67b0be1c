"""Flows as coordinates, as lines and as a matrix."""

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely

from geobundle import InputError
from geobundle._inputs.read import read_network

TRIPS = [[1.0, 2.0, 3.0, 4.0], [3.0, 4.0, 5.0, 6.0]]
NODES = pd.DataFrame({"id": ["01", "TO", "NA"], "x": [0, 1e3, 2e3], "y": 0})


def positions(network):
    return network.nodes.get_coordinates().to_numpy()[network.ends].reshape(-1, 4).tolist()


def lines(*wkt, crs=3857, **columns):
    return geopandas.GeoDataFrame(columns, geometry=shapely.from_wkt(wkt), crs=crs)


@pytest.mark.parametrize(
    ("names", "crs"),
    [
        ("origin_lon origin_lat dest_lon dest_lat", "EPSG:4326"),
        ("pickup_longitude pickup_latitude dropoff_longitude dropoff_latitude", "EPSG:4326"),
        ("startStationLng startStationLat endStationLng endStationLat", "EPSG:4326"),
        ("lon1 lat1 lon2 lat2", "EPSG:4326"),
        ("x0 y0 x1 y1", None),
        ("ox oy dx dy", None),
        ("X_FROM Y_FROM X_TO Y_TO", None),
    ],
)
def test_coordinates(names, crs):
    network = read_network(pd.DataFrame(TRIPS, columns=names.split()).iloc[:, ::-1])
    assert (positions(network), len(network.nodes), network.nodes.crs) == (TRIPS, 3, crs)


def test_coordinates_named_by_the_caller():
    flows = pd.DataFrame(TRIPS, columns=list("pqrs"))
    assert positions(read_network(flows, origin=("p", "q"), destination="r,s")) == TRIPS


def test_a_missing_coordinate_leaves_that_end_without_a_node():
    flows = pd.DataFrame([*TRIPS, [1, 2, np.nan, 9]], columns=["x1", "y1", "x2", "y2"])
    assert read_network(flows).ends.tolist() == [[0, 1], [1, 2], [0, -1]]


def test_labels_are_ids_if_each_has_one_position_and_names_otherwise():
    flows = pd.DataFrame(TRIPS, columns=["x1", "y1", "x2", "y2"])
    network = read_network(flows.assign(origin=["a", "b"], destination=["b", "c"]))
    assert network.node_ids.tolist() == ["a", "b", "c"]
    network = read_network(flows.assign(origin=["a", "b"], destination=["b", "a"]))
    assert positions(network) == TRIPS
    assert network.nodes[network.name_column].tolist() == ["a", "b", "a"]


def test_the_ends_of_lines_become_nodes():
    flows = lines(
        "LINESTRING Z (0 0 1, 5 9 1, 7 7 1, 10 0 1)",
        "MULTILINESTRING ((5 5, 0 0), (10 0, 5 5))",
        "MULTILINESTRING ((170 0, 180 0), (-180 0, -170 0))",
        "LINESTRING EMPTY",
        None,
    )
    network = read_network(flows)
    assert network.ends.tolist() == [[0, 1], [1, 0], [2, 3], [-1, -1], [-1, -1]]
    assert network.nodes.geometry.x.tolist() == [0, 10, 170, -170]
    assert network.nodes.crs == flows.crs


def test_lines_as_wkt_in_a_csv(tmp_path):
    (tmp_path / "flows.csv").write_text('n,WKT\n1,"LINESTRING (1 2, 3 4)"\n')
    assert positions(read_network(tmp_path / "flows.csv")) == TRIPS[:1]


def test_a_polygon_among_the_lines_is_named():
    with pytest.raises(InputError, match="row 1 of flows is a Polygon"):
        read_network(lines("LINESTRING (0 0, 1 1)", "POLYGON ((0 0, 1 0, 1 1, 0 0))"))


def test_lines_find_their_nodes_by_position_in_any_crs():
    zones = geopandas.GeoDataFrame(geometry=shapely.box([0, 2], 0, [1, 3], 1), crs=4326)
    flows = lines("LINESTRING (2.5 0.5, 0.2 0.9)", "LINESTRING (0.5 0.5, 9 9)", crs=4326)
    assert read_network(flows.to_crs(3857), zones).ends.tolist() == [[1, 0], [0, -1]]
    with pytest.raises(InputError, match="most of its ends are not at any node"):
        read_network(flows.translate(50), zones)


def test_ids_win_over_the_lines_when_there_are_nodes():
    flows = lines("LINESTRING (0 0, 1000 0)", origin=["NA"], destination=["01"])
    assert read_network(flows, NODES).ends.tolist() == [[2, 0]]


@pytest.mark.parametrize(
    "text",
    [
        ",01,TO,NA\n01,0,5,\nTO,7,0,0\nNA,-,2,3\n",
        "01,TO,NA\n01,0,5,0\nTO,7,0,0\nNA,0,2,3\n",
        "Trips\norigin,1,TO,NA\n1,0,5,0\nTO,7,0,0\nNA,0,2,3\n",
        "id,name,01,TO,NA\n01,One,0,5,0\nTO,Tonga,7,0,0\nNA,Namibia,0,2,3\n",
        ";01;TO;NA;Total\n01;0;5;0;5\nTO;7;0;0;7\nNA;0;2;3;5\nTotal;7;7;3;17\n",
    ],
)
def test_matrix_file(tmp_path, text):
    (tmp_path / "od.csv").write_text(text)
    network = read_network(tmp_path / "od.csv", NODES)
    assert network.ends.tolist() == [[0, 1], [1, 0], [2, 1], [2, 2]]
    assert network.flows[network.weight_column].tolist() == network.weights.tolist() == [5, 7, 2, 3]


def test_matrix_frame():
    trips = pd.crosstab(pd.Series(["01", "TO", "TO"]), pd.Series(["TO", "01", "01"]), margins=True)
    network = read_network(trips, NODES, weight="trips")
    assert network.flows.to_dict("list") == {
        "origin": ["01", "TO"],
        "destination": ["TO", "01"],
        "trips": [1, 2],
    }


def test_matrix_from_a_pivot_with_two_levels_of_columns():
    flows = pd.DataFrame({"o": ["01", "TO"], "d": ["TO", "01"], "n": [1, 2]})
    assert read_network(flows.pivot(index="o", columns="d"), NODES).weights.tolist() == [1, 2]


def test_a_negative_cell_is_named_by_its_ends():
    matrix = pd.DataFrame([[0, 1], [-4, 0]], index=["01", "TO"], columns=["01", "TO"])
    with pytest.raises(InputError, match="-4 from 'TO' to '01'"):
        read_network(matrix, NODES)
