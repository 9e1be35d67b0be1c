"""Spreadsheets, Parquet and GIS files, and choosing among their layers."""

import zipfile
from pathlib import Path

import geopandas
import openpyxl
import pandas as pd
import pyogrio
import pytest
import shapely

from geobundle import InputError
from geobundle._inputs.formats.sources import open_grid
from geobundle._inputs.formats.xls_records import text_lengths
from geobundle._inputs.read import read_layer, read_network

FLOWS = pd.DataFrame({"origin": ["01", "NA"], "dest": ["NA", "0E8"], "count": [1.234, 20.0]})
NODES = geopandas.GeoDataFrame(
    {"id": ["01", "NA", "0E8"], "name": ["Zürich", "Genève", "Bern"]},
    geometry=shapely.points([(8.5, 47.4), (6.1, 46.2), (7.4, 46.9)]),
    crs=4326,
)
FLOW_ROWS = [list(FLOWS.columns), *FLOWS.to_numpy().tolist()]
NODE_ROWS = [["id", "name", "lon", "lat"]] + [[i, n, p.x, p.y] for i, n, p in NODES.to_numpy()]


def check(flows, nodes, **options):
    network = read_network(flows, nodes, weight="count", **options)
    assert network.ends.tolist() == [[0, 1], [1, 2]]
    assert network.weights.tolist() == [1.234, 20]
    assert network.nodes["name"].tolist() == NODES["name"].tolist()
    assert network.nodes.geometry.x.tolist() == [8.5, 6.1, 7.4]
    return network


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


@pytest.mark.parametrize("extension", ["gpkg", "geojson", "shp", "shp.zip"])
def test_gis_files(tmp_path, extension):
    NODES.to_file(path := tmp_path / f"places.{extension.removesuffix('.zip')}")
    if extension.endswith(".zip"):
        parts = list(tmp_path.iterdir())
        with zipfile.ZipFile(path := tmp_path / f"places.{extension}", "w") as archive:
            for part in parts:
                archive.write(part, part.name)
    assert check(FLOWS, path).nodes.crs == NODES.crs


def test_geojson_saved_as_utf16(tmp_path):
    (tmp_path / "nodes.geojson").write_text(NODES.to_json(ensure_ascii=False), "utf-16")
    check(FLOWS, tmp_path / "nodes.geojson")


def test_parquet_and_geoparquet(tmp_path):
    FLOWS.to_parquet(tmp_path / "flows.parquet")
    NODES.to_parquet(tmp_path / "nodes.parquet")
    assert check(tmp_path / "flows.parquet", tmp_path / "nodes.parquet").nodes.crs == NODES.crs


def test_opendocument(tmp_path):
    pyogrio.write_dataframe(FLOWS, tmp_path / "flows.ods")
    check(tmp_path / "flows.ods", NODES)


def test_sheets_are_found_by_their_columns(tmp_path):
    titled = [["Trips in 2021"], [], *([None, *row] for row in FLOW_ROWS)]
    path = workbook(tmp_path / "od.xlsx", About=[["Read me"]], Trips=titled, Towns=NODE_ROWS)
    check(path, path)


def test_rival_sheets_are_listed(tmp_path):
    path = workbook(tmp_path / "od.xlsx", y2020=FLOW_ROWS[:2], y2021=FLOW_ROWS)
    with pytest.raises(InputError, match=r"'y2020', 'y2021'.*--flows-layer"):
        read_network(path, NODES)
    check(path, NODES, flows_layer="Y2021")


def test_a_number_typed_as_text_in_a_sheet_can_be_ambiguous(tmp_path):
    path = workbook(tmp_path / "od.xlsx", flows=[FLOW_ROWS[0], ["01", "NA", "1.234"]])
    with pytest.raises(InputError, match=r"row 2 .* ambiguous"):
        read_network(path, NODES, weight="count")


def test_layers(tmp_path):
    path = tmp_path / "project.gpkg"
    pyogrio.write_dataframe(FLOWS, path, layer="Flows")
    NODES.to_file(path, layer="towns")
    with pytest.raises(InputError, match=r"'towns', 'Flows'.*--nodes-layer"):
        read_network(path, path)
    with pytest.raises(InputError, match="no layer 'cities'; it has 'towns'"):
        read_network(path, path, nodes_layer="cities")
    check(path, path, nodes_layer="towns")
    assert len(read_layer(f"{path}|layername=towns", role="backdrop")) == 3


@pytest.mark.parametrize("key", ["id", "fid"])
def test_ids_that_are_the_primary_key(tmp_path, key):
    nodes = NODES.drop(columns="id").assign(**{key: [10, 20, 30]})
    nodes.to_file(tmp_path / "nodes.gpkg", FID=key)
    check(FLOWS.assign(origin=[10, 20], dest=[20, 30]), tmp_path / "nodes.gpkg")


def test_a_field_named_geometry_is_not_lost(tmp_path):
    nodes = NODES.rename_geometry("shape").assign(geometry=["a", "b", "c"])
    pyogrio.write_dataframe(nodes, tmp_path / "nodes.gpkg")
    assert check(FLOWS, tmp_path / "nodes.gpkg").nodes["geometry"].tolist() == ["a", "b", "c"]


@pytest.mark.parametrize(
    "name", ["a.gpkg", "a.geojson", "a.xlsx", "a.xls", "a.parquet", "a.csv.gz"]
)
def test_a_damaged_file_is_named(tmp_path, name):
    (tmp_path / name).write_text("not what its name says")
    with pytest.raises(InputError, match=name):
        read_network(tmp_path / name, NODES)


def test_a_layer_from_a_series():
    layer = read_layer(NODES.geometry.rename("outline"), role="barriers")
    assert (layer.geometry.tolist(), layer.crs) == (NODES.geometry.tolist(), NODES.crs)


def test_old_excel():
    check(FLOWS, Path(__file__).with_name("towns.xls"))


def test_a_grid_keeps_titles_and_footnotes(tmp_path):
    rows = [["Trips"], [], [None, "A", "B"], ["A", 0, 2.5], ["Source: us"]]
    (tmp_path / "od.csv").write_text("Trips\n\n,A,B\nA,0,2.5\nSource: us")
    for path in tmp_path / "od.csv", workbook(tmp_path / "od.xlsx", od=rows):
        grid = open_grid(path, "flows")
        assert grid.lines == [1, 3, 4, 5]
        assert grid.cells == [
            ["Trips", "", ""],
            ["", "A", "B"],
            ["A", "0", "2.5"],
            ["Source: us", "", ""],
        ]


def test_rows_of_a_sheet_keep_their_numbers(tmp_path):
    rows = [[], [], [None, *FLOW_ROWS[0]], [None, "01", "NA", "many"]]
    with pytest.raises(InputError, match="'many' on row 4"):
        read_network(workbook(tmp_path / "od.xlsx", flows=rows), NODES, weight="count")


def test_the_lengths_of_an_old_workbooks_texts_run_across_records():
    styled = b"\x02\x00\x08\x01\x00ab" + b"\x00" * 4
    parts = [styled + b"\x05\x00\x00abc", b"\x01d\x00e\x00" + b"\x01\x00\x00z"]
    assert text_lengths(parts) == [2, 5, 1]
