"""Lists of flows in the layouts of statistics offices. The numbers are made up."""

import openpyxl
import pandas as pd
import pytest

import geobundle
from geobundle import InputError
from geobundle._inputs.flows import FlowsFile
from geobundle._inputs.read import read_network

ROWS = "France,Spain,5\nSpain,Italy,8\n"
FLOWS = "FRA>ESP 5, ESP>ITA 8"
TRADE = "reporterISO,reporterDesc,flowDesc,partnerISO,partnerDesc,partner2ISO,n\n"


@pytest.fixture
def read(tmp_path):
    def read(text, nodes=None, *, kind="csv", where=None, weight="n", **options):
        path = tmp_path / f"flows.{kind}"
        if kind == "csv":
            path.write_text(text, encoding="utf-8")
        else:
            book = openpyxl.Workbook()
            for line in text.splitlines():
                book.active.append(line.split(","))
            book.save(path)
        return read_network(FlowsFile(path, where=where), nodes, weight=weight, **options)

    return read


def told(network):
    """Every row, with ? for an end that is no node."""
    ids = [*network.node_ids, "?"]
    rows = zip(network.ends, network.weights, strict=True)
    return ", ".join(f"{ids[start]}>{ids[end]} {weight:g}" for (start, end), weight in rows)


def nodes(*ids, **columns):
    return pd.DataFrame({"id": ids, **columns, "x": range(len(ids)), "y": 0})


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
@pytest.mark.parametrize(
    "foot",
    [
        "Source: a survey, of 2020, table 3, revised\nNote: provisional",
        "Source:,Office,made up",
        "Footnotes:\n1,Provisional\nDone",
        "* Provisional",
        "Special value\n:,not available",
        "(X) Not applicable\nc Confidential",
        "These figures are rounded to the nearest five.",
        "__________\n© Nobody",
    ],
)
def test_notes_at_the_foot(read, kind, foot):
    network = read(f"from,to,n\n{ROWS}\n{foot}", kind=kind)
    assert told(network) == FLOWS
    assert any("the notes from" in note and " 5 on" in note for note in network.notes)


def test_a_row_with_gaps_is_no_note(read):
    assert told(read(f"from,to,n\n{ROWS}Italy,,\n")) == f"{FLOWS}, ITA>? nan"


def test_a_whole_row_is_no_note_whatever_its_place_is_called(read):
    assert told(read("from,to,n\na,Legend,1\nLegend,a,2", nodes("a", "Legend"))).endswith("a 2")


def test_rows_below_a_note_are_kept(read):
    network = read("from,to,n\nFrance,Spain,5\nNote: revised\nSpain,Italy,8")
    assert told(network) == "FRA>ESP 5, ?>? nan, ESP>ITA 8"


@pytest.mark.parametrize(("first", "spare"), [("Total", "1,1,2"), ("Wheat", "0,0,0")])
def test_a_last_flow_of_all_products_is_no_row_of_totals(read, first, spare):
    rows = [f"France,Spain,5,{first}", "Spain,Italy,8,Oats", "Italy,Malta,2,Total"]
    text = "".join(f"{row},{value}\n" for row, value in zip(rows, spare.split(","), strict=True))
    assert told(read(f"from,to,n,product,code\n{text}")) == f"{FLOWS}, ITA>MLT 2"


def test_a_log_leaves_out_its_notes_too(tmp_path):
    (tmp_path / "log.csv").write_text("from,to\na,b\na,b\nSource: one, two, three\n")
    with pytest.warns(geobundle.GeobundleWarning, match="the notes from line 4"):
        flows, _ = geobundle.aggregate(tmp_path / "log.csv", nodes=nodes("a", "b"))
    assert flows["count"].tolist() == [2]


@pytest.mark.parametrize("row", [",,(thousands)", "#country+origin,#country+dest,#affected"])
def test_units_under_the_header(read, row):
    network = read(f"Origin country,Host country,n\n{row}\n{ROWS}")
    assert told(network) == FLOWS
    assert "line 2 holds units or tags" in network.notes[0]


@pytest.mark.parametrize(
    ("origin", "destination"),
    [
        ("Wohnort", "Arbeitsort"),
        ("Herkunftsland", "Zielland"),
        ("Exporting country", "Importing country"),
        ("Donor", "Recipient"),
        ("Home country", "Host country"),
        ("Country of citizenship", "Country of residence"),
        ("Country of origin", "Country of residence"),
        ("Country of residence", "Country of next residence"),
        ("Résidence antérieure", "Lieu de résidence"),
        ("c_birth", "geo"),
        ("GEO", "Province of destination"),
        ("i", "j"),
    ],
)
def test_the_ends_by_what_their_headings_mean(read, origin, destination):
    assert told(read(f"{origin},{destination},n\n{ROWS}")) == FLOWS
    assert told(read(f"{destination},{origin},n\n{ROWS}")) == "ESP>FRA 5, ITA>ESP 8"


def test_the_other_end_is_the_column_with_the_same_places(read):
    row = '2020,"{}, area of origin","{}, area of destination",{}\n'
    rows = row.format("Hull", "Yukon", 5) + row.format("Yukon", "Hull", 8)
    network = read(f"year,Place,Area of destination,n\n{rows}", nodes("Hull", "Yukon"))
    assert told(network) == "Hull>Yukon 5, Yukon>Hull 8"


@pytest.mark.parametrize(
    "text",
    [
        "label,destination,n\nSpain,Spain,5\nItaly,Italy,8",
        "country,residence,n\nItaly,Spain,5\nSpain,Italy,8",
        "geo,partner,n\nItaly,Spain,5\nSpain,Italy,8",
        TRADE + "DEU,Germany,Balance,USA,USA,W00,3",
    ],
)
def test_a_direction_is_not_guessed(read, text):
    with pytest.raises(InputError, match="cannot tell which column"):
        read(text)


def test_two_columns_of_one_name_for_both_ends():
    with pytest.raises(InputError, match="give them different names"):
        read_network(pd.DataFrame([["a", "b"]], columns=["origin dest"] * 2), nodes("a", "b"))


def test_imports_run_to_the_reporter(read):
    rows = "DEU,Germany,Import,CHN,China,W00,5\nDEU,Germany,Export,ITA,Italy,W00,3\n"
    network = read(f"{TRADE}{rows}DEU,Germany,Import,W00,World,W00,9\n")
    assert told(network) == "CHN>DEU 5, DEU>ITA 3, ?>? nan"
    assert network.totals[2].tolist() == [True, False]


def test_the_same_headings_under_each_side(read):
    head = "Place of work,,,Residence,,,\n" + "State code,County code,Name," * 2 + "n\n"
    text = f"{head}001,051,Elm,01,001,Oak,5\n013,121,Ash,01,051,Elm,8"
    counties = nodes("01001", "01051", "13121")
    assert told(read(text, counties)) == "01001>01051 5, 01051>13121 8"
    by_hand = read(text, nodes("Oak", "Elm", "Ash"), origin="Name_2", destination="Name")
    assert told(by_hand) == "Oak>Elm 5, Elm>Ash 8"


@pytest.mark.parametrize(
    "head",
    [
        "Sending code,Sending name,Receiving code,Receiving name,n",
        "From,,To,,\nCode,Name,Code,Name,n",
        ",Dataset:,Moves,by,year\nPrevious area code,Previous area,Host area code,Host area,n",
    ],
)
def test_a_code_and_a_name_for_each_end(read, head):
    assert told(read(f"{head}\nFRA,France,ESP,Spain,5\nESP,Spain,ITA,Italy,8")) == FLOWS


def test_a_comma_in_the_title_and_in_each_number(read):
    text = "Moves, 2021\nOrigin country;Destination country;n\nFrance;Spain;5,0\nSpain;Italy;8,0"
    assert told(read(f"{text}\nSource: made up, 2022")) == FLOWS


def test_tonga_with_a_suppressed_value_is_no_header(read):
    assert told(read("From code,To code,n\nFR,ES,5\nTO,FJ,(X)")) == "FRA>ESP 5, TON>FJI nan"


def test_a_place_that_is_named_once_for_its_rows(read):
    text = "from,to,n\nFrance,Spain,5\n,Italy,6\nSpain,France,7\n,Italy,8"
    assert told(read(text)) == "FRA>ESP 5, FRA>ITA 6, ESP>FRA 7, ESP>ITA 8"
    assert told(read(text, where="from=Spain")) == "ESP>FRA 7, ESP>ITA 8"
    assert told(read(f"{text}\nFrance,Malta,9")).count("?>ITA") == 2


@pytest.mark.parametrize("years", ["1990,2020,1990,2020", "1990 [1990],2020 [2020],a,b"])
def test_the_first_run_of_years_is_the_series(read, years):
    network = read(f"from,to,{years}\nFrance,Spain,4,6,2,3", weight=None)
    assert (network.flows[network.by].tolist(), network.weights.tolist()) == ([1990, 2020], [4, 6])


def test_codes_that_the_names_beside_them_contradict(read):
    text = "origin,origin_name,asylum,asylum_name,n\n"
    text += "IRQ,Iraq,AUS,Austria,5\nAFG,Afghanistan,PAK,Pakistan,8"
    with pytest.raises(InputError, match=r"'AUS' on line 2 .* Australia, but .* 'Austria'"):
        read(text)
    assert told(read(text, origin="origin_name", destination="asylum_name")).startswith("IRQ>AUT")
    assert told(read(text.replace("AUS", "AUT"))) == "IRQ>AUT 5, AFG>PAK 8"


@pytest.mark.parametrize("names", [["Camden", "Hackney"], ["One", "Two"]])
def test_a_code_and_a_name_in_one_cell(read, names):
    network = read("from,to,n\nE07 : Camden,E12 : Hackney,5", nodes("E07", "E12", name=names))
    assert told(network) == "E07>E12 5"


def test_the_only_sheet_of_numbers_is_the_matrix(tmp_path):
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        pd.DataFrame({"Table": [1], "Title": ["Moves"]}).to_excel(book, sheet_name="Contents")
        pd.DataFrame([[0, 5], [7, 0]], ["a", "b"], ["a", "b"]).to_excel(book, sheet_name="T1")
    assert told(read_network(tmp_path / "book.xlsx", nodes("a", "b"))) == "a>b 5, b>a 7"
