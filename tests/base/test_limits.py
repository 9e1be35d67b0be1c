"""Jobs past a limit are refused before they can fill the memory."""

import re
import subprocess
import sys
from pathlib import Path

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely

import geobundle
from geobundle._base import limits
from geobundle._inputs.formats.sources import open_table
from tests.benchmarks import networks

ROOT = Path(__file__).resolve().parents[2]
SPARE_MEGABYTES = 400  # doing any of these jobs takes several times as much

CAPPED = """
import resource
import geopandas, numpy as np, pandas as pd, pyarrow.dataset, rasterio, shapely
import geobundle
from tests.benchmarks import networks

flows, nodes = networks.matrix(5)
options = dict(weight="count")
{set_up}
bundle = geobundle.bundle
used = int(open("/proc/self/status").read().split("VmData:")[1].split()[0]) * 1024
resource.setrlimit(resource.RLIMIT_DATA, (used + {spare} * 2**20,) * 2)
try:
    bundle(flows, nodes, **options)
except geobundle.InputError as error:
    print(error)
"""


def refusal_under_a_memory_cap(set_up):
    if sys.platform != "linux":
        pytest.skip("the memory cap needs Linux")
    script = CAPPED.format(set_up=set_up, spare=SPARE_MEGABYTES)
    done = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.slow
def test_a_full_matrix_of_2000_zones():
    message = refusal_under_a_memory_cap("flows, nodes = networks.matrix(2000)")
    assert "too many flows: there are 3,998,000, and the limit is 500,000" in message
    assert "top=" in message
    assert "aggregate" in message


@pytest.mark.parametrize(
    ("top", "limit"), [(None, "the limit is 500,000"), (100, "the limit is 10,000,000")]
)
@pytest.mark.slow
def test_a_long_log_in_a_file(tmp_path, top, limit):
    log = tmp_path / "trips.csv"
    log.write_text("origin,destination,count\n" + "1,2,1\n" * 11_000_000)
    message = refusal_under_a_memory_cap(f"flows = {str(log)!r}; options['top'] = {top}")
    assert "trips.csv" in message
    assert limit in message
    assert "aggregate" in message


@pytest.mark.slow
def test_too_many_nodes():
    message = refusal_under_a_memory_cap(
        "flows, nodes = networks.star(120_000)"  # fewer flows than their limit
    )
    assert "nodes on the map: there are 120,001, and the limit is 100,000" in message
    assert "aggregate" in message


@pytest.mark.slow
def test_too_many_barrier_vertices():
    message = refusal_under_a_memory_cap(
        "lake = shapely.box(6, 49, 7.5, 50.5).segmentize(2**-20)\n"
        "options['barriers'] = geopandas.GeoSeries([lake], crs=4326)"
    )
    assert "barrier vertices: there are 6,291,457, and the limit is 5,000,000" in message
    assert "simplify" in message


@pytest.mark.slow
def test_too_many_raster_cells(tmp_path):
    raster = tmp_path / "cost.vrt"
    raster.write_text(
        '<VRTDataset rasterXSize="200000" rasterYSize="200000"><SRS>EPSG:4326</SRS>'
        "<GeoTransform>-2, 0.0001, 0, 60, 0, -0.0001</GeoTransform>"
        '<VRTRasterBand dataType="Float32" band="1"/></VRTDataset>'
    )
    message = refusal_under_a_memory_cap(f"options['cost'] = {str(raster)!r}")
    assert "cost raster cells" in message
    assert "the limit is 4,000,000,000" in message
    assert "overviews" in message


@pytest.mark.slow
def test_outlines_that_are_too_detailed_can_be_drawn_as_symbols():
    lakes = shapely.segmentize(shapely.box([0, 500], 0, [30, 530], 30), 1e-4)
    nodes = geopandas.GeoDataFrame({"id": [0, 1]}, geometry=lakes, crs=3857)
    flows = pd.DataFrame({"origin": [0], "destination": [1]})
    with pytest.raises(geobundle.InputError, match=r"outlines.*footprint='point'"):
        geobundle.bundle(flows, nodes, footprint="polygon")
    assert geobundle.bundle(flows, nodes, footprint="point").report.status == {"routed": 1}


@pytest.mark.slow
def test_top_is_a_way_out_and_its_own_size_is_checked():
    flows, nodes = networks.matrix(720)
    result = geobundle.bundle(flows, nodes, weight="count", top=50)
    assert result.report.status == {"routed": 50, "filtered": len(flows) - 50}
    with pytest.raises(geobundle.InputError, match="too many flows: there are 510,000"):
        geobundle.bundle(flows, nodes, weight="count", top=510_000)


@pytest.mark.slow
def test_points_that_no_flow_uses_do_not_count():
    flows, nodes = networks.star(120_000)
    assert geobundle.bundle(flows.head(3), nodes).report.status == {"routed": 3}


@pytest.mark.parametrize("name", ["log.csv", "log.csv.gz", "log.parquet", "log.gpkg"])
def test_rows_are_counted_and_not_lines(tmp_path, name):
    path, table = tmp_path / name, pd.DataFrame({"note": ['two\n"lines"'] * 1000})
    if name.endswith("gpkg"):
        geopandas.GeoDataFrame(
            table, geometry=shapely.points(np.ones((1000, 2))), crs=4326
        ).to_file(path)
    else:
        (table.to_parquet if name.endswith("parquet") else table.to_csv)(path)
    open_table(path, "flows", most_rows=limits.FLOWS._replace(most=1000))
    with pytest.raises(geobundle.InputError, match="the limit is 800"):
        open_table(path, "flows", most_rows=limits.FLOWS._replace(most=800))


def test_the_docs_state_every_limit():
    pages = "".join((ROOT / "docs" / page).read_text() for page in ("limits.md", "formats.md"))
    stated = re.findall(r"\| ([\d,]+) \|", pages)
    bounds = [value for value in vars(limits).values() if isinstance(value, limits.Limit)]
    assert sorted(stated) == sorted(f"{limit.most:,}" for limit in bounds)
