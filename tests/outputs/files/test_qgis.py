"""The stored styles, drawn by real QGIS and measured in pixels."""

import json
import re
import sqlite3
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import matplotlib.image
import numpy as np
import pyproj
import pytest

from geobundle._outputs.files.write import write_file
from tests.outputs.files.scenes import SOUTH, UTM, WEST, small_map

FEET = pyproj.CRS("+proj=utm +zone=33 +datum=WGS84 +units=us-ft")
METRES_PER_PIXEL = 10
ODD_NAME = 'it\'s "n" <b> & [% 1 %]'


def oddly_named():
    base = small_map(fid=["a", "b", "c"], geom=[1, 2, 3], WIDTH=[0, 0, 0])
    return replace(
        base,
        flows=base.flows.rename(columns={"count": ODD_NAME}),
        nodes=base.nodes.rename(columns={"name": ODD_NAME}),
        weight_column=ODD_NAME,
        name_column=ODD_NAME,
    )


MAPS = {
    "metres": small_map,
    "degrees": lambda: small_map(crs=4326),
    "feet": lambda: small_map(FEET, FEET),
    "no crs": lambda: small_map(None, None),
    "odd names": oddly_named,
    "no weights": lambda: replace(small_map(), weights=None, weight_column=None),
}


@pytest.fixture(scope="module")
def drawn(system_python, tmp_path_factory):
    """What QGIS said and drew for each map, from one run of QGIS."""
    run = system_python("qgis.core", "python3-qgis")
    folder, views = tmp_path_factory.mktemp("qgis"), {}
    for name, make in MAPS.items():
        write_file(make(), folder / f"{name}.gpkg", lanes=True)
        for layer in ("flows", "geobundle_lanes"):
            views[name, layer] = {
                "file": str(folder / f"{name}.gpkg"),
                "layers": [layer, "nodes"],
                "crs": None if name == "no crs" else UTM.to_string(),
                "extent": [WEST - 3000, SOUTH - 2000, WEST + 13000, SOUTH + 2000],
                "pixels": [16000 // METRES_PER_PIXEL, 4000 // METRES_PER_PIXEL],
                "png": str(folder / f"{name} {layer}.png"),
            }
    done = run(Path(__file__).with_name("qgis_render.py"), text=json.dumps(list(views.values())))
    assert done.returncode == 0, done.stderr
    return {
        key: (said | view, matplotlib.image.imread(view["png"]))
        for (key, view), said in zip(views.items(), json.loads(done.stdout), strict=True)
    }


@pytest.mark.parametrize("layer", ["flows", "geobundle_lanes"])
@pytest.mark.parametrize("name", MAPS)
def test_lanes_have_their_width_on_the_ground(drawn, name, layer):
    said, picture = drawn[name, layer]
    assert (said["errors"], said["features"][layer]) == ([], 3)
    inked = picture[:, 600:1000, :3].min(axis=2) < 0.8
    upper, lower = (np.median(half.sum(axis=0)) * METRES_PER_PIXEL for half in np.split(inked, 2))
    assert (upper, lower) == pytest.approx((100, 300), abs=1.5 * METRES_PER_PIXEL)


@pytest.mark.parametrize("name", ["metres", "odd names"])
def test_heavier_flows_are_darker_and_nodes_are_named(drawn, name):
    said, picture = drawn[name, "flows"]
    light, heavy = (np.median(picture[row, 600:1000, :3].sum(axis=1)) for row in (150, 250))
    assert heavy < light - 0.5
    assert said["labels"] == sorted(small_map().nodes["name"])


def test_labels_are_bold_without_a_weight_that_qt_6_would_read_as_light(drawn):
    said, _ = drawn["metres", "flows"]
    assert said["bold"] == [True] * len(small_map().nodes)
    with closing(sqlite3.connect(said["file"])) as database:
        styles = database.execute("SELECT styleQML FROM layer_styles").fetchall()
    assert set(re.findall(r'fontWeight="(.*?)"', str(styles))) == {"-1"}
