"""What a reader sees of the routes: detours, curves, and no trace of the rows' order."""

import numpy as np
import pytest
import shapely

from geobundle._core.arrays import as_points
from tests.core.scenes import detours, discs, problem, random_discs, random_scene, solved
from tests.core.test_tree import star


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_detours_are_bounded_and_most_tightly_for_heavy_flows(seed):
    scenery = random_discs(seed, nodes=25, flows=60)
    widths = np.random.default_rng(seed).random(60) ** 4
    found = detours(solved(scenery._replace(widths=widths, separation=0.0)).lines)
    heaviest = np.argsort(-widths)
    heavy = heaviest[: np.searchsorted(np.cumsum(widths[heaviest]), widths.sum() / 2) + 1]
    assert found[heavy].max() <= 1.12
    assert found.max() <= 1.25


def test_a_narrow_strait_never_buys_a_large_detour():
    shores = [shapely.box(48, 1, 52, 60), shapely.box(48, -60, 52, -1)]
    scenery = problem(discs([(0, 0), (100, 0)], 3), [(0, 1)] * 10, 1.0, 0.0, shores)
    assert detours(solved(scenery, k_cap=1e4).lines).max() < 1.05


def tightest_radius(line):
    steps = np.diff(as_points(shapely.get_coordinates(line)))
    turns = np.abs(np.angle(steps[1:] / steps[:-1]))
    return (np.abs(steps[1:] + steps[:-1]) / 2 / (turns + 1e-9)).min()


@pytest.mark.slow
@pytest.mark.parametrize("width", [1, 3, 6])
def test_a_trunk_turns_on_a_radius_of_several_widths(width):
    nodes = discs([(0, 0), (100, 0), (50, 0)], [4, 4, 6])
    assert tightest_radius(solved(problem(nodes, [0, 1], width, 0.0)).lines[0]) > 5 * width


def test_hairlines_round_a_bend_stay_apart_with_few_vertices():
    widths = 10 ** np.random.default_rng(0).uniform(-5, -1, 40)
    nodes = discs([(0, 0), (100, 0), (50, 0)], [4, 4, 12])
    lines = solved(problem(nodes, [(0, 1)] * 40, widths, 0.0)).lines
    assert len(shapely.STRtree(lines).query(lines, "intersects").T) == len(lines)
    assert shapely.get_num_points(lines).max() < 60


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("make", [random_scene, lambda seed: random_discs(seed, 15, 30), star])
def test_the_order_of_flows_nodes_and_barriers_changes_nothing(make, seed):
    scenery, random = make(seed), np.random.default_rng(seed)
    scenery = scenery._replace(widths=scenery.widths * random.uniform(1, 1.1, len(scenery.pairs)))
    nodes, rows = (random.permutation(len(each)) for each in (scenery.footprints, scenery.pairs))
    shuffled = scenery._replace(
        footprints=scenery.footprints[nodes],
        pairs=np.argsort(nodes)[scenery.pairs[rows]],
        widths=scenery.widths[rows],
        barriers=scenery.barriers[::-1],
    )
    first, second = solved(scenery), solved(shuffled)
    assert shapely.to_wkb(first.lines[rows]).tolist() == shapely.to_wkb(second.lines).tolist()
    assert (first.corridors.flows == rows[second.corridors.flows]).all()


def snaking(lines):
    """The angle by which each turns against its main bend."""
    steps = [np.diff(as_points(shapely.get_coordinates(line))) for line in lines]
    angles = [np.angle(one[1:] * one[:-1].conj()) for one in steps]
    return np.array([min(a.clip(min=0).sum(), -a.clip(max=0).sum()) for a in angles])


@pytest.mark.slow
def test_heavy_lanes_sweep_because_they_pay_for_turns(monkeypatch):
    scenes = [random_discs(seed, nodes=120, flows=60) for seed in range(4)]
    widths = np.where(np.arange(60) < 12, 0.4, 0.03)

    def swerving():
        drawn = (solved(one._replace(widths=widths, separation=0.0)) for one in scenes)
        return sum(snaking(one.lines[:12]).sum() for one in drawn)

    swept = swerving()
    monkeypatch.setattr("geobundle._core.routing.pricing._TURN", 0.0)
    assert swept < 0.8 * swerving()
