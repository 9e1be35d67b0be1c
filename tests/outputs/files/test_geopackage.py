"""The GeoPackage: reading it back, sharing it with the user's layers, and failed writes."""

import datetime
import sqlite3
import subprocess
import sys
from contextlib import closing
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

import geopandas
import numpy as np
import pandas as pd
import pyogrio
import pyproj
import pytest
from geopandas.testing import assert_geodataframe_equal

import geobundle
from geobundle import InputError, OutputError
from geobundle._outputs.files import geopackage
from geobundle._outputs.files.read import read_flow_map
from geobundle._outputs.files.write import write_file
from tests.outputs.files.scenes import pacific_map, small_map

AWKWARD_COLUMNS = {
    "fid": ["x", "x", "y"],
    "geom": [1.5, 2.5, np.nan],
    "Count": [True, False, True],
    "WIDTH": ["w", None, "ü"],
    "Geometry": [7, 8, 9],
    "origin_fid": [3, 2, 1],
    'it\'s "quoted"; <x>': pd.array([2**60 + 1, None, 3], dtype="Int64"),
    "maybe": pd.array([True, None, False], dtype="boolean"),
    "kind": pd.Categorical(["bus", "rail", "bus"]),
    "when": pd.to_datetime(["2020-01-02 03:04:05", None, "2021-06-07 00:00:00"]),
    "zoned": pd.date_range("2020-03-28", periods=3, tz="Europe/Berlin"),
    "took": pd.to_timedelta([1, 2, None], unit="h"),
}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "map.gpkg"


@pytest.fixture
def project(path):
    """A user's own GeoPackage, in a version that Debian's validator knows."""
    small_map().zones.to_file(path, layer="zones", VERSION="1.3")
    return path


def sql(path, statement, *values):
    with closing(sqlite3.connect(path)) as db, db:
        return db.execute(statement, values).fetchall()


def layers(path):
    return set(pyogrio.list_layers(path)[:, 0])


def assert_same(read, written):
    for layer in ("flows", "nodes", "bundles", "zones", "barriers"):
        if getattr(written, layer) is None:
            assert getattr(read, layer) is None
        else:
            assert_geodataframe_equal(getattr(read, layer), getattr(written, layer))
    np.testing.assert_array_equal(read.ends, written.ends)
    np.testing.assert_array_equal(read.weights, written.weights)
    assert (read.weight_column, read.name_column) == (written.weight_column, written.name_column)
    assert read.report == written.report


def with_flows(change):
    base = small_map()
    return replace(base, flows=change(base.flows))


MAPS = {
    "projected": small_map,
    "degrees": lambda: small_map(crs=4326),
    "own projection": lambda: small_map(*[pyproj.CRS("+proj=laea +lat_0=50 +lon_0=15")] * 2),
    "no crs": lambda: small_map(None, None),
    "cut at 180": pacific_map,
    "awkward columns": lambda: small_map(**AWKWARD_COLUMNS),
    "numbered columns": lambda: with_flows(lambda f: f.rename(columns={"origin": 0, "target": 1})),
    "own index": lambda: with_flows(lambda f: f.set_axis([9, 9, 4])),
    "index of ids": lambda: with_flows(lambda f: f.set_index(["origin", "target"], drop=False)),
    "weights as text": lambda: with_flows(lambda f: f.assign(count=["30", "5,0", "10"])),
    "bare": lambda: replace(
        small_map(), zones=None, barriers=None, weights=None, weight_column=None, name_column=None
    ),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("make", MAPS.values(), ids=MAPS)
def test_round_trip(path, make):
    write_file(make(), path)
    assert_same(read_flow_map(path), make())


def test_other_programs_see_every_row_and_column(path):
    write_file(small_map(**AWKWARD_COLUMNS), path)
    flows = geopandas.read_file(path, layer="flows")
    assert flows["status"].tolist() == ["routed", "missing_node", "routed"]
    assert flows.loc[0, ["fid", "geom", "count", "Count_2"]].tolist() == ["x", 1.5, 30, True]
    assert flows.loc[0, ["width", "WIDTH_2"]].tolist() == [300, "w"]


def test_values_that_no_field_type_holds_are_kept_as_text(path):
    odd = {
        "mixed": [1, "a", None],
        "lists": [[1, 2], {"a": np.int64(1)}, None],
        "huge": np.array([2**64 - 1, 1, 2], dtype=np.uint64),
        "days": [datetime.date(2020, 1, 2), None, None],
        "money": [Decimal("1.5"), None, None],
        "geometry_input": geopandas.points_from_xy([1, 2, 3], [4, 5, 6]),
    }
    write_file(small_map(**odd), path)
    assert geopandas.read_file(path, layer="flows").loc[0, list(odd)].tolist() == [
        "1",
        "[1, 2]",
        str(2**64 - 1),
        "2020-01-02",
        1.5,
        "POINT (1 4)",
    ]


def test_format_1_still_opens():
    """The fixture is never written again: every release has to read it as it is."""
    result = geobundle.read_file(Path(__file__).with_name("format_1.gpkg"))
    assert result.flows["status"].tolist() == ["routed", "missing_node", "routed"]
    assert result.flows["fid"].tolist() == ["x", "x", "y"]
    assert result.flows.length.dropna().tolist() == [10000, 10000]
    assert result.nodes["id"].tolist() == ["01", "NA"]
    assert result.bundles["flows"].tolist() == [[2, 0]]
    report = result.report
    assert (report.crs, report.width, report.settings.passes) == ("EPSG:32633", 300, 5)
    assert result.plot().has_data()
    assert "leaflet" in result.explore().get_root().render().lower()


def test_a_newer_format_says_to_upgrade(path):
    write_file(small_map(), path)
    sql(path, "UPDATE gpkg_metadata SET metadata = replace(metadata, 'FORMAT\">1', 'FORMAT\">2')")
    with pytest.raises(InputError, match=r"format 2.*upgrade"):
        read_flow_map(path)


def test_files_that_hold_no_flow_map(tmp_path, project):
    with pytest.raises(InputError, match="no layer named 'flows'"):
        read_flow_map(project)
    small_map().flows.to_file(project, layer="flows")
    with pytest.raises(InputError, match="not one that geobundle wrote"):
        read_flow_map(project)
    with pytest.raises(InputError, match="not a GeoPackage"):
        read_flow_map(__file__)
    with pytest.raises(InputError, match="no file"):
        read_flow_map(tmp_path / "absent.gpkg")


def test_rows_deleted_and_fields_added_in_a_gis(path):
    write_file(small_map(), path)
    sql(path, "DELETE FROM flows WHERE fid = 1")
    sql(path, "ALTER TABLE flows ADD COLUMN remark TEXT DEFAULT 'ok'")
    read = read_flow_map(path)
    assert read.ends.tolist() == [[0, -1], [1, 0]]
    assert read.bundles["flows"].tolist() == [[1]]
    assert read.flows["remark"].tolist() == ["ok", "ok"]


def test_the_users_layers_stay_and_stale_ones_of_ours_go(project):
    write_file(small_map(), project, lanes=True)
    with pytest.raises(OutputError, match="overwrite"):
        write_file(small_map(), project)
    write_file(MAPS["bare"](), project, overwrite=True)
    ours = {"flows", "nodes", "bundles", "geobundle_background"}
    assert layers(project) == {"zones", "layer_styles", *ours}
    assert_geodataframe_equal(geopandas.read_file(project, layer="zones"), small_map().zones)
    assert_same(read_flow_map(project), MAPS["bare"]())
    assert sql(project, "SELECT count(*) FROM layer_styles") == [(4,)]


def test_the_users_default_style_stays_the_default(path):
    write_file(small_map(), path)
    sql(path, "UPDATE layer_styles SET styleName = 'mine' WHERE f_table_name = 'flows'")
    write_file(small_map(), path, overwrite=True)
    query = "SELECT styleName, useAsDefault FROM layer_styles WHERE f_table_name = 'flows'"
    assert sql(path, query) == [("mine", 1), ("geobundle", 0)]


def test_a_users_layer_with_one_of_our_names_is_never_replaced(project):
    small_map().zones.to_file(project, layer="Nodes")
    with pytest.raises(OutputError, match="'nodes' that geobundle did not write"):
        write_file(small_map(), project, overwrite=True)


def test_a_file_that_is_no_geopackage_is_replaced_only_on_request(path):
    path.write_text("old")
    with pytest.raises(OutputError, match="exists"):
        write_file(small_map(), path)
    write_file(small_map(), path, overwrite=True)
    assert_same(read_flow_map(path), small_map())


def test_writing_while_a_gis_has_the_file_open(project):
    with closing(sqlite3.connect(project, isolation_level=None)) as gis:
        gis.execute("PRAGMA journal_mode = WAL")
        gis.execute("DELETE FROM zones WHERE id = '01'")
        write_file(small_map(), project)
        assert gis.execute("SELECT count(*) FROM flows").fetchall() == [(3,)]
    assert sql(project, "SELECT id FROM zones") == [("NA",)]
    assert sql(project, "PRAGMA integrity_check") == [("ok",)]


def test_an_edit_made_during_the_write_is_not_undone(project, monkeypatch):
    write_layer = geopackage.write_layer

    def edit_too(*arguments, **options):
        sql(project, "DELETE FROM zones WHERE id = '01'")
        write_layer(*arguments, **options)

    monkeypatch.setattr(geopackage, "write_layer", edit_too)
    with pytest.raises(OutputError, match="changed by another program"):
        write_file(small_map(), project)
    assert sql(project, "SELECT id FROM zones") == [("NA",)]


def test_a_failed_write_leaves_the_file_as_it_was(project, monkeypatch):
    def disk_full(*arguments):
        raise OSError(28, "No space left on device")

    before = project.read_bytes()
    monkeypatch.setattr(geopackage.database, "add_style", disk_full)
    with pytest.raises(OutputError, match="No space left"):
        write_file(small_map(), project)
    assert project.read_bytes() == before
    assert list(project.parent.iterdir()) == [project]


def test_a_killed_write_leaves_the_file_as_it_was(project):
    script = (
        "import os, sys\n"
        "from geobundle._outputs.files import database, write\n"
        "from tests.outputs.files.scenes import small_map\n"
        "database.add_style = lambda *arguments: os._exit(9)\n"
        "write.write_file(small_map(), sys.argv[1])"
    )
    before = project.read_bytes()
    run = subprocess.run([sys.executable, "-c", script, project], cwd=Path(__file__).parents[3])
    assert (run.returncode, project.read_bytes()) == (9, before)


def test_gdal_validator(tmp_path, project, system_python):
    module = "osgeo_utils.samples.validate_gpkg"
    run = system_python(module, "python3-gdal")
    paths = [project]
    for _ in range(2):
        write_file(small_map(), project, overwrite=True, lanes=True)
    for name in ("awkward columns", "no crs", "cut at 180", "own projection"):
        paths.append(tmp_path / f"{name}.gpkg")
        write_file(MAPS[name](), paths[-1], lanes=True)
    for path in paths:
        check = run("-m", module, "-k", "--extra", "--warning-as-error", path)
        assert (check.returncode, check.stdout) == (0, ""), path.name
