"""The drawing's quality on real networks, with default settings."""

import numpy as np
import pytest
import shapely

import geobundle
from tests.benchmarks import networks
from tests.benchmarks.cases import Case, geobundle_call, lines_of, load_case, straight_lines
from tests.benchmarks.quality import measure

MEASURES = ("detour", "detour p95", "ink", "hidden", "crossings", "kinks")


def check(case, *ceilings):
    scores = measure(case, lines_of(geobundle_call(case)()))
    assert (scores["routed"], scores["node hits"]) == (1, 0)
    limits = dict(zip(MEASURES, ceilings, strict=True))
    assert not {name: scores[name] for name in MEASURES if scores[name] > limits[name]}


@pytest.mark.slow
def test_the_sample(sample):
    check(load_case(sample.folder, 2.5, 0.06), 1.08, 1.2, 0.38, 0.08, 440_000, 0.5)


def test_airlines(shared_data):
    check(load_case(shared_data / "us-airlines", 5, 0.25), 1.11, 1.26, 0.44, 0.08, 139_000, 0.5)


def test_migrations(shared_data):
    check(load_case(shared_data / "us-migrations", 2, 0.06), 1.08, 1.2, 0.5, 0.12, 906_000, 0.5)


@pytest.mark.parametrize(
    ("name", "radius", "width"), [("graph-java", 2, 0.06), ("graph-power-grid", 1.5, 0.15)]
)
def test_graph_layouts_are_routed_round_every_node(shared_data, name, radius, width):
    case = load_case(shared_data / name, radius, width)
    lines = lines_of(geobundle_call(case)())
    assert shapely.is_geometry(lines).all()
    disc, line = shapely.STRtree(lines).query(case.discs, "intersects")
    assert (case.pairs[line] == disc[:, None]).any(axis=1).all()


@pytest.mark.slow
def test_spokes_of_a_large_star_do_not_swirl_round_its_middle():
    result = geobundle.bundle(*networks.star(3000), weight="count")
    lines = result.flows.to_crs(result.report.crs).geometry.to_numpy()
    straight = shapely.distance(shapely.get_point(lines, 0), shapely.get_point(lines, -1))
    detour = shapely.length(lines) / straight
    assert detour.mean() < 1.06
    assert np.percentile(detour, 99) < 1.25


def test_the_measures_see_each_fault():
    centres = np.array([(0, 0), (100, 0), (50, 0), (50, 50), (0, 0.5), (100, 0.5)], dtype=float)
    case = Case(centres, np.full(6, 0.1), np.array([(0, 1), (4, 5), (2, 3)]), width=1.0)
    lines = straight_lines(case)
    lines[2] = shapely.LineString([(50, 0.1), (75, 25), (50, 49.9)])
    scores = measure(case, lines)
    assert (scores["routed"], scores["node hits"], scores["crossings"]) == (1, 1, 1)
    assert scores["kinks"] == pytest.approx(100 / 3)
    assert scores["hidden"] == pytest.approx(200 / 270, abs=0.01)
    assert scores["detour"] == pytest.approx((2 + np.sqrt(2)) / 3, abs=0.01)
