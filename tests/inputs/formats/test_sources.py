"""Zips, Feather, graphs, Arrow frames, Eurostat's TSV, and text with no header."""

import zipfile

import geopandas
import pandas as pd
import pyarrow as pa
import pytest
import shapely

import geobundle
from geobundle import InputError
from geobundle._inputs.formats.sources import nodes_beside, open_grid, open_table

FLOWS = pd.DataFrame({"origin": ["01", "NA"], "destination": ["NA", "01"], "n": [3, 4]})
NODES = geopandas.GeoDataFrame(
    {"id": ["01", "NA"]}, geometry=shapely.points([(8, 47), (6, 46)]), crs=4326
)


def rows(table):
    return table.frame.to_numpy().tolist()


@pytest.fixture
def text(tmp_path):
    def read(data, wanted=(), name="flows.csv", **options):
        (tmp_path / name).write_bytes(data if isinstance(data, bytes) else data.encode())
        return open_table(tmp_path / name, "flows", None, wanted, **options)

    return read


def mac_zip(path, files):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("data/.DS_Store", b"\0")
        for name, data in files.items():
            archive.writestr(f"data/{name}", data)
            archive.writestr(f"__MACOSX/data/._{name}", b"\0\5\26\7")
    return path


def test_a_shapefile_zipped_on_a_mac_beside_its_lookup_table(tmp_path):
    NODES.to_file(tmp_path / "towns.shp")
    files = {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    path = mac_zip(tmp_path / "towns.zip", files | {"lookup.csv": "a,b\nc,1"})
    assert open_table(path, "nodes").frame.geometry.tolist() == NODES.geometry.tolist()
    assert rows(open_table(path, "nodes", "lookup", header=True)) == [["c", "1"]]


def test_text_in_a_zip(tmp_path):
    files = {"2024.csv": FLOWS.to_csv(index=False, sep=";"), "README.txt": "Hello"}
    path = mac_zip(tmp_path / "trips.zip", files)
    assert rows(open_table(path, "flows")) == FLOWS.astype(str).to_numpy().tolist()
    assert geobundle.aggregate(path, weight="n")[0]["n"].tolist() == [3, 4]
    mac_zip(path, files | {"2025.csv": "from,to\na,b"})
    with pytest.raises(InputError, match=r"several layers \('2024', '2025'"):
        open_table(path, "flows")
    assert rows(open_table(f"{path}|layername=2025", "flows")) == [["a", "b"]]


def test_feather(tmp_path):
    FLOWS.to_feather(tmp_path / "flows.feather")
    NODES.to_feather(tmp_path / "nodes.arrow")
    assert open_table(tmp_path / "flows.feather", "flows").frame.equals(FLOWS)
    assert open_table(tmp_path / "nodes.arrow", "nodes").frame.equals(NODES)


def test_arrow_frames():
    long_ids = pa.table({"origin": [2**60 + 1, None]})
    assert rows(open_table(long_ids, "flows")) == [[2**60 + 1], [None]]
    assert open_table(pa.table(FLOWS).to_reader(), "flows").frame.equals(FLOWS)
    assert open_table(pa.table(NODES.to_arrow()), "nodes").geometry.crs == NODES.crs
    with pytest.raises(InputError, match="not a table"):
        open_table(pa.chunked_array([[1]]), "flows")


def test_polars_frames():
    polars = pytest.importorskip("polars")
    frame = polars.from_pandas(FLOWS).with_columns(polars.col("origin").cast(polars.Categorical))
    for source in frame, frame.lazy():
        assert rows(open_table(source, "flows")) == FLOWS.to_numpy().tolist()


@pytest.mark.parametrize("as_file", [False, True])
def test_graphs(tmp_path, as_file):
    networkx = pytest.importorskip("networkx")
    graph = networkx.from_pandas_edgelist(
        FLOWS, "origin", "destination", "n", networkx.MultiDiGraph
    )
    graph.add_edge("01", "NA", n=5, origin="survey")

    def source():
        networkx.write_graphml(graph, tmp_path / "od.graphml")
        return tmp_path / "od.graphml" if as_file else graph

    flows = open_table(source(), "flows").frame
    assert flows[["origin", "n"]].astype(str).to_numpy().tolist() == [
        ["01", "3"],
        ["01", "5"],
        ["NA", "4"],
    ]
    assert flows["origin_input"][1] == "survey"
    assert nodes_beside(source()) is None
    graph.add_nodes_from([("01", {"x": 8.0, "y": 47.0}), ("NA", {"x": 6.0, "y": 46.0})])
    graph.graph["crs"] = "EPSG:4326"
    nodes = open_table(nodes_beside(source()), "nodes").frame
    assert (nodes.geometry.tolist(), nodes.crs) == (NODES.geometry.tolist(), NODES.crs)


def test_an_undirected_graph_with_positions():
    graph = pytest.importorskip("networkx").Graph([((0, 0), (0, 1))])
    graph.add_nodes_from((node, {"pos": node}) for node in list(graph))
    assert "undirected" in open_table(graph, "flows").notes[0]
    assert rows(open_table(graph, "nodes")) == [["(0, 0)", 0, 0], ["(0, 1)", 0, 1]]


def test_graphml_defaults_and_faults(text):
    key = '<key id="d" for="edge" attr.name="n"><default>1</default></key>'
    edges = (
        '<edge source="a" target="b"/>\n<edge source="b" target="a"><data key="d">2</data></edge>'
    )
    table = text(f"<graphml>{key}<graph>{edges}</graph></graphml>", name="g.graphml")
    assert (rows(table), table.lines.tolist()) == ([["a", "b", "1"], ["b", "a", "2"]], [1, 2])
    for broken in "<graphml><graph>", '<!DOCTYPE g [<!ENTITY a "b">]><g/>', "<g><edge/></g>":
        with pytest.raises(InputError, match="as GraphML"):
            text(broken, name="g.graphml")


def test_eurostat(text, tmp_path):
    table = text(
        "freq,partner,geo\\TIME_PERIOD\t2021 \t2022 \nA,NA,DE\t1.250 \t15 bp\nA,DE,NA\t: c\t: \n"
    )
    assert table.labels == ["freq", "partner", "geo", "2021", "2022"]
    assert rows(table) == [["A", "NA", "DE", "1.250", "15"], ["A", "DE", "NA", ":", ":"]]
    assert table.marks.point
    assert "2 values had flags ('bp', 'c')" in table.notes[0]
    assert open_grid(tmp_path / "flows.csv", "flows") is None


@pytest.mark.parametrize(
    "data",
    [
        "XX,1,A,B\nXX,1,B,C\nYY,2,C,D\n",
        "A,B\nB,C\nC,D\n",
        "1 2\n2 3\n1 2\n",
        "Oslo;Bern;12\nRome;Riga;7\nLima;Baku;3\n",
        "A,B,,1\nB,C,Y,2\nC,D,N,3\n",
    ],
)
def test_a_file_with_no_header_keeps_its_first_row(text, data):
    table = text(data, ["1", "2"])
    assert (table.lines.tolist(), table.labels[:2]) == ([1, 2, 3], ["column_1", "column_2"])
    assert "no header" in table.notes[0]


@pytest.mark.parametrize(
    "data",
    [
        "van,naar,n\nA,B,1\n",
        "van,naar\nA,B\n",
        "van,naar,2019,2020\nA,B,1,2\n",
        "van,naar,1,2,3\nA,B,7,8,9\n",
        "zone,A,B\nA,0,1\nB,2,0\n",
        ",1,2\n1,0,1\n2,2,0\n",
        "0,1,2,3\n1,0,1,4\n2,2,0,4\n3,1,1,0\n",
        "van,naar\nA,B\nvan,naar\nB,C\n",
    ],
)
def test_an_unusual_header_is_still_one(text, data):
    assert text(data).lines[0] == 2
    assert text(data, header=False).lines[0] == 1


def test_a_named_encoding(text, recwarn):
    data = "from,to\nŘíp,Aš\n".encode("cp852")
    assert rows(text(data, encoding="cp852")) == [["Říp", "Aš"]]
    assert not recwarn
    with pytest.raises(InputError, match="not valid UTF-8"):
        text(data, encoding="utf-8")
    for name in "klingon", "zip":
        with pytest.raises(InputError, match="no encoding"):
            text(data, encoding=name)
