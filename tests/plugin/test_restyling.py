"""Widths and heads outlast whatever a user does in the Symbology tab."""

import pandas as pd
import pytest

import geobundle
from tests.plugin.scenes import canvas

pytestmark = pytest.mark.slow

GRADUATED, CATEGORIZED = "graduatedSymbol", "categorizedSymbol"
CHANGES = {
    "ramp": {"renderer": GRADUATED, "field": "n", "ramp": "Viridis"},
    "classify": {"renderer": GRADUATED, "field": "n", "ramp": "Viridis", "classify": True},
    "categories": {"renderer": CATEGORIZED, "field": "to", "ramp": "Viridis", "classify": True},
    "one colour": {"renderer": "singleSymbol", "colour": "#00c000"},
    "rules": {"renderer": "RuleRenderer"},
}
LOOKS = {"ranges": {}, "places": {"column": "origin"}, "plain": {"color": "red"}, "series": {}}
ROWS = [("Oregon", "Ohio", 90), ("Ohio", "Oregon", 40), ("Texas", "Ohio", 60), ("Utah", "Iowa", 20)]


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    """The command's GeoPackages, of which each has another kind of renderer."""
    folder, table = (
        tmp_path_factory.mktemp("styles"),
        pd.DataFrame(ROWS, columns=["from", "to", "n"]),
    )
    small = pd.DataFrame(
        {"from": "Maine", "to": ["Ohio", "Utah", "Iowa", "Texas"], "n": range(1, 5)}
    )
    one = geobundle.bundle(pd.concat([table, small]), weight="n", top=len(ROWS))
    years = pd.concat([table.assign(year=2020)[1:], table.assign(year=2021)])
    for name, look in LOOKS.items():
        result = geobundle.bundle(years, weight="n", by="year") if name == "series" else one
        result.to_file(folder / f"{name}.gpkg", **look)
    return {name: f"{folder / name}.gpkg|layername=flows" for name in LOOKS}


@pytest.mark.parametrize("look", LOOKS)
@pytest.mark.parametrize("change", CHANGES)
def test_the_lanes_keep_their_shapes(qgis, files, tmp_path, look, change):
    flows = qgis.add_layer("flows", files[look])
    qgis.project_crs("EPSG:5070")
    qgis.zoom_to(flows)
    before = canvas(qgis, tmp_path, 1.2).pixels
    if change == "ramp" and look != "ranges":  # there are no ranges yet to give it to
        change = "classify"
    assert qgis.restyle(flows, **CHANGES[change])[0] == CHANGES[change]["renderer"]
    after = canvas(qgis, tmp_path, 1.2).pixels
    was, is_now = (pixels.min(axis=2) < 0.7 for pixels in (before, after))
    assert was.mean() > 0.01
    assert (was ^ is_now).sum() < 0.05 * was.sum()
    assert (abs(before - after)[was].max(axis=1) > 0.1).mean() > 0.3 or change == "rules"


def test_classify_fits_the_flows_that_are_drawn(qgis, files):
    _, classes = qgis.restyle(qgis.add_layer("flows", files["ranges"]), classify=True)
    assert classes[0].startswith("20 ")
