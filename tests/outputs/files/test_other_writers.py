"""Other programs and threads at work on the same file, killed writes and full disks."""

import os
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pyogrio
import pytest

from geobundle import OutputError, Result, read_file
from geobundle._outputs import atomic
from geobundle._outputs.files import database, write
from tests.outputs.files.scenes import small_map

FORMATS = ["gpkg", "geojson", "parquet", "fgb", "shp", "tif", "png", "svg", "pdf", "html"]


def save(path, **options):
    small = {"dpi": 30, "legend": False} if path.suffix in (".png", ".svg", ".pdf") else {}
    Result(small_map()).to_file(path, **small, **options)


def files_in(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir() if file.is_file()}


def connect(path):
    return closing(sqlite3.connect(path, isolation_level=None, timeout=0))


@pytest.fixture(params=["delete", "wal"])
def project(request, tmp_path, monkeypatch):
    monkeypatch.setattr(database, "PATIENCE", 0.05)
    small_map().zones.to_file(path := tmp_path / "project.gpkg", layer="zones")
    with connect(path) as db:
        db.execute(f"PRAGMA journal_mode = {request.param}")
        db.execute("CREATE TABLE diary (entry INTEGER)")
    return path


def test_an_open_transaction_is_refused_and_keeps_its_row(project):
    with connect(project) as other:
        other.execute("BEGIN IMMEDIATE")
        other.execute("INSERT INTO diary VALUES ('mine')")
        with pytest.raises(OutputError, match="another program has it locked"):
            save(project)
        other.execute("COMMIT")
    save(project)
    with connect(project) as db:
        assert db.execute("SELECT * FROM diary").fetchall() == [("mine",)]


def test_an_idle_connection_sees_the_map_and_goes_on_writing(project):
    with connect(project) as other:
        mode = other.execute("PRAGMA journal_mode").fetchone()
        assert other.execute("SELECT * FROM diary").fetchall() == []  # fills its cache
        save(project)
        other.execute("INSERT INTO diary SELECT count(*) FROM flows")
    with connect(project) as db:
        assert db.execute("SELECT * FROM diary").fetchall() == [(3,)]
        assert db.execute("PRAGMA journal_mode").fetchone() == mode


def test_a_commit_at_the_last_moment_is_kept_or_locked_out(project, monkeypatch):
    copy, outcome = database._copy, []

    def commit_first(source, target, *rest):
        if target.execute("PRAGMA database_list").fetchone()[2].endswith(project.name):
            try:
                with connect(project) as other:
                    other.execute("INSERT INTO diary VALUES ('mine')")
                outcome.append("committed")
            except sqlite3.OperationalError:
                outcome.append("locked out")
        copy(source, target, *rest)

    monkeypatch.setattr(database, "_copy", commit_first)
    try:
        save(project)
    except OutputError:
        outcome.append("refused")
    with connect(project) as db:
        rows = len(db.execute("SELECT * FROM diary").fetchall())
    assert (outcome, rows) in [(["committed", "refused"], 1), (["locked out"], 0)]


@pytest.mark.slow
def test_a_write_killed_halfway_back_leaves_the_file_whole(project):
    script = """
import os, sqlite3, sys
from pathlib import Path
from geobundle._outputs.files import database
copy = database._copy
def die(source, target, shown, *rest):
    target.execute("PRAGMA cache_size = 1")  # so that pages reach the file at once
    copy(source, target, shown, lambda: os._exit(9))
with database.editing_copy(Path(sys.argv[1])) as draft:
    with database.transaction(draft) as db:
        db.execute("INSERT INTO diary VALUES (zeroblob(2000000))")
    database._copy = die
"""
    run = subprocess.run([sys.executable, "-c", script, project], cwd=Path(__file__).parents[3])
    assert run.returncode == 9
    assert sum(log.stat().st_size for log in project.parent.glob("project.gpkg-*")) > 10_000
    for_gdal = shutil.copytree(project.parent, project.parent / "copy") / project.name
    assert len(pyogrio.read_dataframe(for_gdal, layer="zones")) == 2
    save(project)
    with connect(project) as db:
        assert db.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        assert db.execute("SELECT * FROM diary").fetchall() == []


@pytest.mark.parametrize("extension", FORMATS)
def test_of_two_writers_one_fails(tmp_path, monkeypatch, extension):
    path, flush, first = tmp_path / f"map.{extension}", atomic.flush_to_disk, {}

    def be_overtaken(draft):
        monkeypatch.setattr(atomic, "flush_to_disk", flush)
        save(path)
        first.update(files_in(tmp_path))

    monkeypatch.setattr(atomic, "flush_to_disk", be_overtaken)
    with pytest.raises(OutputError, match="exists"):
        save(path)
    assert path.name in first
    assert files_in(tmp_path) == first


def test_of_two_writers_into_one_geopackage_one_fails(project, monkeypatch):
    save(project)
    monkeypatch.setattr(write, "check_output", lambda *_, **__: None)  # as if it had come first
    with pytest.raises(OutputError, match="holds a flow map"):
        save(project)
    assert len(read_file(project).flows) == 3


def test_of_two_writers_one_fails_on_a_disk_without_hard_links(tmp_path, monkeypatch):
    def refuse(*_):
        raise PermissionError

    monkeypatch.setattr(os, "link", refuse)
    path = tmp_path / "a.txt"
    with (
        pytest.raises(OutputError, match="exists"),
        atomic.replacing(path, overwrite=False) as late,
    ):
        late.write_text("late")
        with atomic.replacing(path, overwrite=False) as early:
            early.write_text("early")
    assert files_in(tmp_path) == {"a.txt": b"early"}


@pytest.mark.slow
def test_every_format_on_a_full_disk(tmp_path):
    pytest.importorskip("resource")
    script = """
import resource, sys
from pathlib import Path
from geobundle import OutputError
from tests.outputs.files.test_other_writers import FORMATS, files_in, save
folder, free = Path(sys.argv[1]), resource.getrlimit(resource.RLIMIT_FSIZE)
for extension in FORMATS:
    save(path := folder / f"{extension}.{extension}")
    before = files_in(folder)
    for room in (0, path.stat().st_size // 2):
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, free[1]))
        try:
            save(path, overwrite=True)
        except OutputError:
            print(extension)
        resource.setrlimit(resource.RLIMIT_FSIZE, free)
        assert files_in(folder) == before and len(list(folder.iterdir())) == len(before)
"""
    command, root = [sys.executable, "-c", script, tmp_path], Path(__file__).parents[3]
    run = subprocess.run(command, cwd=root, capture_output=True, text=True)
    assert run.stdout.split() == [name for name in FORMATS for _ in range(2)], run.stderr
    assert run.returncode == 0, run.stderr
