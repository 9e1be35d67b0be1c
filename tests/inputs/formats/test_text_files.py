"""Text files as people save them give the clean file's result, or name what is unclear."""

import gzip

import numpy as np
import pandas as pd
import pytest

from geobundle import GeobundleWarning, InputError
from geobundle._inputs.read import read_network

NODES = "id,name,lon,lat\n01,Zürich,8.54,47.37\nNA,Genève,6.14,46.2\n0E8,Bern,-7.45,46.95\n"
FLOWS = "origin,destination,count\n01,NA,1200\nNA,0E8,35.5\n0E8,01,7\n"


@pytest.fixture
def read(tmp_path):
    def read(flows=FLOWS, nodes=NODES, **options):
        paths = tmp_path / "flows.csv", tmp_path / "nodes.csv"
        for path, content in zip(paths, (flows, nodes), strict=True):
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_network(*paths, **{"weight": "count", **options})

    return read


def assert_clean(network):
    assert network.node_ids.tolist() == ["01", "NA", "0E8"]
    assert network.nodes[network.name_column].tolist() == ["Zürich", "Genève", "Bern"]
    assert network.nodes.geometry.x.tolist() == [8.54, 6.14, -7.45]
    assert network.nodes.crs == "EPSG:4326"
    assert network.ends.tolist() == [[0, 1], [1, 2], [2, 0]]
    assert network.weights.tolist() == [1200, 35.5, 7]
    assert network.flows[network.weight_column].tolist() == [1200, 35.5, 7]


def each_line(change):
    return lambda text: "".join(change(line) + "\n" for line in text.splitlines())


SAVED_AS = {
    "clean": lambda t: t,
    "bom": lambda t: t.encode("utf-8-sig"),
    "utf-16": lambda t: t.encode("utf-16"),
    "utf-16 unmarked": lambda t: t.encode("utf-16-be"),
    "utf-32": lambda t: t.encode("utf-32"),
    "crlf": lambda t: t.replace("\n", "\r\n"),
    "cr": lambda t: t.replace("\n", "\r"),
    "separate accents": lambda t: t.replace("ü", "u\u0308"),
    "tabs": lambda t: t.replace(",", "\t"),
    "pipes": lambda t: t.replace(",", "|"),
    "spaces": lambda t: t.replace(",", "   "),
    "semicolons": lambda t: t.replace(",", ";"),
    "decimal commas": lambda t: t.replace(",", ";").replace(".", ","),
    "sep line": lambda t: "sep=;\n" + t.replace(",", ";"),
    "stray spaces": each_line(lambda line: " " + line.replace(",", " , ") + "\u00a0"),
    "quoted": each_line(lambda line: '"' + line.replace(",", '" , "') + '"'),
    "trailing separator": each_line(lambda line: line + ","),
    "reversed columns": each_line(lambda line: ",".join(line.split(",")[::-1])),
    "header case": lambda t: t.split("\n", 1)[0].upper() + "\n" + t.split("\n", 1)[1],
    "title": lambda t: "Commuting, 2021\n\nExported by,someone\n" + t,
    "title as wide as the table": lambda t: "a,b,c,d\n" + t,
    "numbers above the header": lambda t: "Year,2019,v,2\nRun,3,x,4\n" + t,
    "empty rows": lambda t: t.replace("\n", "\n,,\n  \n"),
    "typographic minus": lambda t: t.replace("-", "\u2212"),
    "code fence": lambda t: f"```csv\n{t}```\n",
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("save", SAVED_AS.values(), ids=SAVED_AS)
def test_same_result_as_the_clean_file(read, save):
    assert_clean(read(save(FLOWS), save(NODES)))


def test_windows_1252_is_read_and_the_guess_is_shown(read):
    with pytest.warns(GeobundleWarning, match="Windows-1252.*Zürich"):
        assert_clean(read(nodes=NODES.encode("cp1252")))


def test_one_stray_byte_does_not_spoil_utf8(read):
    nodes = NODES.replace("Bern", "Bärn Ölß").encode().replace("ü".encode(), b"\xfc")
    with pytest.warns(GeobundleWarning, match="stray"):
        assert read(nodes=nodes).nodes["name"].tolist() == ["Zürich", "Genève", "Bärn Ölß"]


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1251", ["Москва", "Нижний Новгород", "Екатеринбург"]),
        ("cp932", ["さいたま市", "東京都", "ひたちなか市"]),
        ("cp1250", ["Wrocław", "Białystok", "Gdańsk"]),
    ],
)
def test_other_code_pages(read, encoding, names):
    nodes = NODES
    for old, new in zip(["Zürich", "Genève", "Bern"], names, strict=True):
        nodes = nodes.replace(old, new)
    with pytest.warns(GeobundleWarning, match=encoding):
        assert read(nodes=nodes.encode(encoding)).nodes["name"].tolist() == names


def flows_with(separator, *counts):
    rows = [("origin", "destination", "count"), *(("01", "NA", count) for count in counts)]
    return "".join(separator.join(row) + "\n" for row in rows)


@pytest.mark.parametrize(
    ("separator", "counts", "expected"),
    [
        (",", ['"1,234"', "5"], [1234, 5]),
        (",", ["1.234", "5"], [1.234, 5]),
        (",", ['"1,234.5"', '"12,34,567"'], [1234.5, 1234567]),
        (",", ['"1,5"', '"1,234"'], [1.5, 1.234]),
        (";", ["1.234,5", "1.234"], [1234.5, 1234]),
        (";", ["1.234.567", "1.234"], [1234567, 1234]),
        (";", ["0.125", "1.234"], [0.125, 1.234]),
        (";", ["1 234", "1\u202f234,5", "1'000"], [1234, 1234.5, 1000]),
        (",", ["1e3", "n/a", "", "NaN", "0"], [1000, np.nan, np.nan, np.nan, 0]),
    ],
)
def test_notations(read, separator, counts, expected):
    np.testing.assert_array_equal(read(flows_with(separator, *counts)).weights, expected)


def test_another_column_settles_the_decimal_mark(read):
    flows = "origin;destination;count;share\n01;NA;1.234;0,5\n"
    assert read(flows).weights.tolist() == [1234]


@pytest.mark.parametrize(
    ("flows", "message"),
    [
        (flows_with(";", "5", "1.234"), "'1.234' on line 3 .* ambiguous: 1.234 or 1234"),
        (flows_with("\t", "1,234"), "'1,234' on line 2 .* ambiguous"),
        (flows_with(";", "1.5", "2,5"), "mixes decimal marks: '1.5' on line 2 .* '2,5' on line 3"),
        ("Title\n\n" + flows_with(",", "5", "many"), "'many' on line 5 of .*flows.csv"),
        (flows_with(",", "5", "1,234"), "line 3 .* has 4 fields"),
        (flows_with(",", '"5', "6", "7"), "line 2 .* quotation mark"),
        (flows_with(",", "5", "-2"), "negative.* line 3"),
        (flows_with(","), "no flows"),
        ("", "is empty"),
        ("\n \n", "is empty"),
        (bytes(range(256)), "not a text table"),
    ],
)
def test_errors_name_the_line_and_the_cause(read, flows, message):
    with pytest.raises(InputError, match=message):
        read(flows)


def test_a_totals_row_is_left_out_with_a_note(read):
    network = read(FLOWS + "Total,,1242.5\n")
    assert_clean(network)
    assert any("line 5 holds totals" in note for note in network.notes)


def test_a_place_called_total_stays(read):
    assert read(nodes=NODES + "Total,Total,5,45\n").node_ids[-1] == "Total"


def test_other_columns_become_numbers_only_if_nothing_is_lost(read):
    flows = read(
        "origin,destination,count,year,zip,code,country,share,,count\n"
        "01,NA,1,2020,01234,1E5,NA,0.5,x,8\n"
        "NA,01,2,2021,99999,2E3,NA,,y,9\n"
    ).flows
    assert flows.iloc[0].tolist() == ["01", "NA", 1, 2020, "01234", "1E5", "NA", 0.5, "x", 8]
    assert flows.columns[-2:].tolist() == ["column_9", "count_2"]
    assert pd.isna(flows["share"][1])


def test_headers_that_mean_nothing_to_us_under_a_title(read):
    network = read("My table\nvan,naar,n\n01,NA,4\n", origin="van", destination="naar", weight="n")
    assert network.ends.tolist() == [[0, 1]]


def test_ids_that_look_like_column_names(read):
    nodes = "id,x,y\nto,0,0\nfrom,1,1\n"
    network = read("a,b,count\nto,from,1\nfrom,to,2\n", nodes, origin="a", destination="b")
    assert network.ends.tolist() == [[0, 1], [1, 0]]


def test_compressed(tmp_path):
    (tmp_path / "flows.csv.gz").write_bytes(gzip.compress(FLOWS.encode()))
    (tmp_path / "nodes.TSV").write_bytes(NODES.replace(",", "\t").encode())
    assert_clean(read_network(tmp_path / "flows.csv.gz", tmp_path / "nodes.TSV", weight="count"))


def test_flowmap_gl_files(read):
    locations = 'id,name,lat,lon\n1,"New York, NY",40.71,-74.01\n2,London,51.51,-0.13\n'
    network = read("origin,dest,count,time\n1,2,42,2020-01-01\n2,1,51,2020-01-02\n", locations)
    assert network.nodes.geometry.x.tolist() == [-74.01, -0.13]
    assert network.flows["origin"].tolist() == ["1", "2"]
    assert network.ends.tolist() == [[0, 1], [1, 0]]
