"""The formats with one layer, lanes as polygons, and the density raster."""

import json
from dataclasses import replace

import geopandas
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from geopandas.testing import assert_geodataframe_equal

from geobundle import GeobundleWarning, OutputError
from geobundle._outputs.atomic import replacing
from geobundle._outputs.files.write import write_file
from tests.outputs.files.scenes import SOUTH, UTM, WEST, pacific_map, small_map

VECTOR = ["geojson", "parquet", "fgb", "shp", "SHP"]


def read(path):
    return (geopandas.read_parquet if path.suffix == ".parquet" else geopandas.read_file)(path)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("extension", VECTOR)
def test_every_row_is_kept_in_order(tmp_path, extension):
    flow_map = small_map(fid=["a", "a", "ü"], geom=[1, 2, 3], id=[4, 4, 4])
    write_file(flow_map, path := tmp_path / f"flows.{extension}")
    flows = read(path).to_crs(UTM)
    for column in ("origin", "status", "count", "fid", "geom", "id"):
        assert flows[column].tolist() == flow_map.flows[column].tolist()
    assert flows.geom_equals_exact(flow_map.flows, 10).tolist() == [True, False, True]
    assert flows.geometry[1] is None


@pytest.mark.parametrize("extension", ["gpkg", *VECTOR[:-1]])
def test_nothing_routed(tmp_path, extension):
    base = small_map()
    flows = base.flows.set_geometry(geopandas.GeoSeries([None] * 3, crs=UTM))
    path = tmp_path / f"flows.{extension}"
    write_file(replace(base, flows=flows, bundles=base.bundles[:0]), path, lanes=True)
    stored = geopandas.read_file(path, layer="flows") if extension == "gpkg" else read(path)
    assert stored.geometry.isna().tolist() == [True] * 3


@pytest.mark.parametrize("extension", ["geojson", "fgb", "shp"])
def test_names_that_differ_only_in_case_are_both_kept(tmp_path, extension):
    with pytest.warns(GeobundleWarning, match="'Width' as 'Width_2'"):
        write_file(small_map(Width=[1, 2, 3]), path := tmp_path / f"flows.{extension}")
    assert read(path).loc[0, ["width", "Width_2"]].tolist() == [300, 1]


def test_geojson_is_in_degrees_with_no_crs_member(tmp_path):
    write_file(small_map(), tmp_path / "a.geojson")
    content = json.loads((tmp_path / "a.geojson").read_text())
    assert "crs" not in content
    start = content["features"][0]["geometry"]["coordinates"][0]
    assert start == pytest.approx([14.93, 49.65], abs=0.01)


def test_geojson_needs_a_crs(tmp_path):
    with pytest.raises(OutputError, match="no CRS"):
        write_file(small_map(None, None), tmp_path / "a.geojson")
    assert not list(tmp_path.iterdir())


def test_geoparquet_keeps_names_types_and_the_index(tmp_path):
    base = small_map(
        Width=pd.Categorical(list("aba")), mixed=[1, "a", None], bins=pd.cut([1, 2, 3], [0, 2, 4])
    )
    flows = base.flows.set_axis(["x", "y", "z"])
    write_file(replace(base, flows=flows), tmp_path / "a.parquet")
    stored = read(tmp_path / "a.parquet")
    assert stored.pop("mixed")[:2].tolist() == ["1", "a"]
    assert stored.pop("bins").tolist() == ["(0, 2]", "(0, 2]", "(2, 4]"]
    assert_geodataframe_equal(stored, flows.drop(columns=["mixed", "bins"]))


def test_what_a_shapefile_cannot_hold_is_said(tmp_path):
    when = pd.to_datetime(["2020-01-02 03:04:05"] * 3)
    flow_map = small_map(passengers_2020=[1] * 3, passengers_2021=["ü" * 200] * 3, when=when)
    with pytest.warns(GeobundleWarning) as caught:
        write_file(flow_map, tmp_path / "a.shp")
    assert "'passengers_2021' as 'passenge_2'" in str(caught[0].message)
    assert "cut short" in str(caught[1].message)
    stored = read(tmp_path / "a.shp").loc[0, ["passengers", "passenge_2", "when"]]
    assert stored.tolist() == [1, "ü" * 127, "2020-01-02T03:04:05"]


def test_a_replaced_shapefile_keeps_no_stale_parts(tmp_path):
    write_file(small_map(), tmp_path / "a.shp")
    (tmp_path / "a.qix").touch()
    write_file(small_map(None, None), tmp_path / "a.shp", overwrite=True)
    assert {path.suffix for path in tmp_path.iterdir()} == {".shp", ".shx", ".dbf", ".cpg"}


@pytest.mark.parametrize("extension", ["geojson", "parquet", "fgb", "shp"])
def test_lanes_as_polygons(tmp_path, extension):
    write_file(small_map(crs=4326), path := tmp_path / f"lanes.{extension}", lanes=True)
    np.testing.assert_allclose(read(path).to_crs(UTM).area, [3e6, np.nan, 1e6], rtol=1e-3)


def test_a_lane_across_180_degrees_is_cut_there(tmp_path):
    write_file(pacific_map(), tmp_path / "a.geojson", lanes=True)
    lane = read(tmp_path / "a.geojson").geometry[0]
    assert lane.is_valid
    spans = sorted(shapely.bounds(lane.geoms)[:, ::2].round(3).tolist())
    assert spans == [[-180, -179.9], [179.9, 180]]


def test_lanes_without_width_are_refused(tmp_path):
    base = small_map()
    with pytest.raises(OutputError, match="width 0"):
        write_file(
            replace(base, flows=base.flows.assign(width=0.0)), tmp_path / "a.fgb", lanes=True
        )


@pytest.mark.parametrize("resolution", [None, 333.0])
def test_density_conserves_weight_times_length(tmp_path, resolution):
    write_file(small_map(crs=4326), tmp_path / "a.tif", resolution=resolution)
    with rasterio.open(tmp_path / "a.tif") as raster:
        cells, (cell, _) = raster.read(1), raster.res
        assert raster.crs == UTM
        assert cells.sum() * cell**2 == pytest.approx((30 + 10) * 10_000, rel=1e-4)
        middle, column = map(int, raster.index(WEST + 5000, SOUTH))
    # Across a line, the density adds up to its weight.
    across = [cells[:middle, column].sum() * cell, cells[middle:, column].sum() * cell]
    assert across == pytest.approx([10, 30], rel=0.05)


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("a.tif", {"resolution": 0}, "above 0"),
        ("a.tif", {"resolution": 0.001}, "limit"),
        ("a.tif", {"lanes": True}, "lanes does not apply"),
        ("a.fgb", {"resolution": 5}, "resolution does not apply"),
        ("a.kml", {}, "ends in .gpkg"),
        ("absent/a.gpkg", {}, "no folder"),
        ("a" * 300 + ".gpkg", {}, "cannot write"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_refusals_leave_nothing_behind(tmp_path, name, options, message):
    with pytest.raises(OutputError, match=message):
        write_file(small_map(), tmp_path / name, **options)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("extension", [*VECTOR, "tif"])
def test_existing_output_is_replaced_only_on_request(tmp_path, extension):
    (path := tmp_path / f"a.{extension}").write_text("old")
    with pytest.raises(OutputError, match="exists"):
        write_file(small_map(), path)
    assert path.read_text() == "old"
    write_file(small_map(), path, overwrite=True)
    assert path.stat().st_size > 100


@pytest.mark.parametrize("extension", ["gpkg", "geojson", "parquet", "fgb", "shp", "tif"])
def test_a_disk_that_fills_at_the_last_moment(tmp_path, extension):
    resource = pytest.importorskip("resource")
    write_file(small_map(), path := tmp_path / f"a.{extension}")
    before = {file: file.read_bytes() for file in tmp_path.iterdir()}
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (max(map(len, before.values())) - 20, limits[1]))
    try:
        with pytest.raises(OutputError, match="cannot write"):
            write_file(small_map(), path, overwrite=True)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert {file: file.read_bytes() for file in tmp_path.iterdir()} == before


def test_an_interrupted_write_keeps_the_old_file(tmp_path):
    (path := tmp_path / "a.txt").write_text("old")
    with pytest.raises(KeyboardInterrupt), replacing(path) as draft:
        draft.write_text("half")
        raise KeyboardInterrupt
    assert [(file, file.read_text()) for file in tmp_path.iterdir()] == [(path, "old")]


def test_replacing_follows_a_link_and_keeps_permissions(tmp_path):
    (real := tmp_path / "real.txt").write_text("old")
    real.chmod(0o640)
    (link := tmp_path / "link.txt").symlink_to(real)
    with replacing(link) as draft:
        draft.write_text("new")
    assert (link.is_symlink(), real.read_text(), real.stat().st_mode & 0o777) == (
        True,
        "new",
        0o640,
    )
