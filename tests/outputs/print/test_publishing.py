"""Pictures as a designer or a publisher gets them."""

from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.text import Text

import geobundle
from tests.outputs import scenes
from tests.outputs.print.pictures import part, rendered

LABEL = "{http://www.inkscape.org/namespaces/inkscape}label"


def test_an_svg_has_text_and_named_layers_with_unique_ids(towns, tmp_path):
    towns.to_file(tmp_path / "map.svg", title="Trips <b>", quantity="Riders")
    root = ElementTree.parse(tmp_path / "map.svg").getroot()
    texts = {text.text for text in root.iterfind(".//{*}text")}
    assert {"Trips <b>", "Riders", "Brévent", "Lanes and trunks"} <= texts
    assert {"land", "flows", "nodes", "labels", "legend"} <= {layer.get(LABEL) for layer in root}
    ids = [element.get("id") for element in root.iter() if element.get("id")]
    assert len(ids) == len(set(ids))
    assert (tmp_path / "map.svg").stat().st_size < 200_000


@pytest.mark.slow
def test_a_crowded_picture_shows_groups_and_says_so():
    random = np.random.default_rng(0)
    xy = np.repeat(random.uniform(0, 1000, (12, 2)), 40, axis=0) + random.normal(0, 4, (480, 2))
    pairs = np.unique(random.integers(480, size=(2300, 2)), axis=0)
    table = scenes.flows(*((a, b, 1) for a, b in pairs if a != b))
    result = geobundle.bundle(table, scenes.points(dict(enumerate(xy)), None), weight="count")
    grouped, single = result.plot(), result.plot(levels=False, labels=False)
    rendered(grouped)
    assert (
        "480 places are shown as 12 groups" in part(grouped, "footer").findobj(Text)[0].get_text()
    )
    assert len(part(grouped, "flows").get_segments()) <= 12 * 11
    assert len(part(single, "flows").get_segments()) == len(table)


def test_whole_counts_have_whole_ticks():
    result = scenes.corridor([1, 2, 3], crs=27700, start=(400_000, 400_000), length=10_000)
    assert part(result.plot(), "colour-key").get_xticks().tolist() == [1, 2, 3]
