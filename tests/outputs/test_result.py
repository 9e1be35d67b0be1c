import re
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib import pyplot
from PIL import Image

import geobundle
from tests.outputs import scenes

MAGIC = {"png": b"\x89PNG", "pdf": b"%PDF", "svg": b"<?xml", "html": b"<!DOCTYPE html>"}


@pytest.mark.slow
@pytest.mark.parametrize("extension", MAGIC)
def test_the_extension_picks_the_format_and_the_bytes_repeat(towns, tmp_path, extension):
    first, second = tmp_path / f"a.{extension}", tmp_path / f"b.{extension.upper()}"
    towns.to_file(first)
    towns.to_file(str(second))
    assert first.read_bytes().startswith(MAGIC[extension])
    assert first.read_bytes() == second.read_bytes()
    assert pyplot.get_fignums() == []


@pytest.mark.parametrize("extension", ["png", "html"])
def test_a_file_is_replaced_only_on_request(towns, tmp_path, extension):
    path = tmp_path / f"map.{extension}"
    path.write_text("mine")
    with pytest.raises(geobundle.OutputError, match="overwrite"):
        towns.to_file(path)
    assert path.read_text() == "mine"
    towns.to_file(path, overwrite=True)
    assert path.read_bytes().startswith(MAGIC[extension])


def test_a_failed_write_leaves_the_old_picture(towns, tmp_path, monkeypatch):
    def fill_the_disk(path, content):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    path = tmp_path / "map.png"
    path.write_text("old")
    monkeypatch.setattr(Path, "write_bytes", fill_the_disk)
    with pytest.raises(geobundle.OutputError, match="No space"):
        towns.to_file(path, overwrite=True)
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("map.png", "old")]


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("map.docx", {}, r"\.gpkg.*\.png.*\.html"),
        ("map.png", {"tooltip": True}, "tooltip does not apply"),
        ("map.html", {"dpi": 300}, "dpi does not apply"),
        ("map.gpkg", {"figsize": (4, 3)}, "figsize does not apply"),
        ("map.png", {"dpi": 0}, "dpi"),
        ("map.png", {"dpi": 9000}, "pixels"),
        ("missing/map.svg", {}, "no folder"),
    ],
)
def test_what_cannot_be_written_is_named(towns, tmp_path, name, options, message):
    with pytest.raises(geobundle.GeobundleError, match=message):
        towns.to_file(tmp_path / name, **options)
    assert list(tmp_path.iterdir()) == []


def test_picture_options(towns, tmp_path):
    towns.to_file(tmp_path / "map.png", figsize=(4, 3), dpi=50, theme="dark")
    with Image.open(tmp_path / "map.png") as picture:
        assert picture.size == (200, 150)
        assert max(picture.getpixel((0, 0))[:3]) < 40


def test_a_vector_file_keeps_the_true_width_of_lanes_too_thin_to_see(tmp_path):
    sizes = {"width": 1, "separation": 1, "node_radius": 500}
    result = scenes.corridor([2, 1], crs=3857, start=(0, 0), length=10_000, **sizes)
    result.to_file(tmp_path / "map.svg")
    group = ElementTree.parse(tmp_path / "map.svg").find("{*}g[@id='flows']")
    group = ElementTree.tostring(group, "unicode")
    widths = [float(width) for width in re.findall(r"stroke-width: ([\d.]+)", group)]
    xs = [float(x) for x in re.findall(r"[ML] ([\d.]+)", group)]
    assert np.array(widths) * 9000 / np.ptp(xs) == pytest.approx([0.5, 1], rel=0.02)


@pytest.mark.slow
def test_a_stored_result_draws_the_same(tmp_path):
    result = scenes.zones()
    result.to_file(tmp_path / "map.gpkg")
    stored = geobundle.read_file(tmp_path / "map.gpkg")
    assert repr(stored) == repr(result)
    for extension in ("png", "html"):
        result.to_file(tmp_path / f"a.{extension}")
        stored.to_file(tmp_path / f"b.{extension}")
        written = [(tmp_path / f"{name}.{extension}").read_bytes() for name in "ab"]
        assert written[0] == written[1]


@pytest.mark.slow
def test_writing_data_loads_no_drawing_library(towns, tmp_path):
    towns.to_file(tmp_path / "a.gpkg")
    script = (
        "import sys, geobundle; geobundle.read_file('a.gpkg').to_file('b.gpkg');"
        "print({'matplotlib.figure', 'folium'} & set(sys.modules))"
    )
    run = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True
    )
    assert run.stdout.strip() == "set()", run.stderr


@pytest.mark.filterwarnings("ignore::geobundle.GeobundleWarning")
def test_a_map_without_lines(tmp_path, show):
    nodes = scenes.points({"a": (0, 0), "b": (1, 1)})
    result = geobundle.bundle(scenes.flows(("a", "a", 1)), nodes, weight="count")
    for extension in MAGIC:
        result.to_file(tmp_path / f"map.{extension}")
    assert show(tmp_path / "map.html").text(".gb-count") == "0 flows"


@pytest.mark.parametrize(
    "change",
    [
        lambda result: result.flows.sort_values("count", inplace=True),
        lambda result: result.flows.dropna(inplace=True),
        lambda result: result.nodes.sort_values("total_in", inplace=True),
    ],
)
@pytest.mark.parametrize("name", ["m.gpkg", "m.png", "m.html"])
@pytest.mark.filterwarnings("ignore:The inplace keyword")
def test_rows_moved_in_place_are_an_error_and_not_a_wrong_map(tmp_path, change, name):
    result = scenes.towns()
    change(result)
    with pytest.raises(geobundle.InputError, match="in place"):
        result.to_file(tmp_path / name)


@pytest.mark.filterwarnings("ignore:The inplace keyword")
def test_a_new_index_or_new_geometry_moves_no_row(tmp_path):
    result = scenes.towns()
    result.flows.set_index("mode", inplace=True)
    result.flows.geometry = result.flows.simplify(0.001).to_numpy()
    result.to_file(tmp_path / "m.gpkg")
    assert geobundle.read_file(tmp_path / "m.gpkg").flows.index.name == "mode"


@pytest.mark.slow
@pytest.mark.parametrize("dtype", [object, "string"])
def test_control_characters_spoil_no_file_and_cut_no_text(tmp_path, dtype):
    text = "be\0fore\x1b[0m after"
    nodes = scenes.points({"a": (0, 0), "b": (1, 1)}, name=[text, "b"])
    table = scenes.flows(("a", "b", 1), columns=("from", "to", text)).assign(note=text)
    result = geobundle.bundle(table.astype({"note": dtype}), nodes, weight=text)
    result.to_file(tmp_path / "m.svg", column="note", title=text)
    assert ElementTree.parse(tmp_path / "m.svg").getroot().tag.endswith("svg")
    result.to_file(tmp_path / "m.gpkg")
    assert geobundle.read_file(tmp_path / "m.gpkg").flows["note"][0] == text.replace("\0", "\ufffd")
