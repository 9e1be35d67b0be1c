"""previous= keeps what has not changed, and the map stays as true as a fresh one."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import shapely

import geobundle
from tests.geo.scenes import checked, layer, notes, on_plane, trespass
from tests.geo.test_row_order import SCENES, bundled, flows_among, points, scene

FORMAT_1 = Path(__file__).with_name("format_1.gpkg")  # written by the first release
ALL = "routes and lane order of all flows"
SPAN = 100_000


@pytest.fixture(scope="module")
def nodes():
    return points(np.random.default_rng(3), 25)


@pytest.fixture(scope="module")
def flows(nodes):
    flows = flows_among(np.random.default_rng(3), nodes, {}, 110)
    flows = flows[flows.origin != flows.dest].drop_duplicates(["origin", "dest"])
    return flows.assign(n=np.random.default_rng(3).integers(1, 30, len(flows)))


@pytest.fixture(scope="module")
def first(flows, nodes):
    return checked(flows, nodes, weight="n")


def moves(before, after):
    """How far each flow that is on both maps has moved."""
    lines = [pd.Series(on_plane(r, r.flows), r.flows.index).dropna() for r in (before, after)]
    both = pd.concat(lines, axis=1, join="inner")
    return pd.Series(shapely.hausdorff_distance(*both.to_numpy().T), both.index)


def check_sizes(before, after):
    """Widths and areas follow their weights, on the earlier scales."""
    per_weight = [(r.flows["width"] / r.flows["n"]).dropna() for r in (before, after)]
    assert np.allclose(per_weight[1], per_weight[0].iloc[0])
    totals = after.nodes["total_in"] + after.nodes["total_out"]
    assert np.allclose(after.nodes.area / totals, before.report.area_per_weight, rtol=1e-4)
    assert after.nodes.union_all().area == pytest.approx(after.nodes.area.sum())


def check_side_by_side(result):
    """Across the middle of each long, unsqueezed bundle, lanes lie in order and one gap apart."""
    bundles, errors = result.bundles, []
    roomy = (bundles["squeeze"] == 1) & (bundles.length > 6 * bundles["width"] + SPAN / 25)
    for axis, rows in bundles.loc[roomy & (bundles["count"] > 1), ["geometry", "flows"]].to_numpy():
        lanes, (start, end) = result.flows.iloc[rows], shapely.get_coordinates(axis) @ [1, 1j]
        ways = shapely.shortest_line(axis.centroid, lanes.geometry.to_numpy())
        steps = np.diff(shapely.get_coordinates(ways) @ [1, 1j])[::2]
        left = (steps * np.exp(-1j * np.angle(end - start))).imag
        pitches = lanes["width"].to_numpy() * (1 + result.report.gap_ratio)
        errors.extend(-np.diff(left) / ((pitches[1:] + pitches[:-1]) / 2) - 1)
    assert len(errors) > 5
    assert np.quantile(np.abs(errors), 0.75) < 0.02  # a hub's curve can reach the middle


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in SCENES if name != "sea"])
def test_with_no_edit_nothing_moves(name):
    flows, nodes, options, _ = scene(name, 0)
    before = bundled(flows, nodes, **options)
    after = bundled(flows, nodes, previous=before, **options)
    span = np.ptp(shapely.get_coordinates(on_plane(before, before.flows)), axis=0).max()
    assert moves(before, after).max() < 1e-3 * span
    assert ALL in after.report.kept
    assert after.report.crs == before.report.crs


@pytest.mark.slow
def test_a_geopackage_does_as_well_as_its_result(flows, nodes, first, tmp_path):
    first.to_file(tmp_path / "first.gpkg")
    stored, held = (
        checked(flows[1:], nodes, weight="n", previous=p) for p in (tmp_path / "first.gpkg", first)
    )
    assert moves(stored, held).max() < 1e-6 * SPAN
    stored.to_file(tmp_path / "first.gpkg", overwrite=True)
    assert geobundle.read_file(tmp_path / "first.gpkg").report.kept == stored.report.kept
    assert "Kept         working CRS; scale of lanes; scale of symbols" in repr(stored.report)
    assert first.report.kept == ()


def test_flows_removed_added_and_reweighted(flows, nodes, first):
    edited = flows.drop(flows["n"].idxmax())
    edited.loc[edited["n"].idxmin(), "n"] = 12
    edited.loc[1000] = ["n1", "n24", 5]
    after = checked(edited, nodes, weight="n", previous=first)
    check_sizes(first, after)
    check_side_by_side(after)
    assert after.report.status == {"routed": len(edited)}
    assert (moves(first, after) > SPAN / 50).mean() < 0.05


def test_ids_may_change(flows, nodes, first):
    renamed = flows.assign(origin=flows.origin + "x", dest=flows.dest + "x")
    after = checked(renamed, nodes.assign(id=nodes["id"] + "x"), weight="n", previous=first)
    assert moves(first, after).max() < 1e-4 * SPAN


@pytest.mark.parametrize("distance", [500, 15_000])
def test_a_node_moves(flows, nodes, first, distance):
    moved = nodes.copy()
    moved.loc[4, "geometry"] = shapely.affinity.translate(nodes.geometry[4], distance)
    after = checked(flows, moved, weight="n", previous=first)
    check_sizes(first, after)
    # It may have to stand beside a symbol that was there first.
    symbol = after.nodes.set_index("id").geometry["n4"]
    assert symbol.distance(moved.geometry[4]) <= distance / 4
    others = flows.index[(flows[["origin", "dest"]] != "n4").all(axis=1)]
    assert moves(first, after)[others].median() < SPAN / 1000


def test_a_barrier_comes_and_goes(flows, nodes, first):
    """It lands on a busy bundle, which is only bent round it."""
    bundles = first.bundles
    room = bundles.centroid.distance(first.nodes.union_all())
    busiest = bundles.loc[bundles["count"].where(room > 7000).idxmax()]
    lake = layer(busiest.geometry.centroid.buffer(4000, quad_segs=2))
    after = checked(flows, nodes, weight="n", barriers=lake, previous=first)
    assert trespass(first, lake).any()
    assert not trespass(after, lake).any()
    assert after.report.status == first.report.status
    assert moves(first, after).median() < SPAN / 200


def test_no_detour_is_kept_round_a_barrier_that_has_gone(flows, nodes):
    wall = layer(shapely.box(449_000, 4_990_000, 449_300, 5_085_000))
    before = checked(flows, nodes, weight="n", barriers=wall)
    after = checked(flows, nodes, weight="n", previous=before)
    places = nodes.set_index("id").geometry
    straight = shapely.distance(*(places[flows[end]].to_numpy() for end in ("origin", "dest")))
    assert (before.flows.length / straight).max() > 2
    assert (after.flows.length / straight).max() < 1.4


def test_a_tree_keeps_its_branches(nodes):
    star = pd.DataFrame({"origin": "n0", "dest": nodes["id"][1:], "n": np.arange(24) % 7 + 1})
    before = checked(star.drop(8), nodes, weight="n")
    after = checked(star.drop(15), nodes, weight="n", previous=before)
    assert (moves(before, after) > SPAN / 50).mean() < 0.1
    lines = after.flows.geometry.to_numpy()
    assert shapely.intersects(lines[:, None].copy(), lines).sum() == len(lines)
    assert after.report.kept[-1].startswith("routes and lane order of 9")


@pytest.mark.slow
def test_twenty_updates_do_not_wear_the_map(flows, nodes):
    random = np.random.default_rng(0)
    shown = random.permutation(flows.index)
    result = start = checked(flows.loc[shown[:-20]], nodes, weight="n")
    for step in range(1, 21):
        edited = flows.loc[shown[step : len(shown) - 20 + step]]
        result = checked(edited, nodes, weight="n", previous=result)
    fresh = checked(edited, nodes, weight="n", width=result.report.width)
    check_sizes(start, result)
    check_side_by_side(result)
    assert result.report.cost["ink"] < 1.2 * fresh.report.cost["ink"]
    assert result.report.cost["length"] < 1.05 * fresh.report.cost["length"]


def test_weights_in_another_unit_get_another_scale(flows, nodes, first):
    with pytest.warns(geobundle.GeobundleWarning, match="Do not compare") as warned:
        after = geobundle.bundle(
            flows.assign(n=flows["n"] * 1000), nodes, weight="n", previous=first
        )
    assert len(warned) == 2
    assert after.report.kept == ("working CRS", ALL)
    assert after.report.width == pytest.approx(first.report.width, rel=0.01)


def test_given_sizes_and_another_strength_come_first(flows, nodes, first):
    after = checked(flows, nodes, weight="n", previous=first, width=300, strength=0.2)
    assert after.report.width == 300
    assert after.report.kept == ("working CRS", "scale of symbols")
    assert "previous has another strength" in notes(after)


@pytest.mark.slow
def test_an_unrelated_map_is_passed_over_with_a_warning(flows, nodes, first):
    elsewhere = nodes.set_geometry(nodes.translate(0, 900_000))
    with pytest.warns(
        geobundle.GeobundleWarning, match="Nothing is kept .* only 0 of this map's 25"
    ):
        after = geobundle.bundle(flows, elsewhere, weight="n", previous=first)
    assert after.report.kept == ()
    assert moves(after, checked(flows, elsewhere, weight="n")).max() == 0
    with pytest.warns(geobundle.GeobundleWarning, match="another working CRS"):
        geobundle.bundle(flows, nodes, weight="n", previous=first, crs=3035)


def test_what_is_no_map_is_refused(flows, nodes, tmp_path):
    nodes.to_file(tmp_path / "nodes.gpkg")
    for previous, cause in (
        (tmp_path / "none.gpkg", "previous cannot be used: there is no file"),
        (tmp_path / "nodes.gpkg", "previous cannot be used: .* holds no flow map"),
        (flows, "previous must be a Result .* not DataFrame"),
    ):
        with pytest.raises(geobundle.InputError, match=cause):
            geobundle.bundle(flows, nodes, previous=previous)


def test_a_result_whose_bundles_were_spoilt(flows, nodes, first, tmp_path):
    first.to_file(tmp_path / "first.gpkg")
    spoilt = geobundle.read_file(tmp_path / "first.gpkg")
    spoilt.bundles.loc[::7, "geometry"] = None
    spoilt.bundles.loc[1::9, "geometry"] = spoilt.bundles.translate(3000)
    assert checked(flows, nodes, weight="n", previous=spoilt).report.status == first.report.status


def test_a_file_of_the_first_release():
    """The sample's 40 largest flows."""
    sample = Path(__file__).parents[3] / "data"
    flows = pd.read_csv(sample / "flows.csv").nlargest(40, "count").reset_index(drop=True)
    after = checked(flows[:-1], sample / "nodes.csv", weight="count", previous=FORMAT_1)
    assert after.report.kept == ("working CRS", "scale of lanes", ALL)
    assert "not in proportion to their totals" in notes(after)
    assert moves(geobundle.read_file(FORMAT_1), after).max() < 45_000
