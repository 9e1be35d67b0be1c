"""Cost rasters."""

import tracemalloc

import numpy as np
import pytest
import rasterio
import rasterio.warp
import shapely
from rasterio.transform import from_bounds

import geobundle
from tests.geo.scenes import checked, flows_of, nodes_of, notes, statuses

EAST, NORTH = 500_000, 5_000_000
BOUNDS = (EAST - 200, NORTH - 600, EAST + 1200, NORTH + 600)
NODES = {"a": (EAST, NORTH), "b": (EAST + 1000, NORTH)}


def write(path, values, bounds=BOUNDS, crs=32633, **profile):
    rows, columns = values.shape
    profile |= {"crs": crs, "transform": from_bounds(*bounds, columns, rows), "dtype": values.dtype}
    with rasterio.open(path, "w", "GTiff", columns, rows, 1, **profile) as raster:
        raster.write(values, 1)
    return path


def valley():
    """Cheap along an arch that is 300 m north of the straight line at its middle."""
    x, y = np.meshgrid(np.linspace(-200, 1200, 140), np.linspace(600, -600, 120))
    return np.where(np.abs(y - 300 * np.sin(np.pi * x / 1000)) < 60, 1, 20).astype("float32")


def wall(value, gap=slice(20, 30)):
    values = np.ones((120, 140), dtype="float32")
    values[:, 70] = value
    values[gap, 70] = 1
    return values


def northing_midway(result):
    middle = shapely.LineString([(EAST + 505, NORTH - 5000), (EAST + 505, NORTH + 5000)])
    return result.flows.to_crs(32633).intersection(middle).y - NORTH


@pytest.mark.parametrize("nodes_crs", [32633, 4326])
@pytest.mark.parametrize("raster_crs", [32633, 4326, 3857])
def test_bundles_follow_a_cheap_valley(tmp_path, raster_crs, nodes_crs):
    bounds = rasterio.warp.transform_bounds(32633, raster_crs, *BOUNDS)
    path = write(tmp_path / "cost.tif", valley(), bounds, raster_crs)
    result = checked(flows_of("ab", "ba", "ab"), nodes_of(NODES).to_crs(nodes_crs), cost=path)
    assert northing_midway(result).between(220, 380).all()


def test_fitted_lanes_leave_many_flows_room_in_a_valley(tmp_path):
    path = write(tmp_path / "cost.tif", valley())
    places = {
        name: (EAST + 1000 * (name > "d"), NORTH + 150 * (ord(name) % 4) - 300)
        for name in "abcdefgh"
    }
    flows = flows_of(*[a + b for a in "abcd" for b in "efgh"] * 4)
    assert northing_midway(checked(flows, nodes_of(places), cost=path)).between(220, 380).all()


def test_an_even_raster_changes_nothing(tmp_path):
    path = write(tmp_path / "cost.tif", np.full((10, 10), 7, dtype="uint8"))
    with rasterio.open(path) as dataset:
        result = checked(flows_of("ab"), nodes_of(NODES), cost=dataset)
        assert not dataset.closed
    assert result.flows.geom_equals(checked(flows_of("ab"), nodes_of(NODES)).flows).all()


@pytest.mark.parametrize(
    ("value", "nodata", "limit"), [(-9, -9, None), (np.nan, None, None), (1.5, None, 1.2)]
)
def test_closed_cells_are_barriers(tmp_path, value, nodata, limit):
    path = write(tmp_path / "cost.tif", wall(value), nodata=nodata)
    result = checked(flows_of("ab"), nodes_of(NODES), cost=path, cost_limit=limit)
    assert northing_midway(result).between(300, 400).all()
    assert len(result._map.barriers) == 2


def test_a_diagonal_wall_from_edge_to_edge_parts_the_nodes(tmp_path):
    values = np.where(np.eye(120, 140, 10), np.nan, 1).astype("float32")
    result = checked(flows_of("ab"), nodes_of(NODES), cost=write(tmp_path / "cost.tif", values))
    assert statuses(result) == ["unreachable"]


def test_merging_scattered_closed_cells_is_warned_of(tmp_path):
    values = np.ones((600, 700), dtype="float32")
    values[:200:2, ::2] = np.nan
    with pytest.warns(geobundle.GeobundleWarning, match="too scattered"):
        result = checked(flows_of("ab"), nodes_of(NODES), cost=write(tmp_path / "cost.tif", values))
    assert statuses(result) == ["routed"]


def test_outside_a_small_raster_the_cost_is_one(tmp_path):
    bounds = (EAST + 400, NORTH - 100, EAST + 600, NORTH + 100)
    path = write(tmp_path / "cost.tif", np.full((10, 10), 50, dtype="uint8"), bounds)
    result = checked(flows_of("ab"), nodes_of(NODES), cost=path)
    assert northing_midway(result).abs().between(90, 250).all()
    assert "does not cover" in notes(result)


@pytest.mark.parametrize("west", [-180, 0])
def test_a_world_raster_under_a_pacific_network(tmp_path, west):
    values = np.ones((180, 360), dtype="float32")
    values[80:100, [(179 - west) % 360, (180 - west) % 360]] = np.nan
    path = write(tmp_path / "cost.tif", values, (west, -90, west + 360, 90), 4326)
    result = checked(flows_of("ab"), nodes_of({"a": (160, 2), "b": (-160, 2)}, 4326), cost=path)
    assert 10 <= result.flows.total_bounds[3] < 15


@pytest.mark.slow
@pytest.mark.parametrize("overviews", [[], [2, 4]])
def test_a_large_raster_is_never_in_memory_whole(tmp_path, overviews):
    values = np.ones((6000, 7000), dtype="uint8")
    values[2000:, 3500:3508] = 0
    path = write(tmp_path / "cost.tif", values, nodata=0, tiled=True, compress="lzw")
    with rasterio.open(path, "r+") as raster:
        raster.build_overviews(overviews)
    geobundle.bundle(flows_of("ab"), nodes_of(NODES))
    tracemalloc.start()
    result = geobundle.bundle(flows_of("ab"), nodes_of(NODES), cost=path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < values.size * 8 / 4  # a quarter of the raster as floats
    assert (northing_midway(result) >= 200).all()


def test_bad_rasters_are_named(tmp_path):
    (tmp_path / "text.tif").write_text("not a raster")
    for path, message in [
        (tmp_path / "absent.tif", "does not exist"),
        (tmp_path / "text.tif", "cannot be read"),
        (write(tmp_path / "negative.tif", wall(-9999)), "negative"),
        (write(tmp_path / "far.tif", wall(1), (0, 0, 10, 10)), "nowhere near"),
    ]:
        with pytest.raises(geobundle.InputError, match=f"{path.name}.*{message}"):
            geobundle.bundle(flows_of("ab"), nodes_of(NODES), cost=path)


def winding(size, half_width):
    """Cheap along three waves between the two nodes."""
    x, y = np.meshgrid(np.linspace(-200, 1200, size), np.linspace(600, -600, size))
    slope = 200 * 6 * np.pi / 1000 * np.cos(6 * np.pi * x / 1000)
    away = np.abs(y - 200 * np.sin(6 * np.pi * x / 1000)) / np.hypot(1, slope)
    return np.where(away < half_width, 1, 30).astype("float32")


@pytest.mark.slow
@pytest.mark.parametrize("strength", [0, 1])
def test_a_valley_three_cells_wide_is_followed(tmp_path, strength):
    path = write(tmp_path / "cost.tif", values := winding(400, 5))
    line = checked(flows_of("ab"), nodes_of(NODES), cost=path, strength=strength).flows.geometry[0]
    xy = shapely.get_coordinates(line.interpolate(np.linspace(0, 1, 5000), normalized=True))
    cells = rasterio.transform.rowcol(from_bounds(*BOUNDS, 400, 400), *xy.T)
    x = np.linspace(0, 1000, 5000)
    least = shapely.linestrings(x, 200 * np.sin(6 * np.pi * x / 1000)).length
    assert values[cells].mean() * line.length < 1.2 * least


@pytest.mark.slow
def test_a_valley_that_is_averaged_away_gets_a_warning(tmp_path):
    path = write(tmp_path / "cost.tif", winding(3000, 0.3))
    with pytest.warns(geobundle.GeobundleWarning, match="too fine"):
        geobundle.bundle(flows_of("ab"), nodes_of(NODES), cost=path, strength=0)


def test_the_raster_is_the_ground_of_the_map(tmp_path):
    result = checked(flows_of("ab"), nodes_of(NODES), cost=write(tmp_path / "cost.tif", valley()))
    bands = result._map.cost
    assert bands.contains(shapely.Point(EAST + 500, NORTH - 300)).all()
    assert not bands.contains(shapely.Point(EAST + 500, NORTH + 300)).any()
    assert any(one.get_gid() == "backdrop" for one in result.plot().collections)
