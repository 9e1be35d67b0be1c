"""Folding the flows between two nodes into their sum or their net flow."""

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely

import geobundle

pytestmark = pytest.mark.filterwarnings("error::geobundle.GeobundleWarning")

NODES = geopandas.GeoDataFrame(
    {"id": list("abcd")},
    geometry=geopandas.points_from_xy([0, 9000, 4000, 9500], [0, 500, 6000, 7000]),
    crs=27700,
)


def table(text, columns=("n",)):
    """Rows such as "ab 5, ba 2"."""
    rows = [row.split() for row in text.split(",")]
    cells = [[*pair, *map(float, numbers)] for pair, *numbers in rows]
    return pd.DataFrame(cells, columns=["origin", "destination", *columns])


def bundle(text, **options):
    return geobundle.bundle(table(text), NODES, weight="n", **options)


def assert_lines_start_at_their_origins(flows):
    drawn = flows[flows["status"] == "routed"]
    places = NODES.set_index("id").geometry
    start = shapely.get_point(drawn.geometry.to_numpy(), 0)
    origin, destination = (places[drawn[end]].to_numpy() for end in ("origin", "destination"))
    assert (shapely.distance(start, origin) < shapely.distance(start, destination)).all()


def test_the_heaviest_row_carries_the_sum():
    flows = table("ab 2, ba 5, ac 1, ab 3").set_axis(list("wxyw"))
    result = geobundle.bundle(flows, NODES, weight="n", direction="sum")
    pd.testing.assert_frame_equal(pd.DataFrame(result.flows[flows.columns]), flows)
    assert list(result.flows["status"]) == ["merged", "routed", "routed", "merged"]
    np.testing.assert_array_equal(result.flows["drawn_weight"], [np.nan, 10, 1, np.nan])
    np.testing.assert_allclose(
        result.flows["width"] / result.report.width, [np.nan, 1, 0.1, np.nan]
    )
    assert list(result.flows.geometry.isna()) == [True, False, False, True]
    assert set(result.bundles["weight"]) <= {1, 10, 11}
    assert result.report.share_drawn == 1


def test_the_net_flow_is_on_a_row_that_goes_its_way():
    result = bundle("ab 3, ba 5, ab 4, ca 1", direction="net")
    assert list(result.flows["status"]) == ["merged", "merged", "routed", "routed"]
    np.testing.assert_array_equal(result.flows["drawn_weight"], [np.nan, np.nan, 2, 1])
    assert_lines_start_at_their_origins(result.flows)


def test_a_pair_that_cancels_out_is_balanced_even_with_rounding():
    result = bundle("ab 0.1, ab 0.2, ba 0.3, ac 1", direction="net")
    assert result.report.status == {"routed": 1, "balanced": 3}
    assert result.report.share_drawn == 1


def test_everything_may_cancel_out():
    result = bundle("ab 2, ba 2", direction="net")
    assert result.report.status == {"routed": 0, "balanced": 2}


@pytest.mark.parametrize(("direction", "drawn"), [("sum", [3, 1]), ("net", [1, 1])])
def test_without_a_weight_rows_are_counted(direction, drawn):
    result = geobundle.bundle(table("ab, ba, ab, cd", ()), NODES, direction=direction)
    assert list(result.flows["drawn_weight"].dropna()) == drawn


@pytest.mark.slow
@pytest.mark.parametrize("limit", [{"top": 1}, {"min_weight": 10}])
def test_the_largest_are_chosen_after_folding(limit):
    text = "ab 20, ba 19, cd 12, dc 1, ac 2"
    net = bundle(text, direction="net", **limit)
    assert list(net.flows["status"]) == ["filtered", "filtered", "routed", "merged", "filtered"]
    assert net.report.share_drawn == pytest.approx(11 / 14)
    assert "78.6% of the net volume" in repr(net.report)
    summed = bundle("ab 6, ba 6, cd 9", direction="sum", **limit)
    assert list(summed.flows["status"]) == ["routed", "merged", "filtered"]


def test_the_share_leaves_out_self_loops_but_not_lost_rows():
    with pytest.warns(geobundle.GeobundleWarning, match="2 of 4 rows"):
        result = bundle("ab 6, aa 100, az 3, cd 1", top=1)
    assert result.report.share_drawn == pytest.approx(0.6)
    assert "drawn_weight" not in result.flows


def test_a_share_is_not_rounded_to_everything():
    assert "99.9% of the volume" in repr(bundle("ab 1000000, cd 1", top=1).report)


@pytest.mark.parametrize("direction", ["sum", "net"])
def test_node_totals_are_those_of_the_input(direction):
    nodes = bundle("ab 5, ba 2, ac 1, ca 1, cb 4", direction=direction).nodes.set_index("id")
    assert nodes["total_out"].to_dict() == {"a": 6, "b": 2, "c": 5}
    assert nodes["total_in"].to_dict() == {"a": 3, "b": 9, "c": 1}


def test_rows_share_the_fate_of_their_lane():
    wall = geopandas.GeoSeries([shapely.Point(0, 0).buffer(2500).exterior.buffer(300)], crs=27700)
    with pytest.warns(geobundle.GeobundleWarning, match="2 unreachable"):
        result = bundle("ab 5, ba 2, cd 1", direction="sum", barriers=wall)
    assert list(result.flows["status"]) == ["unreachable", "unreachable", "routed"]
    assert result.report.share_drawn == pytest.approx(1 / 8)


def test_a_column_named_drawn_weight_is_kept():
    flows = table("ab 5, ba 2", ["drawn_weight"])
    result = geobundle.bundle(flows, NODES, weight="drawn_weight", direction="net")
    assert list(result.flows["drawn_weight_input"]) == [5, 2]
    assert result.flows["drawn_weight"][0] == 3


def test_an_unknown_direction_is_refused():
    with pytest.raises(geobundle.InputError, match="one of 'both', 'sum', 'net', not 'in'"):
        bundle("ab 1", direction="in")
