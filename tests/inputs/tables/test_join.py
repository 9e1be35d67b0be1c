"""Finding the columns, joining the ids and reading the weights."""

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely

from geobundle import InputError
from geobundle._inputs.read import read_network


def nodes_with(**columns):
    count = len(next(iter(columns.values())))
    return pd.DataFrame({**columns, "x": np.arange(count) * 1e3, "y": 0.0})


def flows_with(origin, destination, **columns):
    return pd.DataFrame({"origin": origin, "destination": destination, **columns})


NODES = nodes_with(id=["a", "b", "c"])


@pytest.mark.parametrize(
    "names",
    [
        ("origin", "dest"),
        ("From", "To"),
        ("source", "target"),
        (" ORIGIN_ID", "Destination ID"),
        ("o", "d"),
        ("geo_code1", "geo_code2"),
        ("start_station_id", "end_station_id"),
        ("Origin airport", "Destination airport"),
    ],
)
def test_usual_names(names):
    flows = pd.DataFrame({names[1]: ["c"], "start_time": ["9:00"], names[0]: ["a"]})
    assert read_network(flows, NODES).ends.tolist() == [[0, 2]]


def test_an_ambiguous_table_lists_the_candidates():
    flows = flows_with(["a"], ["b"], source=["c"])
    with pytest.raises(InputError, match=r"'origin', 'source'.*--origin"):
        read_network(flows, NODES)
    assert read_network(flows, NODES, origin="Source").ends.tolist() == [[2, 1]]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"weight": "trips"}, "weight: flows has no column 'trips'.*'origin', 'destination'"),
        ({"node_id": "key"}, "node_id: nodes has no column 'key'"),
        ({"origin": "destination"}, "cannot be both"),
        ({"weight": [1]}, "must be a column name"),
        ({"flows_layer": "x"}, "frame, not a file"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises(InputError, match=message):
        read_network(flows_with(["a"], ["b"]), NODES, **options)


@pytest.mark.parametrize(
    ("flows", "nodes", "message"),
    [
        (flows_with([], []), NODES, "no flows"),
        (flows_with(["a"], ["b"]), NODES[:0], "no nodes"),
        (flows_with(["a"], ["b"]), None, "does not say where they are"),
        (flows_with([None], [None]), NODES, "all empty"),
        (pd.DataFrame({"p": ["a"], "q": ["b"]}), NODES, "origin.*'p', 'q'"),
        (flows_with(["a"], ["b"]), NODES[["id"]], "no geometry and no coordinates"),
        ([("a", "b")], NODES, "not list"),
        ("absent.csv", NODES, "no file absent.csv"),
    ],
)
def test_unusable_tables(flows, nodes, message):
    with pytest.raises(InputError, match=message):
        read_network(flows, nodes)


@pytest.mark.parametrize(
    ("node_ids", "origin"),
    [
        ([5, 6, 7], 6.0),
        ([5.0, 6.0, 7.0], 6),
        (["05", "06", "07"], 6),
        ([5, 6, 7], "06"),
        (["5", "6", "7"], "6.0"),
        (["06", "6", "7"], 6),
        (["0E0", "0E8", "0"], "0E8"),
        (["1.1", "1.10", "2"], "1.10"),
        (["x", "ab", "AB"], "ab"),
        (["x", "São Paulo", "y"], " SA\u0303O  PAULO"),
        ([2**60, 2**60 + 1, 3], 2**60 + 1),
    ],
)
def test_ids_join_across_spellings(node_ids, origin):
    network = read_network(flows_with([origin], [node_ids[0]]), nodes_with(id=node_ids))
    assert network.ends.tolist() == [[1, 0]]


def test_a_code_in_exponent_form_is_not_a_number():
    network = read_network(flows_with(["0E8", "a"], ["b", "b"]), nodes_with(id=["0", "a", "b"]))
    assert network.ends.tolist() == [[-1, 2], [1, 2]]


def test_a_number_that_fits_two_ids_is_an_error():
    with pytest.raises(InputError, match=r"'6'.*'06', '006'"):
        read_network(flows_with([6], [7]), nodes_with(id=["06", "006", "7"]))


def test_repeated_node_ids_are_listed():
    with pytest.raises(InputError, match="repeats 'a', 'b'"):
        read_network(flows_with(["a"], ["b"]), nodes_with(id=["a", "b", "c", "a", "b"]))


def test_mostly_unknown_ids_show_both_sides():
    with pytest.raises(InputError, match="flows have 'X', 'Y', 'Z'; the nodes have 'a', 'b', 'c'"):
        read_network(flows_with(["X", "Z"], ["Y", "a"]), NODES)


def test_unknown_empty_and_repeated_rows_are_all_kept():
    network = read_network(flows_with(["a", "a", "X", None], ["b", "b", "c", "c"]), NODES)
    assert network.ends.tolist() == [[0, 1], [0, 1], [-1, 2], [-1, 2]]
    assert network.end_ids[:, 0].tolist() == ["a", "a", "X", ""]


def test_nodes_without_ids_do_not_match_flows_without_ids():
    nodes = nodes_with(id=["a", None, "b", None])
    network = read_network(flows_with(["a", None], ["b", "b"]), nodes)
    assert network.ends.tolist() == [[0, 2], [-1, 2]]
    assert len(set(network.node_ids)) == 4


@pytest.mark.parametrize(
    ("nodes", "ids", "column"),
    [
        (nodes_with(id=[1, 2, 3], code=["a", "b", "c"]), ["c", "a"], "code"),
        (nodes_with(id=[1, 2, 3], iata=["a", "b", "c"]), ["c", "a"], "iata"),
        (nodes_with(zone=[1, 2, 3]), [3, 1], "zone"),
        (NODES.set_index("id"), ["c", "a"], None),
        (NODES.set_index("id").rename_axis(None), ["c", "a"], None),
        (NODES.drop(columns="id"), [2, 0], None),
    ],
)
def test_the_id_column_is_the_one_that_fits(nodes, ids, column):
    network = read_network(flows_with(ids[:1], ids[1:]), nodes)
    assert (network.ends.tolist(), network.id_column) == ([[2, 0]], column)


def test_id_columns_that_disagree_are_listed():
    with pytest.raises(InputError, match=r"column 'id', column 'code'.*--node-id"):
        read_network(flows_with([1], [2]), nodes_with(id=[1, 2], code=[2, 1]))


def test_numbers_are_not_joined_to_a_column_that_fits_by_chance():
    with pytest.raises(InputError, match="not in column 'id'"):
        read_network(flows_with([1], [2]), nodes_with(id=["a", "b"], floors=[1, 2]))


def test_ids_in_the_index_after_a_groupby():
    counts = flows_with(["a", "a", "b"], ["b", "b", "c"]).groupby(["origin", "destination"]).size()
    network = read_network(counts, NODES, weight="count")
    assert (network.ends.tolist(), network.weights.tolist()) == ([[0, 1], [1, 2]], [2, 1])


@pytest.mark.parametrize("dtype", ["float32", "Int64", "object", "category", "string"])
def test_weights_of_any_type(dtype):
    weights = pd.Series([3, None], dtype="Int64").astype(dtype)
    network = read_network(flows_with(["a"] * 2, ["b"] * 2, n=weights), NODES, weight="n")
    np.testing.assert_array_equal(network.weights, [3, np.nan])


@pytest.mark.parametrize(
    ("weights", "message"),
    [
        ([1, -2], "negative, but column 'n' is -2 on row 'second'"),
        ([1, np.inf], "infinite.* row 'second'"),
        ([1, "many"], "'many' on row 'second'"),
        ([np.nan, np.nan], "has no values"),
        (pd.to_datetime(["2020-01-01", "2020-01-02"]), "must hold numbers"),
    ],
)
def test_bad_weights(weights, message):
    flows = flows_with(["a"] * 2, ["b"] * 2, n=weights).set_axis(["first", "second"])
    with pytest.raises(InputError, match=message):
        read_network(flows, NODES, weight="n")


def test_the_callers_frames_are_untouched():
    flows = flows_with([" a", "B"], ["b", "c"], n=[1.0, 2.0], geometry=["p", "q"]).set_axis([7, 7])
    nodes = NODES.assign(geometry="own")
    before = flows.copy(), nodes.copy()
    network = read_network(flows, nodes, weight="n")
    network.weights[:] = 0
    pd.testing.assert_frame_equal(flows, before[0])
    pd.testing.assert_frame_equal(nodes, before[1])
    pd.testing.assert_frame_equal(network.flows, before[0])
    assert network.nodes["geometry_input"].tolist() == ["own"] * 3


@pytest.mark.parametrize(
    ("columns", "crs"),
    [
        ({"Latitude": [2, 4], "Longitude": [1, 3]}, "EPSG:4326"),
        ({"stop_lon": [1, 3], "stop_lat": ["2,0", "4,0"]}, "EPSG:4326"),
        ({"X": [1, 3], "Y": [2, 4]}, None),
        ({"easting": [1, 3], "northing": [2, 4]}, None),
        ({"WKT": ["POINT (1 2)", "POINT (3 4)"]}, None),
        ({"geometry": shapely.points([(1, 2), (3, 4)])}, None),
    ],
)
def test_node_positions(columns, crs):
    nodes = read_network(flows_with([0], [1]), pd.DataFrame({"id": [0, 1], **columns})).nodes
    assert isinstance(nodes, geopandas.GeoDataFrame)
    assert (nodes.get_coordinates().to_numpy().tolist(), nodes.crs) == ([[1, 2], [3, 4]], crs)


def test_a_node_without_coordinates_has_no_geometry():
    nodes = read_network(flows_with(["a"], ["b"]), NODES.assign(y=[0, None, 0])).nodes
    assert nodes.geometry.isna().tolist() == [False, True, False]


@pytest.mark.parametrize(
    ("folder", "nodes", "rows", "unmatched"),
    [
        ("us-flights-2008", "nodes.csv", 5366, 0),
        ("us-state-migration", "nodes.geojson", 2450, 0),
        ("leeds-commute", "nodes.geojson", 10536, 185),
        ("openflights", "nodes.csv", 37595, 688),
    ],
)
def test_real_data(shared_data, folder, nodes, rows, unmatched):
    network = read_network(shared_data / folder / "flows.csv", shared_data / folder / nodes)
    assert (len(network.flows), (network.ends < 0).any(axis=1).sum()) == (rows, unmatched)


def test_the_sample(sample):
    network = read_network(sample.flows, sample.nodes, weight="count")
    assert (len(network.flows), len(network.nodes), network.ends.min()) == (5366, 305, 0)
