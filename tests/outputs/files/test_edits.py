"""Results that were edited, in a GIS or in place, and files from releases with other fields."""

import copy
import dataclasses
import pickle
import sqlite3
from contextlib import closing, nullcontext

import geopandas
import pytest

from geobundle import GeobundleWarning, InputError, Report, Result, read_file
from geobundle._model.drawable import drawable
from geobundle._outputs.files import manifest
from geobundle._outputs.files.read import read_flow_map
from tests.outputs.files.scenes import small_map

ADD = "INSERT INTO {0} (geom) SELECT geom FROM {0} WHERE fid = 1"
# Edit: (its statements, the lines that are drawn, whether any is left out).
EDITS = {
    "bare flow added": (ADD.format("flows"), 2, True),
    "flow added": (ADD.format("flows") + "; UPDATE flows SET count = 15 WHERE fid = 4", 3, False),
    "weight cleared": ("UPDATE flows SET count = NULL WHERE fid = 1", 1, True),
    "all weights cleared": ("UPDATE flows SET count = NULL", 0, True),
    "weight as text": ("UPDATE flows SET count = 'many' WHERE fid = 1", 1, True),
    "widths cleared": ("UPDATE flows SET width = NULL, status = NULL", 2, False),
    "flows deleted": ("DELETE FROM flows", 0, False),
    "node added": (ADD.format("nodes"), 2, False),
    "node deleted": ("DELETE FROM nodes WHERE fid = 1", 2, False),
    "nodes deleted": ("DELETE FROM nodes", 2, False),
    "node's shape cleared": ("UPDATE nodes SET geom = NULL WHERE fid = 1", 2, False),
    "bundle added": (ADD.format("bundles"), 2, False),
    "node fields dropped": (
        ";".join(f"ALTER TABLE nodes DROP {name}" for name in ("id", "name", "total_in")),
        2,
        False,
    ),
    "bundle fields dropped": (
        ";".join(f"ALTER TABLE bundles DROP {name}" for name in ("squeeze", "count", "flows")),
        2,
        False,
    ),
}


def edited(folder, statements):
    Result(small_map()).to_file(path := folder / "map.gpkg")
    with closing(sqlite3.connect(path)) as db:
        triggers = db.execute("SELECT name FROM sqlite_master WHERE type = 'trigger'").fetchall()
        for (name,) in triggers:
            if name.startswith("rtree"):  # they call functions that only a GIS has
                db.execute(f"DROP TRIGGER {name}")
        db.executescript(statements)
    return path


@pytest.mark.slow
@pytest.mark.parametrize(("statements", "lines", "warns"), EDITS.values(), ids=EDITS)
def test_an_edited_file_is_drawn_and_written(tmp_path, statements, lines, warns):
    result = read_file(path := edited(tmp_path, statements))
    assert drawable(read_flow_map(path), warn=False).flows.geometry.notna().sum() == lines
    outputs = {"a.png": {"dpi": 30}, "a.html": {}, "a.fgb": {"lanes": True}}
    for name, options in (outputs | ({"a.tif": {"resolution": 500}} if lines else {})).items():
        with pytest.warns(GeobundleWarning, match="not drawn") if warns else nullcontext():
            result.to_file(tmp_path / name, **options)
    result.to_file(tmp_path / "a.gpkg")
    again = read_file(tmp_path / "a.gpkg")
    assert again.flows.geometry.to_wkb().tolist() == result.flows.geometry.to_wkb().tolist()
    assert len(again.nodes) == len(result.nodes)


def test_an_added_flow_is_on_the_scale_of_the_others_and_names_no_node(tmp_path):
    mended = drawable(read_flow_map(edited(tmp_path, EDITS["flow added"][0])))
    assert mended.flows["width"].iloc[3] == 150
    assert mended.nodes["name"].iloc[mended.ends[3]].tolist() == ["", ""]


@pytest.mark.parametrize("field", ["width", "status", "count", "origin_fid"])
def test_a_dropped_field_that_is_needed_is_named(tmp_path, field):
    with pytest.raises(InputError, match=f"'{field}' has been removed"):
        read_file(edited(tmp_path, f"ALTER TABLE flows DROP {field}"))


COPIES = [copy.copy, copy.deepcopy, lambda result: pickle.loads(pickle.dumps(result))]


@pytest.mark.parametrize("duplicate", COPIES, ids=["copy", "deepcopy", "pickle"])
@pytest.mark.parametrize(("layer", "by"), [("flows", "count"), ("nodes", "total_out")])
@pytest.mark.parametrize("sorted_first", [False, True])
def test_a_copy_notices_reordered_rows(tmp_path, duplicate, layer, by, sorted_first):
    result = Result(small_map()) if sorted_first else duplicate(Result(small_map()))
    getattr(result, layer).sort_values(by, inplace=True, ignore_index=True)
    with pytest.raises(InputError, match="reordered"):
        (duplicate(result) if sorted_first else result).to_file(tmp_path / "a.gpkg")


def test_rows_without_lines_are_guarded_too(tmp_path):
    flow_map = small_map()
    flow_map.flows["geometry"] = geopandas.GeoSeries([None] * 3, crs=flow_map.flows.crs)
    result = Result(flow_map)
    result.flows.sort_values("count", inplace=True, ignore_index=True)
    with pytest.raises(InputError, match="reordered"):
        result.to_file(tmp_path / "a.gpkg")


@pytest.mark.parametrize("duplicate", COPIES, ids=["copy", "deepcopy", "pickle"])
def test_a_copy_may_be_edited_in_other_ways(tmp_path, duplicate):
    result = duplicate(Result(small_map(lists=[[1], [2], {}])))
    result.flows["remark"] = "ok"
    result.flows.loc[0, "target"] = "XX"
    result.flows.index = [2, 0, 1]
    result.to_file(tmp_path / "a.gpkg")
    assert geopandas.read_file(tmp_path / "a.gpkg", layer="flows")["origin_fid"].tolist() == [
        1,
        1,
        2,
    ]


def test_the_report_may_gain_fields_and_the_nodes_columns(tmp_path, monkeypatch):
    later = dataclasses.make_dataclass(
        "Later", [("novelty", float, 0.5)], bases=(Report,), frozen=True, kw_only=True
    )
    old = small_map()
    report = later(**vars(old.report), novelty=0.25)
    new = dataclasses.replace(old, report=report, nodes=old.nodes.assign(novelty=[1.5, 2.5]))
    Result(old).to_file(tmp_path / "old.gpkg")
    with monkeypatch.context() as release:
        release.setattr(manifest, "Report", later)
        Result(new).to_file(tmp_path / "new.gpkg")
        assert read_file(tmp_path / "new.gpkg").report == report
        assert read_file(tmp_path / "old.gpkg").report.novelty == 0.5
    read = read_file(tmp_path / "new.gpkg")
    assert (read.report, read.nodes["novelty"].tolist()) == (old.report, [1.5, 2.5])
