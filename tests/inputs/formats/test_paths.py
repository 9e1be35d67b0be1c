"""Paths that GDAL would take for something else, and disks that refuse things."""

import shutil

import geopandas
import pandas as pd
import pyarrow as pa
import pytest

import geobundle
from geobundle._inputs.read import read_network
from geobundle._outputs.atomic import replacing

FLOWS = pd.DataFrame({"from": ["France"], "to": ["Spain"]})


def zones(x):
    points = geopandas.points_from_xy([x, x + 1], [0, 1], crs=3857)
    return geopandas.GeoDataFrame({"id": ["France", "Spain"]}, geometry=points)


@pytest.mark.parametrize(
    "name", ["new!zones.gpkg", "a;zones.gpkg", "Important!/zones.gpkg", "new!zones.shp"]
)
def test_nodes_come_from_the_file_that_was_named(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / name).parent.mkdir(exist_ok=True)
    ending = name.rpartition(".")[2]
    zones(1).to_file(f"zones.{ending}")
    zones(500).to_file(f"meant.{ending}")
    for file in tmp_path.glob("meant.*"):
        file.rename((tmp_path / name).with_suffix(file.suffix))
    assert read_network(FLOWS, name).nodes.geometry.x.tolist() == [500, 501]


@pytest.fixture(scope="module")
def result():
    return geobundle.bundle(FLOWS, zones(500))


@pytest.mark.parametrize("name", ["Important!/map.gpkg", "a;b.gpkg", "new!map.gpkg"])
def test_a_map_is_written_there_and_read_back(name, result, tmp_path):
    (tmp_path / name).parent.mkdir(exist_ok=True)
    result.to_file(tmp_path / name)
    assert [path for path in tmp_path.rglob("*") if path.is_file()] == [tmp_path / name]
    assert geobundle.read_file(tmp_path / name).report.status == {"routed": 1}


@pytest.mark.parametrize("name", ["Important!/map.geojson", "a;b.shp", "new!map.fgb"])
def test_other_formats_are_written_there(name, result, tmp_path):
    (tmp_path / name).parent.mkdir(exist_ok=True)
    result.to_file(tmp_path / name)
    assert len(geobundle.read_flows(tmp_path / name)) == 1


def test_a_folder_of_layers_wins_over_the_built_in_kind(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "countries").mkdir()
    assert read_network(FLOWS, "countries").node_ids.tolist() == ["ESP", "FRA"]
    zones(500).to_file("countries/own.shp")
    assert read_network(FLOWS, "countries").nodes.geometry.x.tolist() == [500, 501]


def test_overwriting_on_a_disk_that_refuses_chmod(tmp_path, monkeypatch):
    def refuse(*_):
        raise PermissionError("no modes on this disk")

    monkeypatch.setattr(shutil, "copymode", refuse)
    (path := tmp_path / "map.txt").write_text("old")
    with replacing(path) as draft:
        draft.write_text("new")
    assert path.read_text() == "new"


def test_an_arrow_stream(tmp_path):
    table = pa.table(FLOWS)
    with pa.ipc.new_stream(tmp_path / "flows.arrow", table.schema) as stream:
        stream.write_table(table)
    assert geobundle.read_flows(tmp_path / "flows.arrow").values.tolist() == [["France", "Spain"]]
