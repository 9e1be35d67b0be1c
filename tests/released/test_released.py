"""What was written with or by a release keeps working. No fixture here is ever made again."""

import shutil
import zipfile
from pathlib import Path

import geopandas
import pytest
from matplotlib import pyplot

import geobundle
from tests.released import program_0_1, program_0_2

# By 0.1.0: program_0_1.routed().to_file(path, lanes=True)
WRITTEN_BY_0_1 = Path(__file__).with_name("written_by_0_1.gpkg")
# By 0.2.0: program_0_2.store()
WRITTEN_BY_0_2 = Path(__file__).with_name("written_by_0_2.zip")
KINDS = ("points", "tree", "series", "zones", "outlines", "network", "world", "update", "routes")


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::geobundle.GeobundleWarning")
@pytest.mark.parametrize("step", [*program_0_1.STEPS, *program_0_2.STEPS])
def test_a_program_for_an_earlier_release_runs(step, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    step()
    pyplot.close("all")


@pytest.fixture
def path(tmp_path):
    return shutil.copy(WRITTEN_BY_0_1, tmp_path / "old.gpkg")


def assert_whole(result):
    for name in ("flows", "nodes", "bundles"):
        stored, read = geopandas.read_file(WRITTEN_BY_0_1, layer=name), getattr(result, name)
        assert read.geometry.to_wkb().tolist() == stored.geometry.to_wkb().tolist()
    assert result.flows["people"].tolist() == [30, 10, 20, 8, 1, 25, 12, 4]
    assert result.flows["width"].max() == 300
    assert result.nodes["name"].tolist() == ["Aš", "Brno", "Cheb", "Děčín"]
    assert result.nodes["total_out"].tolist() == [75, 10, 13, 8]
    report = result.report
    assert report.status == {"routed": 6, "filtered": 1, "self_loop": 1}
    assert (report.crs, report.by, report.settings.k_len) == (program_0_1.CRS, "year", 400)


def test_a_geopackage_of_0_1_opens_whole_and_is_left_as_it_is(path):
    assert_whole(geobundle.read_file(path))
    assert path.read_bytes() == WRITTEN_BY_0_1.read_bytes()


def test_it_can_be_replaced_by_what_was_read_from_it(path):
    geobundle.read_file(path).to_file(path, overwrite=True, lanes=True)
    assert_whole(geobundle.read_file(path))
    for layer, columns in (("flows", ["origin_fid", "destination_fid"]), ("bundles", ["flows"])):
        old, new = (geopandas.read_file(file, layer=layer) for file in (WRITTEN_BY_0_1, path))
        assert new[columns].equals(old[columns])
    assert len(geopandas.read_file(path, layer="geobundle_barriers")) == 1


@pytest.mark.parametrize("extension", ["png", "html", "tif"])
def test_it_can_be_drawn(path, extension):
    options = {"dpi": 50} if extension == "png" else {}
    geobundle.read_file(path).to_file(drawing := path.with_suffix(f".{extension}"), **options)
    assert drawing.stat().st_size > 2000


def stored_by_0_2(kind, folder):
    with zipfile.ZipFile(WRITTEN_BY_0_2) as archive:
        return Path(archive.extract(f"{kind}.gpkg", folder))


@pytest.mark.parametrize("kind", KINDS)
def test_a_geopackage_of_0_2_opens_whole_and_can_be_written_and_drawn(kind, tmp_path):
    path = stored_by_0_2(kind, tmp_path)
    before, result = path.read_bytes(), geobundle.read_file(path)
    result.to_file(tmp_path / "again.gpkg")
    for read in (result, geobundle.read_file(tmp_path / "again.gpkg")):
        for name in ("flows", "nodes", "bundles"):
            stored, table = geopandas.read_file(path, layer=name), getattr(read, name)
            assert (
                table.get_coordinates().to_numpy().tolist()
                == stored.get_coordinates().to_numpy().tolist()
            )
        stored = geopandas.read_file(path, layer="flows")
        assert (
            read.flows[["status", "width"]]
            .reset_index(drop=True)
            .equals(stored[["status", "width"]])
        )
    assert path.read_bytes() == before
    for drawing, options in (("a.png", {"dpi": 40}), ("a.html", {})):
        result.to_file(tmp_path / drawing, **options)
        assert (tmp_path / drawing).stat().st_size > 2000


@pytest.mark.filterwarnings("ignore::geobundle.GeobundleWarning")
@pytest.mark.parametrize("kind", KINDS[:7])
def test_a_geopackage_of_0_2_serves_as_previous(kind, tmp_path):
    old = geobundle.read_file(path := stored_by_0_2(kind, tmp_path))
    new = geobundle.bundle(**program_0_2.arguments()[kind], previous=path)
    assert (new.report.crs, new.report.status) == (old.report.crs, old.report.status)
    assert new.report.width == pytest.approx(old.report.width)
    before, after = (result.flows.dropna(subset="geometry").geometry for result in (old, new))
    assert (before.hausdorff_distance(after) < 0.1 * before.length).all()
