"""Nodes as they are published: repeated ids, several layers, groups, coordinates and names."""

import geopandas
import pandas as pd
import pytest
import shapely

import geobundle
from geobundle import InputError
from geobundle._inputs.read import read_network
from tests.inputs.tables.test_join import NODES, flows_with, nodes_with


def zones(ids):
    boxes = [shapely.box(2 * i, 0, 2 * i + 1, 1) for i in range(len(ids))]
    return geopandas.GeoDataFrame({"id": ids}, geometry=boxes, crs=3857)


def xs(network):
    return network.nodes.geometry.x.to_numpy()[network.ends].tolist()


@pytest.mark.parametrize("layer", [zones, lambda ids: nodes_with(id=ids)])
def test_a_repeated_id_that_no_flow_uses_is_no_matter(layer):
    network = read_network(flows_with(["a"], ["b"]), layer(["-99", "a", "-99", "b"]))
    assert (network.ends.tolist(), len(set(network.node_ids))) == ([[1, 3]], 4)


def test_polygons_that_share_an_id_are_one_zone():
    network = read_network(flows_with(["a"], ["c"]), zones(["a", "b", "a", "c"]))
    assert (network.nodes.area.tolist(), network.ends.tolist()) == ([2, 1, 1], [[0, 2]])


def test_a_point_that_is_listed_twice_is_one_node():
    network = read_network(flows_with(["a"], ["c"]), pd.concat([NODES, NODES]))
    assert xs(network) == [[0, 2000]]


def test_layers_may_differ_in_their_id_column_and_crs():
    homes = pd.DataFrame({"id": ["a"], "lon": [0.0], "lat": [0.0]})
    schools = geopandas.GeoDataFrame(
        {"ref": ["s"], "name": "School"}, geometry=[shapely.Point(111319.49, 0)], crs=3857
    )
    network = read_network(flows_with(["a"], ["s"]), [homes, schools])
    assert xs(network)[0] == pytest.approx([0, 1])
    assert network.nodes[network.name_column].tolist() == ["a", "School"]


def test_of_two_layers_with_the_same_ids_the_first_holds_the_origins():
    first = nodes_with(id=[1, 2])
    network = read_network(flows_with([1, 2], [1, 1]), [first, first.assign(x=[7, 8])])
    assert xs(network) == [[0, 7], [1000, 7]]
    assert len(set(network.node_ids)) == 4


def test_a_place_in_both_layers_is_one_node():
    network = read_network(flows_with(["a", "b"], ["b", "c"]), [NODES[:2], NODES[1:]])
    assert (network.node_ids.tolist(), network.ends.tolist()) == (list("abc"), [[0, 1], [1, 2]])


@pytest.mark.parametrize(
    ("layers", "message"),
    [
        ([], "empty list"),
        ([NODES, zones(["d"])], "one has a CRS"),
        ([NODES[1:], NODES.assign(x=5)], "'b' stand for different places"),
        ([NODES[:1], NODES[2:]], "no destination is in"),
    ],
)
def test_unusable_layers(layers, message):
    with pytest.raises(InputError, match=message):
        read_network(flows_with(["a"], ["b"]), layers)


def test_no_destination_among_the_nodes_is_an_error():
    with pytest.raises(InputError, match=r"no destination is in column 'id'.*'Y', 'X'"):
        read_network(flows_with(list("abc"), list("XXY"), n=[1, 1, 9]), NODES, weight="n")


def test_a_group_is_one_node_in_the_middle_of_its_traffic():
    nodes = geobundle.read_nodes(NODES.assign(town=["T (x)", "T (x)", "U (x)"]), group="town")
    network = read_network(flows_with(["a", "b"], ["c", "c"], n=[1, 3]), nodes, weight="n")
    assert xs(network) == [[750, 2000]] * 2
    assert network.nodes[network.name_column].tolist() == ["T", "U"]


def test_the_flows_of_a_group_are_summed_unless_the_table_repeats_pairs():
    nodes = geobundle.read_nodes(NODES.assign(town=list("TTU")), group="town")
    flows = pd.DataFrame({"from": ["a", "b", "a"], "to": "c", "year": [1, 1, 2], "n": [2, 3, 9]})

    def lanes(rows, **options):
        return geobundle.bundle(rows, nodes, weight="n", **options).report.status["routed"]

    summed = geobundle.bundle(flows[:2], nodes, weight="n")
    assert summed.flows["drawn_weight"].dropna().tolist() == [5]
    assert (lanes(flows[:2], repeats="keep"), lanes(flows, by="year")) == (2, 2)
    with pytest.warns(geobundle.GeobundleWarning, match="several rows"):
        assert lanes(flows) == 3


def test_a_group_of_zones_is_their_union():
    nodes = geobundle.read_nodes(zones(list("abc")).assign(town=list("TTU")), group="town")
    assert read_network(flows_with(["a"], ["c"]), nodes).nodes.area.tolist() == [2, 1]


@pytest.mark.parametrize(
    ("names", "coordinates", "crs"),
    [
        (("INTPTLONG", "INTPTLAT"), None, "EPSG:4326"),
        (("ptlng", "centlat"), "centlat,ptlng", "EPSG:4326"),
        (("E", "N"), ("E", "N"), None),
    ],
)
def test_coordinates(names, coordinates, crs):
    nodes = geobundle.read_nodes(pd.DataFrame([[4, 50]], columns=names), coordinates=coordinates)
    assert (nodes.geometry.tolist(), nodes.crs) == ([shapely.Point(4, 50)], crs)


def test_one_column_is_no_pair_of_coordinates():
    with pytest.raises(InputError, match="two columns"):
        geobundle.read_nodes(NODES, coordinates="x")


def test_node_ids_in_two_columns():
    nodes = nodes_with(STATEFP=[1, 1], COUNTYFP=[1, 51])
    network = read_network(flows_with(["01051"], ["01001"]), nodes, node_id="STATEFP,COUNTYFP")
    assert network.ends.tolist() == [[1, 0]]


@pytest.mark.parametrize(
    ("columns", "labels"),
    [
        ({}, ["", "", ""]),
        ({"s_land": "X", "e_land": "X"}, ["", "", ""]),
        ({"driver1": ["p", "q"], "driver2": ["r", "s"]}, ["", "", ""]),
        ({"s_city": ["p", "q"], "e_City": ["q", "r"]}, ["p", "q", "r"]),
        (
            {"from": [7, 8], "to": [8, 9], "from_name": ["p", "q"], "to_name": ["q", "r"]},
            list("pqr"),
        ),
    ],
)
def test_labels_are_names_from_beside_the_coordinates_or_nothing(columns, labels):
    flows = pd.DataFrame({"s_lon": [1, 2], "s_lat": 0, "e_lon": [2, 3], "e_lat": 0, **columns})
    network = read_network(flows)
    assert network.nodes[network.name_column or "id"].tolist() == labels


def names(network):
    return network.nodes[network.name_column].to_numpy()[network.ends].tolist()


@pytest.mark.parametrize(
    "nodes", [None, "countries", geobundle.places("countries")], ids=["found", "named", "given"]
)
def test_countries_need_no_nodes(nodes):
    flows = flows_with(["Ivory Coast", "Malta", "Malta"], ["France", "Singapore", "World"])
    network = read_network(flows, nodes)
    codes = network.nodes["id"].to_numpy()
    assert codes[network.ends[:2]].tolist() == [["CIV", "FRA"], ["MLT", "SGP"]]
    assert (network.ends[2].tolist(), network.totals[2].tolist()) == ([-1, -1], [False, True])


def test_of_regions_and_countries_the_known_places_are_read():
    flows = pd.DataFrame(
        {"region_from": "North", "region_to": "South", "land_from": ["Norway"], "land_to": "Chile"}
    )
    assert names(read_network(flows)) == [["Norway", "Chile"]]


def test_a_matrix_of_one_column_of_countries():
    network = read_network(pd.DataFrame({"Destination": ["Jordan", "Iraq"], "Syria": [5, 2]}))
    assert network.node_ids[network.ends].tolist() == [["SYR", "JOR"], ["SYR", "IRQ"]]


@pytest.mark.parametrize("node_id", [None, "id"])
def test_a_country_with_a_stand_in_for_its_code_is_found_by_its_name(node_id):
    layer = zones(["-99", "DEU", "-99", "ITA"]).assign(
        name=["Norway", "Germany", "France", "Italy"]
    )
    network = read_network(flows_with(["FRA", "DEU"], ["DEU", "ITA"]), layer, node_id=node_id)
    assert names(network) == [["France", "Germany"], ["Germany", "Italy"]]
    assert (network.node_ids[2], network.nodes.area.tolist()) == ("FRA", [1] * 4)


def test_codes_join_a_layer_that_has_only_names():
    layer = zones(["Germany", "Côte d'Ivoire", "Italy"]).rename(columns={"id": "name"})
    assert read_network(flows_with(["CIV", "ITA"], ["DEU", "DEU"]), layer).ends.tolist() == [
        [1, 0],
        [2, 0],
    ]


def test_a_stray_id_is_not_joined_to_another_column_by_chance():
    nodes = nodes_with(id=[1, 2, 3], iata=["AAA", "BBB", "none"])
    assert read_network(flows_with([1, 2], [2, "none"]), nodes).ends.tolist() == [[0, 1], [1, -1]]
