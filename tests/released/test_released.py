"""What was written with or by a release keeps working. No fixture here is ever made again."""

import shutil
from pathlib import Path

import geopandas
import pytest
from matplotlib import pyplot

import geobundle
from tests.released import program_0_1

# By 0.1.0: program_0_1.routed().to_file(path, lanes=True)
WRITTEN_BY_0_1 = Path(__file__).with_name("written_by_0_1.gpkg")


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::geobundle.GeobundleWarning")
@pytest.mark.parametrize("step", program_0_1.STEPS)
def test_a_program_for_0_1_runs(step, tmp_path, monkeypatch):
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
