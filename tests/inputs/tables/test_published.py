"""Long and wide tables as they are published: rows to pick, periods, marks, signs and totals."""

import numpy as np
import pandas as pd
import pytest

import geobundle
from geobundle import InputError
from geobundle._inputs.read import read_network
from tests.inputs.tables.test_join import NODES, flows_with, nodes_with

YEARS = 'from,to,year,kind,n\na,b,2020,x,1\na,b,2021,x,2\nb,c,2021,"y, z",3\nc,a,2022,x,oops\n'
WIDE = "from,to,flow_2019,flow_2020,stock_2019,stock_2020\na,b,1,2,7,7\nb,c,0,(X),8,8\n"


@pytest.fixture
def saved(tmp_path):
    def saved(text):
        (tmp_path / "flows.csv").write_text(text, encoding="utf-8")
        return tmp_path / "flows.csv"

    return saved


@pytest.mark.parametrize(
    ("where", "weights"),
    [
        ({"year": 2021}, [2, 3]),
        ({"Year": [2020, "2021"], "kind": "X"}, [1, 2]),
        ("year=2020,2021", [1, 2, 3]),
        (["year=2020", "year=2021"], [1, 2, 3]),
        (["year!=2022", "kind=y, z"], [3]),
    ],
)
def test_where(saved, where, weights):
    assert geobundle.read_flows(saved(YEARS), where=where, weight="n")["n"].tolist() == weights


@pytest.mark.parametrize(
    ("where", "message"),
    [
        ({"year": 1999}, "no value '1999'; it has '2020', '2021', '2022'"),
        ({"month": 1}, "where: .* has no column 'month'"),
        ({"year": 2020, "kind": "y, z"}, "no row in which year is 2020 and kind is 'y, z'"),
        ("year > 2020", "COLUMN=VALUE"),
        ("year>=2020", "COLUMN=VALUE"),
        (len, "COLUMN=VALUE"),
        ("year=1+1", "no value '1\\+1'"),
        ({"kind": "x"}, "'oops' on line 5"),
    ],
)
def test_bad_where(saved, where, message):
    with pytest.raises(InputError, match=message):
        geobundle.read_flows(saved(YEARS), where=where, weight="n")


def test_where_leaves_the_callers_frame_and_its_index():
    flows = flows_with(["a", "b"], ["b", "c"], day=pd.to_datetime(["2020-01-01", "2020-01-02"]))
    assert geobundle.read_flows(flows, where={"day": "2020-01-02"}).index.tolist() == [1]
    assert (len(flows), flows.attrs) == (2, {})


def test_the_name_that_periods_share_makes_a_series(saved):
    network = read_network(saved(WIDE), NODES, weight="flow")
    assert (network.by, network.flows["period"].tolist()) == ("period", [2019, 2020, 2020])
    np.testing.assert_array_equal(network.weights, [1, 2, np.nan])
    assert "'(X)', leave 1 row" in " ".join(network.notes)


def test_one_period_makes_one_map(saved):
    assert read_network(saved(WIDE), NODES, weight="stock_2020").by is None
    flows = geobundle.read_flows(saved(WIDE), weight="stock", where={"year": 2020})
    network = read_network(flows, NODES)
    assert (network.by, network.weights.tolist(), network.flows.attrs) == (None, [7, 8], {})


def test_two_measures_are_not_guessed_between(saved):
    network = read_network(saved(WIDE), NODES)
    assert (network.weights, len(network.flows)) == (None, 2)
    assert "each period of 'flow', 'stock'" in " ".join(network.notes)


@pytest.mark.parametrize(
    ("heads", "periods"),
    [
        ("2019,2020", [2019, 2020]),
        ("Y2019,Y2020", [2019, 2020]),
        ("2019 [YR2019],2020 [YR2020]", [2019, 2020]),
        ("1990-1995,1995-2000", ["1990-1995", "1995-2000"]),
        ("2020Q4,2021Q1", ["2020Q4", "2021Q1"]),
        ("2020-12,2021-01", ["2020-12", "2021-01"]),
        ("March,April", ["March", "April"]),
    ],
)
def test_periods(saved, heads, periods):
    path = saved(f"from,to,{heads}\na,b,4,5\n")
    for flows in (path, geobundle.read_flows(path)):
        network = read_network(flows, NODES)
        assert network.flows[network.by].sort_values().tolist() == periods
        assert network.weights.tolist() == [4, 5]


def test_a_period_can_still_be_named_after_reading(saved):
    flows = geobundle.read_flows(saved("from,to,2019,2020\na,b,4,5\n"))
    assert read_network(flows, NODES, weight="2020").weights.tolist() == [5]


def test_columns_named_for_reading_need_no_naming_again(saved):
    flows = geobundle.read_flows(saved("p,origin,n\nb,a,4\n"), origin="p", destination="origin")
    assert flows.columns.tolist() == ["origin", "destination", "p", "origin_input", "n"]
    assert read_network(flows, NODES).ends.tolist() == [[1, 0]]


def test_an_ambiguous_number_stays_ambiguous_after_reading(saved):
    flows = geobundle.read_flows(saved("from;to;n\na;b;1.234\n"))
    with pytest.raises(InputError, match="ambiguous"):
        read_network(flows, NODES, weight="n")


@pytest.mark.parametrize("mark", ["-1", "-999", ":", ": c", "..", "(X)", "(D)", "[c]", "*", "<5"])
def test_suppression_marks(saved, mark):
    network = read_network(saved(f"from,to,n\na,b,12²\nb,c,{mark}\n"), NODES, weight="n")
    np.testing.assert_array_equal(network.weights, [12, np.nan])
    assert f"marked {mark!r}" in " ".join(network.notes)


@pytest.mark.parametrize(("name", "weights"), [("net", [5, -1]), ("n", [-5, -1])])
def test_minus_one_among_signed_weights_is_a_weight(name, weights):
    flows = flows_with(["a", "b"], ["b", "c"], **{name: weights})
    network = read_network(flows, NODES, weight=name, signed=True)
    assert (network.weights.tolist(), network.ends[1].tolist()) == ([5, 1], [2, 1])


def test_a_net_flow_that_is_given_both_ways_counts_once():
    matrix = pd.DataFrame([[0, 30, -4], [-30, 0, 0], [4, 0, 0]], list("abc"), list("abc"))
    result = geobundle.bundle(matrix, NODES.assign(y=[0, 900, 0]), direction="net")
    assert sorted(result.flows["drawn_weight"].dropna()) == [4, 30]
    assert result.nodes["total_out"].tolist() == [30, 0, 4]


@pytest.mark.parametrize(
    ("total", "weights", "names"),
    [("Total", [50, 50], ["", ""]), ("99", [7, 11], ["", ""]), ("96", [8, 20], ["a total"] * 2)],
)
def test_totals_count_towards_no_node(total, weights, names):
    flows = flows_with(
        list("aabbaba"),
        [*"bcac", total, total, "X"],
        n=[3, 4, 5, 6, *weights, 2],
        note=[*[""] * 4, *names, ""],
    )
    with pytest.warns(geobundle.GeobundleWarning, match=f"'X' 2; .*totals, not places: '{total}'"):
        result = geobundle.bundle(flows, NODES.assign(y=[0, 900, 0]), weight="n")
    assert result.nodes["total_out"].tolist() == [7, 11, 0]
    assert result.report.share_drawn == pytest.approx(0.9)


@pytest.mark.parametrize(
    "names",
    [
        ("h_geocode", "w_geocode"),
        ("Usual residence", "Place of work"),
        ("Previous residence", "Current residence"),
        ("Residence 1 year ago", "Residence"),
        ("Country of birth", "Country of residence"),
        ("Country of Origin", "Country of Asylum"),
        ("city1", "city2"),
        ("y1_statefips", "y2_statefips"),
    ],
)
def test_names_that_offices_use(names):
    flows = pd.DataFrame({names[1]: ["c"], names[0]: ["a"], "n1": 1, "n2": 2})
    assert read_network(flows, NODES).ends.tolist() == [[0, 2]]


def test_of_rival_columns_those_that_the_nodes_know_are_taken():
    flows = pd.DataFrame({"from_region": "N", "to_region": "S", "from_town": ["c"], "to_town": "a"})
    assert read_network(flows, NODES).ends.tolist() == [[2, 0]]


@pytest.mark.parametrize("ids", [["01001", "01051"], ["1-1", "1-51"], ["10001", "10051"]])
def test_an_id_in_parts_is_spelled_as_the_nodes_have_it(ids):
    flows = pd.DataFrame({"p": [1], "q": 51, "r": 1, "s": 1})
    network = read_network(flows, nodes_with(id=ids), origin="p,q", destination="r,s")
    assert network.ends.tolist() == [[1, 0]]


def test_what_describes_the_origin_is_no_obvious_weight():
    flows = flows_with(["a", "b"] * 20, "c", total=[5, 9] * 20)
    assert read_network(flows, NODES).notes == ()


@pytest.mark.parametrize("ends", [("a", "b"), (1, 2), ("1", "2")])
def test_headings_that_are_nodes_are_a_first_row(saved, ends):
    nodes = nodes_with(id=list("abcd"))
    network = read_network(saved("a,b\nc,d\n"), nodes, origin=ends[0], destination=ends[1])
    assert network.ends.tolist() == [[0, 1], [2, 3]]


def test_columns_with_a_header_may_be_given_by_number(saved):
    network = read_network(saved("p,q,r\na,b,5\n"), NODES, origin=2, destination="1", weight=3)
    assert (network.ends.tolist(), network.weights.tolist()) == ([[1, 0]], [5])


def test_one_countys_moves_among_its_totals(saved):
    rows = [
        "96,0,Total",
        "97,1,Total in state",
        "1,1,Stayers",
        "1,51,Elmore",
        "58,0,Other",
        "59,0,Far",
    ]
    text = "y1_statefips,y1_countyfips,y2_statefips,y2_countyfips,y2_name\n1,1," + "\n1,1,".join(
        rows
    )
    network = read_network(saved(text), nodes_with(id=["01001", "01051"]))
    assert network.ends.tolist() == [[-1, -1], [-1, -1], [0, 0], [0, 1], [-1, -1], [-1, -1]]


def test_codes_are_not_coordinates_even_without_nodes():
    flows = pd.DataFrame({"st1": ["71"], "county1": "001", "st2": "71", "county2": "051"})
    with pytest.raises(InputError, match="does not say where they are"):
        read_network(flows, origin="st1,county1", destination="st2,county2")


@pytest.mark.parametrize(
    ("columns", "hinted"),
    [
        ({"year": 2020, "heads": 5}, "'heads'"),
        ({"km": 3.5, "Passengers": 5}, "'Passengers'"),
        ({"km": 3.5, "minutes": 5}, None),
        ({"year": 2020, "route_id": 5}, None),
    ],
)
def test_an_obvious_weight_is_pointed_out(columns, hinted):
    notes = read_network(flows_with(["a"], ["b"], **columns), NODES).notes
    assert [note.split("; ")[1].split()[0] for note in notes] == [hinted] * bool(hinted)
