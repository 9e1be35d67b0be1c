"""Matrices as they are published."""

import numpy as np
import pandas as pd
import pytest

import geobundle
from geobundle import InputError
from geobundle._inputs.read import read_network

FLOWS = "A>B 10, A>C 20, B>A 90, B>C 30, C>A 40, C>B 50"
TURNED = "A>B 90, A>C 40, B>A 10, B>C 50, C>A 20, C>B 30"
BODY = "A,,10,20\nB,90,,30\nC,40,50,\n"


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "od.csv").write_text(text, encoding="utf-8")
        return geobundle.read_flows(tmp_path / "od.csv", **options)

    return read


def told(flows):
    return ", ".join(
        sorted(
            f"{o}>{d} {w:g}" for o, d, w in flows[["origin", "destination", "weight"]].to_numpy()
        )
    )


def nodes(*ids):
    return pd.DataFrame({"id": ids, "x": np.arange(len(ids)), "y": 0})


@pytest.mark.parametrize(
    ("head", "right"),
    [
        (",A,B,C", FLOWS),
        ("Origin,A,B,C", FLOWS),
        ("Destination,A,B,C", TURNED),
        ("from/to,A,B,C", FLOWS),
        ("To \\ From,A,B,C", TURNED),
        ("Origin-destination,A,B,C", FLOWS),
        ("Importer,A,B,C", TURNED),
        (",From A,From B,From C", TURNED),
        (",to_A,to_B,to_C", FLOWS),
        (",Origin,,\n,A,B,C", TURNED),
        (",Destination,,\nOrigin,A,B,C", FLOWS),
        ("Destination,Moves,,\n,A,B,C", TURNED),
        ("Current residence,Place of work,,\n,A,B,C", FLOWS),
        ("Place of work,Residence,,\n,A,B,C", TURNED),
        ("Residence,Residence 5 years ago,,\n,A,B,C", TURNED),
        ("destination,A,B,C\norigin,,,", FLOWS),
        ("Destination,Origin,,\n(persons),,,\n,A,B,C", TURNED),
        ("Migration by destination\n,A,B,C", FLOWS),
        ("Destination (across) - Source country (down),A,B,C", FLOWS),
        ("Sending (across) and receiving (down),A,B,C", TURNED),
        ("Destination (columns) / Origin (rows),A,B,C", FLOWS),
        ("Origin → / Destination ↓,A,B,C", TURNED),
        ('"From\n    To",A,B,C', FLOWS),
        ("Origin → Destination,A,B,C", FLOWS),
        ("Rows are destinations and columns are origins\n,A,B,C", TURNED),
        ("Origins in columns\n,A,B,C", TURNED),
        ("Rows may not add up to the destination's total\n,A,B,C", FLOWS),
        ("Moves across borders by origin\n,A,B,C", FLOWS),
        ("Arbeitsort,Wohnort,,\n,A,B,C", TURNED),
        ("Lieu de travail,Lieu de résidence,,\n,A,B,C", TURNED),
        ("Naar,Van,,\n,A,B,C", TURNED),
        ("Destinazione,A,B,C", TURNED),
        (',"A, province of origin","B, province of origin","C, territory of origin"', TURNED),
    ],
)
def test_headings_say_which_way_it_runs(read, head, right):
    text = f"{head}\n{BODY}"
    assert told(read(text)) == right
    assert told(read(text, rows="origins")) == FLOWS
    assert told(read(text, rows="destinations")) == TURNED


@pytest.mark.parametrize(
    "text",
    [
        ",A,B,C,Outflow\nA,,10,20,30\nB,90,,30,120\nC,40,50,,90\nInflow,130,60,50,240",
        ",Land,A,B,C\nLand,240,130,60,50\nA,30,,10,20\nB,120,90,,30\nC,90,40,50,",
        ",A,B,C,Razem\nA,,10,20,30\nB,90,,30,120\nC,40,50,,90\nRazem,130,60,50,",
        ",A,B,C,Total\nA,,10,20,77\nB,90,,30,177\nC,40,50,,177",
        ",A,B,C,Out,In,Saldo\nA,,10,20,30,130,100\nB,90,,30,120,60,-60\nC,40,50,,90,50,-40",
        ",Population,A,B,C\nA,999,-,10,20\nB,888,90,-,30\nC,777,40,50,-",
        ",A*,B [1],C¹\nA,(X),10*,20 p\nB 1/,90²,(X),30 (e)\n.C,40,50,(X)\n* A note\n1/ Another",
        "Title\n\n,A,B,C\nA,,10,20\n,A,B,C\nB,90,,30\nC,40,50,\nSource: the office",
        ",A,B,,C\nA,,10,A,20\nB,90,,B,30\nC,40,50,C,",
        ",A,B\nA,,10\nB,90,\nC,40,50\n\nContinued\n,C\nA,20\nB,30",
        ",A,MOE,B,MOE,C,MOE\nA,,,10,1,20,2\nB,90,3,,,30,4\nC,40,5,50,6,,",
        ",A_est,A_moe,B_est,B_moe,C_est,C_moe\nA,,,10,1,20,2\nB,90,3,,,30,4\nC,40,5,50,6,,",
        ",A,,B,,C,\n,Number,%,Number,%,Number,%\nA,,,10,1,20,2\nB,90,3,,,30,4\nC,40,5,50,6,,",
        ",A,,B,,C,\n,Estimate,MOE,Estimate,MOE,Estimate,MOE\n"
        "A,,,10,+/-1,20,+/-2\nB,90,+/-3,,,30,+/-4\nC,40,+/-5,50,+/-6,,",
        ",,Aa,Bb,Cc\nCode,Name,A,B,C\nA,Ax,,10,20\nB,Bx,90,,30\nC,Cx,40,50,",
        ",,A,B,C\nA,Estimate,,10,20\n,MOE,,1,2\nB,Estimate,90,,30\n,MOE,3,,4\n"
        "C,Estimate,40,50,\n,MOE,5,6,",
        ",,A,B,C\nA,Number,,10,20\nA,%,,33,67\nB,Number,90,,30\nB,%,75,,25\n"
        "C,Number,40,50,\nC,%,44,56,",
        ",A,B,C\nA,,10,20\nMOE,,+/-1,+/-2\nB,90,,30\nMOE,+/-3,,+/-4\nC,40,50,\nMOE,+/-5,+/-6,",
        "Number,A,B,C\n" + BODY + "Per cent,A,B,C\nA,,33,67\nB,75,,25\nC,44,56,",
        ",Number\n,A,B,C\n" + BODY + ",Per cent\n,A,B,C\nA,,33,67\nB,75,,25\nC,44,56,",
        ",A,B,C\n" + BODY + "Net gain,105,-54,-38",
        ",,A,B,C\nTo,A,,90,40\n,B,10,,50\n,C,20,30,",
        ",,A,B,C\n,A,,90,40\nDestination,B,10,,50\n,C,20,30,",
        ",A,,B,,C,,,\n" + ",Estimate,MOE" * 4 + "\nA,,,10,1,20,2,30,1\nB,90,3,,,30,4,120,1\n"
        "C,40,5,50,6,,,90,1",
        ",,A,B,C\nA,Estimate,,10,20\n,MOE,,1,2\nB,Estimate,90,,30\n,MOE,3,,4\n"
        "C,Estimate,40,50,\n,MOE,5,6,\n,Estimate,130,60,50\n,MOE,1,1,1",
        ",A,,B,,C,\n" + ",Estimate,MOE" * 3 + "\nA,,,10,±1,20,±2\nB,90,±3,,,30,±4\n"
        "C,40,±3,50,±6,,\n,130,±5,60,±6,50,±4",
        "Number and share\n,A,B,C\n" + BODY,
        '"Moves from origin to destination"\n"Annual"\n"Persons"\n"Final"\n"Made up"\n'
        '"","A","B","C"\n' + BODY,
        ",A,B,C\nA ......,,10,20\nB . . . .,90,,30\nC ……,40,50,",
        ",,North,,South\n,,A,B,C\nNorth,A,,10,20\n,B,90,,30\nSouth,C,40,50,",
    ],
)
def test_forms(read, text):
    flows = read(text)
    assert (told(flows), list(flows.columns)) == (FLOWS, ["origin", "destination", "weight"])


@pytest.mark.parametrize(
    ("text", "right"),
    [
        ("home,W1,W2\nA,1,2\nB,3,0\nC,5,7", "A>W1 1, A>W2 2, B>W1 3, C>W1 5, C>W2 7"),
        (",B,C,D\nA,5,5,10", "A>B 5, A>C 5, A>D 10"),
        (",B,C,D,World\nA,5,6,10,21", "A>B 5, A>C 6, A>D 10"),
        (",1,2,3\n1,0,4,0\n2,0,0,5\n3,6,0,0", "1>2 4, 2>3 5, 3>1 6"),
        ("Trips,Destination,,\nZone,1,2,3\n1,0,4,0\n2,0,0,5\n3,6,0,0", "1>2 4, 2>3 5, 3>1 6"),
        (",Ohio,Utah\nOhio2,0,4\nUtah,5,0", "Ohio>Utah 4, Utah>Ohio 5"),
        (",W1,W2\nA,1,2\nB,2,4\nC,3,6", "A>W1 1, A>W2 2, B>W1 2, B>W2 4, C>W1 3, C>W2 6"),
        (",A,B,C,Razem\nA,,1,,1\nB,,,3,3\nC,4,,,4\nRazem,4,1,3,", "A>B 1, B>C 3, C>A 4"),
        (",Origin,11,12,13\n,11,0,4,0\n,12,0,0,5\n,13,6,0,0", "11>12 4, 12>13 5, 13>11 6"),
        ("Zone,1,2,3\n1,x,4,5\n2,,x,\n3,6,,x", "1>2 4, 1>3 5, 3>1 6"),
        (
            ",,A,B\nA,Estimate,,\n,MOE,1,1\nB,Estimate,7,\n,MOE,2,2\nC,Estimate,8,9",
            "B>A 7, C>A 8, C>B 9",
        ),
        ("Code,From,A,B,C\nK1,A,x,4,5\nK2,B*,6,x,7", "A>B 4, A>C 5, B>A 6, B>C 7"),
        (",A,B,Sent\nA,,4,4\nB,5,,5", "A>B 4, B>A 5"),
    ],
)
def test_shapes(read, tmp_path, text, right):
    assert told(read(text)) == right
    ids = sorted({end for flow in right.split(", ") for end in flow.split()[0].split(">")})
    assert told(read_network(tmp_path / "od.csv", nodes(*ids)).flows) == right


@pytest.mark.parametrize("seed", range(5))
def test_subtotals_are_found_by_their_sums(seed):
    random = np.random.default_rng(seed)
    places = [f"p{number}" for number in range(9)]
    cells = pd.DataFrame(random.integers(1, 900, (9, 9)), places, places)
    whole = cells
    for _ in range(2):
        east, west = whole.iloc[:4], whole.iloc[4:]
        sums = [
            part.sum().to_frame(name).T
            for part, name in ((whole, "Earth"), (east, "East"), (west, "West"))
        ]
        whole = pd.concat([sums[0], sums[1], east, sums[2], west]).T
    flows = geobundle.read_flows(whole)
    pd.testing.assert_frame_equal(
        flows.pivot(index="origin", columns="destination", values="weight"),
        cells,
        check_names=False,
    )


@pytest.mark.parametrize("ids", [("E1", "E2"), ("Hull", "York")])
def test_of_codes_and_names_those_of_the_nodes_are_read(tmp_path, ids):
    text = ",,Origin,\n,,Hull,York\nDestination,,E1,E2\nHull,E1,-,10\nYork,E2,30,-"
    (tmp_path / "od.csv").write_text(text)
    assert read_network(tmp_path / "od.csv", nodes(*ids)).ends.tolist() == [[1, 0], [0, 1]]


def test_any_cell_settles_the_decimal_mark(read):
    assert told(read(";A;B\nA;x;1.234\nB;2,5;x")) == "A>B 1234, B>A 2.5"


@pytest.mark.parametrize("seed", range(12))
def test_a_plain_matrix_loses_no_cell(read, seed):
    random = np.random.default_rng(seed)
    size = random.integers(3, 9)
    cells = random.integers(0, [6, 900][seed % 2], (size, size)).astype(float)
    cells = cells + cells.T if seed % 3 else cells
    np.fill_diagonal(cells, np.nan)
    ids = [str(n + 1) if seed < 4 else "Place" + "s" * n for n in range(size)]
    flows = read(pd.DataFrame(cells, ids, ids).to_csv(float_format="%g"))
    assert flows["weight"].tolist() == cells[cells > 0].tolist()


def test_a_node_is_never_a_margin():
    matrix = pd.DataFrame([[1, 2, 4], [3, 5, 1], [4, 7, 5]], ["a", "b", "Total"], ["p", "q", "r"])
    assert len(geobundle.read_flows(matrix)) == 6
    assert len(read_network(matrix, nodes("a", "b", "Total", "p", "q", "r")).flows) == 9


def test_suppressed_cells_are_rows_without_a_weight(read):
    flows = read(",A,B,C,Sum of row\nA,x,c,20,33\nB,90,x,-1,120\nC,40,50,x,90")
    assert told(flows) == "A>B nan, A>C 20, B>A 90, B>C nan, C>A 40, C>B 50"


@pytest.mark.parametrize(
    "text",
    [
        "year,origin,A,B\n2020,A,0,1\n2020,B,2,0\n2021,A,0,3\n2021,B,4,0",
        ",2020,,2021,\n,A,B,A,B\nA,0,1,0,3\nB,2,0,4,0",
        ",,A,B\nA,2020,0,1\n,2021,0,3\nB,2020,2,0\n,2021,4,0",
        "Moves in 2020\n,A,B\nA,0,1\nB,2,0\n\nMoves in 2021\n,A,B\nA,0,3\nB,4,0",
        ",2020\n,A,B\nA,0,1\nB,2,0\n,2021\n,A,B\nA,0,3\nB,4,0",
        "2020,A,B\nA,0,1\nB,2,0\n2021,A,B\nA,0,3\nB,4,0",
        ",A,B\n2020\nA,0,1\nB,2,0\n2021\nA,0,3\nB,4,0",
        ",A,,B,\n,2020,2021,2020,2021\nA,0,0,1,3\nB,2,4,0,0",
    ],
)
def test_a_matrix_for_each_year(read, text):
    column = "year" if text.startswith("year") else "period"
    assert told(read(text, where={column: 2021})) == "A>B 3, B>A 4"


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (",A,B,C\nA,,ten,20\nB,90,,30\nC,40,50,", {}, "'ten' on line 2"),
        (",A,B,C\nA,,10,20\nB,ten,,x1\nC,40,50,", {}, "'ten' on line 3"),
        (",A,B,B\nA,,1,2\nB,3,,4", {}, "repeats the columns 'B'"),
        (",A,B\nA,0,0\nB,0,0", {}, "every cell is empty or zero"),
        (",A,B,C\n" + BODY, {"rows": "columns"}, "'origins' or 'destinations'"),
        ("from,to,n\nA,B,1", {"rows": "destinations"}, "has a row for each flow"),
    ],
)
def test_faults(read, text, options, message):
    with pytest.raises(InputError, match=message):
        read(text, **options)


@pytest.mark.parametrize("text", ["p,q,n,m\nA,B,1,2\nB,C,3,4", "from,to,n\n1,2,3\n2,3,1\n3,1,2"])
def test_a_list_of_flows_is_no_matrix(read, text):
    assert list(read(text).columns) == text.partition("\n")[0].split(",")


def test_groups_of_rows_are_all_kept(read):
    text = ",,A,B\nA,Lower school,0,1\n,College,0,3\nB,Lower school,2,0\n,College,4,0"
    assert told(read(text)) == "A>B 1, A>B 3, B>A 2, B>A 4"
    assert told(read(text, where={"column_2": "College"})) == "A>B 3, B>A 4"


def test_settings_above_one_column_are_no_rows(tmp_path):
    (tmp_path / "od.csv").write_text("Units:,Persons\nDate:,2011\nhome,A\nB,90\nC,40")
    assert told(read_network(tmp_path / "od.csv", nodes(*"ABC")).flows) == "B>A 90, C>A 40"


@pytest.mark.parametrize(
    "text", ["No.,Name,1,2\n1,Chad,,4\n2,Peru,5,", ",1,2,Total\n1. Chad,,4,4\n2. Peru,5,,5"]
)
def test_columns_that_go_by_the_rows_numbers(read, text):
    assert told(read(text)) == "Chad>Peru 4, Peru>Chad 5"


def test_a_corner_that_reads_both_ways_gets_the_plain_reading_and_a_warning(read):
    with pytest.warns(geobundle.GeobundleWarning, match="both ways.*--rows origins confirms"):
        flows = read('"Origin\nDestination",A,B,C\n' + BODY)
    assert flows.iloc[0].tolist() == ["A", "B", 10]
