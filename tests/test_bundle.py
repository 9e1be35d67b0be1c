"""`bundle`: its arguments, statuses, tables and report."""

import warnings

import numpy as np
import pandas as pd
import pytest
import shapely

import geobundle
from geobundle import GeobundleWarning, InputError
from tests.geo.scenes import all_pairs, checked, flows_of, nodes_of, notes, statuses

TOWNS = {"a": (0, 0), "b": (1000, 0), "c": (1000, 800), "d": (0, 700), "e": (500, 400)}


@pytest.fixture
def towns():
    return nodes_of(TOWNS)


@pytest.mark.slow
def test_the_sample_is_routed_whole(sample):
    result = checked(sample.flows, sample.nodes, weight="count")
    assert result.report.status == {"routed": 5366}
    assert result.flows.crs == 4326
    assert result.report.crs.is_projected
    assert len(result.nodes) == 305
    assert len(result.report.squeezed) < 0.05 * len(result.bundles)


def test_rows_keep_their_order_index_and_columns(towns):
    flows = flows_of("ab", "ba", "ab", "ce", kind=pd.Categorical(list("xyxy")), n=[1, 2, 3, 4])
    flows.index = pd.Index(["w", "v", "v", "u"], name="key")
    before = flows.copy()
    result = checked(flows, towns, weight="n")
    pd.testing.assert_frame_equal(pd.DataFrame(result.flows[flows.columns]), before)
    pd.testing.assert_frame_equal(flows, before)
    assert towns.geom_equals(nodes_of(TOWNS)).all()
    assert result.flows.geometry.normalize().nunique() == 4


def test_every_status_and_one_warning(towns):
    nodes = nodes_of({**TOWNS, "f": (0, 0), "g": None})
    flows = flows_of(
        *["ab", "aa", "af", "az", "ag", "bc", "cd", "de"], n=[9, 9, 9, 9, 9, 0, np.nan, 1]
    )
    with pytest.warns(GeobundleWarning) as caught:
        result = geobundle.bundle(flows, nodes, weight="n", min_weight=2)
    assert statuses(result) == [
        *["routed", "self_loop", "same_place", "missing_node", "missing_node"],
        *["no_weight", "no_weight", "filtered"],
    ]
    assert result.report.status == result.flows["status"].value_counts().to_dict()
    assert len(caught) == 1
    assert "6 of 8 rows" in str(caught[0].message)
    assert "'z' 9" in str(caught[0].message)
    assert caught[0].filename == __file__


def test_top_keeps_the_largest_that_can_be_drawn_and_does_not_warn(towns):
    flows = flows_of("ab", "bc", "cd", "de", n=[1, 5, 3, 3])
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        result = geobundle.bundle(flows, towns, weight="n", top=2)
    assert statuses(result) == ["filtered", "routed", "routed", "filtered"]
    loop_first = checked(flows_of("aa", "ab", "bc", n=[9, 2, 1]), towns, weight="n", top=1)
    assert statuses(loop_first) == ["self_loop", "routed", "filtered"]


@pytest.mark.parametrize("crs", [32633, 4326])
@pytest.mark.parametrize("pairs", [["aa"], ["ac"]])
@pytest.mark.parametrize("shape", [shapely.Point, lambda x, y: shapely.box(x, y, x + 1, y + 1)])
def test_nothing_to_route(pairs, crs, shape):
    result = checked(flows_of(*pairs), nodes_of({k: shape(5, 5) for k in "ac"}, crs))
    assert len(result.flows) == len(pairs)
    assert result.bundles.empty
    assert "0 routed" in str(result.report)


def test_a_table_without_rows_is_an_error(towns):
    with pytest.raises(InputError, match="no flows"):
        geobundle.bundle(flows_of(), towns)


@pytest.mark.parametrize("step", [(100, 0), (0, 100), (70, 70)])
def test_collinear_nodes(step):
    nodes = nodes_of({k: (i * step[0], i * step[1]) for i, k in enumerate("abcde")})
    assert set(statuses(checked(all_pairs("abcde"), nodes))) == {"routed"}


def test_widths_are_proportional_to_weights(towns):
    flows = flows_of("ab", "bc", "cd", n=[1, 10, 4])
    result = checked(flows, towns, weight="n", width=5, separation=2, node_radius=30)
    assert result.flows["width"].tolist() == pytest.approx([0.5, 5, 2])
    report = result.report
    assert (report.width, report.separation, report.node_radius) == (5, 2, 30)
    assert np.allclose(result.nodes.minimum_bounding_radius(), 30)
    assert checked(flows, towns).flows["width"].nunique() == 1


def test_zero_sizes_give_overlapping_lines(towns):
    first, second = checked(flows_of("ac", "ca"), towns, width=0, separation=0).flows.geometry
    assert first.hausdorff_distance(second) < 1e-6


def test_node_totals_and_unused_points(towns):
    result = checked(flows_of("ab", "ba", "aa", "cb", n=[1, 2, 4, 8]), towns, weight="n")
    totals = result.nodes.set_index("id")[["total_in", "total_out", "total_internal"]]
    assert totals.T.to_dict("list") == {"a": [2, 1, 4], "b": [9, 2, 0], "c": [0, 8, 0]}


@pytest.mark.parametrize("is_a_node", [False, True])
def test_totals_leave_out_an_end_that_has_no_place(towns, is_a_node):
    if is_a_node:
        towns = towns.reindex([*towns.index, 99]).fillna({"id": "x"})
    result = checked(flows_of("ab", "ba", "xa", n=[5, 2, 100]), towns, weight="n")
    totals = result.nodes.set_index("id")[["total_in", "total_out"]]
    assert totals.T.to_dict("list") == {"a": [2, 5], "b": [5, 2]}


def test_bundles_list_row_positions_and_add_up_weights(towns):
    flows = flows_of("aa", "ab", "ab", n=[1, 2, 5]).set_axis([10, 20, 30])
    bundles = checked(flows, towns, weight="n").bundles
    assert all(sorted(rows) == [1, 2] for rows in bundles["flows"])
    assert set(bundles["weight"]) == {7}


def test_colliding_columns_are_kept(towns):
    flows = flows_of("ab", width=[3], width_input=["taken"], status=["open"], geometry=["text"])
    nodes = towns.rename(columns={"id": "code"}).assign(id=7, total_in="x")
    result = checked(flows, nodes, node_id="code", weight="width")
    kept = result.flows.iloc[0][["width_input_", "width_input", "status_input", "geometry_input"]]
    assert kept.tolist() == [3, "taken", "open", "text"]
    assert result._map.weight_column == "width_input_"
    assert result.nodes.iloc[0][["id", "id_input", "total_in_input"]].tolist() == ["a", 7, "x"]
    assert "'status_input'" in notes(result)


@pytest.mark.slow
def test_the_same_input_gives_the_same_output(sample):
    first, second = (
        geobundle.bundle(sample.flows, sample.nodes, weight="count", top=400) for _ in range(2)
    )
    for table in ("flows", "nodes", "bundles"):
        pd.testing.assert_frame_equal(*(getattr(r, table).to_wkb() for r in (first, second)))


def test_the_report_prints_what_was_chosen(towns):
    text = str(checked(flows_of("ab", "aa"), towns, width=2.5, separation=1).report)
    for fact in ("1 routed, 1 self_loop", "UTM zone 33N", "2.5 m wide", "routing", "Crossings"):
        assert fact in text


def test_progress_rises_from_start_to_end(towns):
    calls = []
    geobundle.bundle(all_pairs(TOWNS), towns, progress=lambda *call: calls.append(call))
    stages, fractions = zip(*calls, strict=True)
    assert list(fractions) == sorted(fractions)
    assert (fractions[0], fractions[-1]) == (0, 1)
    assert {"reading", "routing"} <= set(stages)


def test_an_exception_in_progress_cancels_the_run(towns):
    def cancel(stage, fraction):
        if stage == "routing":
            raise KeyError("stop")

    with pytest.raises(KeyError, match="stop"):
        geobundle.bundle(all_pairs(TOWNS), towns, progress=cancel)


def test_the_bar_goes_to_standard_error(towns, capsys):
    geobundle.bundle(all_pairs(TOWNS), towns, progress=True)
    printed = capsys.readouterr()
    assert "routing" in printed.err
    assert not printed.out


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("width", -1),
        ("width", "3"),
        ("separation", np.nan),
        ("node_radius", 0),
        ("strength", None),
        ("strength", np.inf),
        ("strength", True),
        ("top", 0),
        ("top", 2.5),
        ("top", 3),
        ("min_weight", 1),
        ("footprint", "disc"),
        ("crs", "no such thing"),
        ("crs", 4326),
        ("settings", {"passes": 1}),
        ("progress", "yes"),
        ("cost", np.ones((2, 2))),
        ("cost_limit", 5),
        ("barriers_layer", "land"),
    ],
)
def test_a_bad_argument_is_named(towns, name, value):
    with pytest.raises(InputError, match=name):
        geobundle.bundle(flows_of("ab"), towns, **{name: value})
