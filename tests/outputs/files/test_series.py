"""Series, sums and net flows in files, and as real QGIS draws them."""

import json
import sqlite3
from contextlib import closing
from pathlib import Path

import matplotlib.image
import numpy as np
import pandas as pd
import pytest
import rasterio
from geopandas.testing import assert_geodataframe_equal

import geobundle
from geobundle._outputs.design.series import series_of
from tests.geo.selection.test_direction import NODES, table
from tests.outputs import scenes

NAMES = {
    "numbers": [2010, 2011, np.nan],
    "text": ["it's <b>", 'a "b" [% 1 %]', None],
    "dates": pd.to_datetime(["2020-01-01", "2020-02-01", None]),
    "categories": pd.Categorical(["Jan", "Feb", "Mar"], ["Jan", "Feb", "Mar"]),
}


def series(names, weight="n", **options):
    flows = table("ab 9, ba 3, ab 1, ba 4, cd 2")
    flows["map_number"] = pd.Series(names).iloc[[0, 0, 1, 1, 2]].array
    return geobundle.bundle(flows, NODES, weight=weight, by="map_number", width=600, **options)


@pytest.mark.slow
@pytest.mark.parametrize("direction", ["both", "net"])
@pytest.mark.parametrize("kind", NAMES)
def test_a_series_reads_back_whole(tmp_path, kind, direction):
    result = series(NAMES[kind], direction=direction)
    result.to_file(tmp_path / "map.gpkg", lanes=True)
    again = geobundle.read_file(tmp_path / "map.gpkg")
    assert again.report == result.report
    assert_geodataframe_equal(again.flows, result.flows)
    assert series_of(again._map).labels == series_of(result._map).labels
    for name, one in (("a", result), ("b", again)):
        one.to_file(tmp_path / f"{name}.png", dpi=30)
    assert (tmp_path / "a.png").read_bytes() == (tmp_path / "b.png").read_bytes()


def test_a_geotiff_has_a_band_for_each_map(tmp_path):
    result = series(NAMES["numbers"], direction="net")
    result.to_file(tmp_path / "map.tif", resolution=100)
    with rasterio.open(tmp_path / "map.tif") as raster:
        assert raster.descriptions == ("2010", "2011", "(empty)")
        amounts = raster.read().sum(axis=(1, 2)) * 100**2
    assert amounts == pytest.approx(result.flows.length[[0, 3, 4]] * [6, 3, 2], rel=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize(("direction", "arrows"), [("sum", False), ("net", True)])
def test_the_style_shows_the_drawn_weight(tmp_path, direction, arrows):
    result = geobundle.bundle(table("ab 9, ba 3, cd 1"), NODES, weight="n", direction=direction)
    result.to_file(tmp_path / "map.gpkg")
    with closing(sqlite3.connect(tmp_path / "map.gpkg")) as db:
        query = "SELECT styleQML FROM layer_styles WHERE f_table_name = 'flows'"
        (style,) = db.execute(query).fetchone()
    assert 'IS NULL, NULL, &quot;drawn_weight&quot;)"' in style
    assert ("lastvertex" in style) == arrows


def test_qgis_draws_one_map_at_a_time(system_python, tmp_path):
    run = system_python("qgis.core", "python3-qgis")
    series(NAMES["text"][::-1]).to_file(tmp_path / "weighted.gpkg", lanes=True)
    series(NAMES["numbers"], weight=None).to_file(tmp_path / "plain.gpkg")
    cases = [  # file, layer, the map to tick, and the lanes from a to b and from c to d
        ("weighted", "flows", None, [600 / 9, 2400 / 9], []),
        ("weighted", "geobundle_lanes", None, [600 / 9, 2400 / 9], []),
        ("weighted", "flows", "(empty)", [200, 600], []),
        ("weighted", "flows", "it's <b>", [], [1200 / 9]),
        ("plain", "flows", None, [600, 600], []),
        ("plain", "flows", "(empty)", [], [600]),
    ]
    views = [
        {
            "file": str(tmp_path / f"{name}.gpkg"),
            "layers": [layer],
            "tick": tick,
            "extent": [0, -2000, 10_000, 8000],
            "pixels": [1000, 1000],
            "png": str(tmp_path / f"{index}.png"),
        }
        for index, (name, layer, tick, *_) in enumerate(cases)
    ]
    done = run(Path(__file__).with_name("qgis_render.py"), text=json.dumps(views))
    assert done.returncode == 0, done.stderr
    for view, (*_, south, north) in zip(views, cases, strict=True):
        picture = matplotlib.image.imread(view["png"])[:, 600:700, :3]
        inked = (picture.min(axis=2) < 0.85).mean(axis=1) > 0.5
        for half, widths in zip(np.split(255 * ~inked, 2), (north, south), strict=True):
            found = sorted(10 * np.array(scenes.stripes(np.tile(half[:, None], 3))))
            assert found == pytest.approx(widths, abs=25), view


def test_a_series_in_format_1_still_opens():
    """The fixture is never written again: every release has to read it as it is."""
    result = geobundle.read_file(Path(__file__).with_name("format_1_series.gpkg"))
    assert result.flows["status"].tolist() == ["routed", "merged", "merged", "routed", "routed"]
    assert result.flows["drawn_weight"].dropna().tolist() == [6, 3, 2]
    assert (result.report.by, result.report.direction) == ("map_number", "net")
    assert series_of(result._map).labels == ["2010", "2011", "(empty)"]
    assert result.plot(at=2011).has_data()
    assert "leaflet" in result.explore().get_root().render().lower()
