import numpy as np
import pytest
import shapely

from geobundle import Settings
from geobundle._core.solve import solve
from tests.core.scenes import (
    discs,
    have_a_way,
    problem,
    random_discs,
    random_scene,
    solved,
    transformed,
)

pytestmark = pytest.mark.filterwarnings("error")

PLACES = {
    "room": (0.05, 0),
    "campus": (10, [4e5, 5.5e6]),
    "continent": (5e4, -2e6),
    "speck": (1e-9, 0),
}


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(100, 160))
def test_random_scenes_from_a_room_to_a_continent(seed):
    scenery = random_scene(seed)
    moved = transformed(scenery, *list(PLACES.values())[seed % 4])
    solution = solved(moved, strength=[1, 0, 6][seed % 3])
    assert (shapely.is_geometry(solution.lines) == have_a_way(scenery)).all()


@pytest.mark.slow
@pytest.mark.parametrize("place", PLACES)
def test_the_drawing_does_not_depend_on_scale_or_position(place):
    scenery = random_discs(4)
    scale, shift = PLACES[place]
    moved = solved(transformed(scenery, scale, shift)).lines
    back = shapely.transform(moved, lambda xy: (xy - shift) / scale)
    assert shapely.hausdorff_distance(back, solved(scenery).lines).max() < 0.01


@pytest.mark.parametrize(
    "centres",
    [
        [(0, 0), (10, 0)],
        [(x, 0) for x in range(0, 60, 10)],
        [(x, x) for x in range(0, 60, 10)],
        [(x, y) for x in range(0, 40, 10) for y in range(0, 40, 10)],
        [(0, 0), (2.001, 0), (1, 1.74), (1e5, 0)],
    ],
    ids=["two", "row", "diagonal", "lattice", "huddle and outlier"],
)
def test_degenerate_layouts(centres):
    pairs = [(a, b) for a in range(len(centres)) for b in range(len(centres)) if a != b]
    assert shapely.is_geometry(solved(problem(discs(centres), pairs, 0.02, 0.02)).lines).all()


@pytest.mark.parametrize(
    "settings",
    [
        {"k_ink": 0},
        {"k_ink": 1e9, "k_len": 1e-9},
        {"k_cap": 1e9},
        {"cone_angle": np.pi / 3},
        {"cone_angle": np.pi / 18},
        {"mu": 0.1, "theta": 10},
        {"mu": 10},
        {"passes": 0},
        {"ordering": "simple"},
        {"group_size": 8},
    ],
    ids=str,
)
@pytest.mark.slow
def test_settings_at_their_limits(settings):
    assert shapely.is_geometry(solved(random_discs(6), **settings).lines).all()


def test_no_flows_and_no_reachable_flows():
    ring = shapely.box(-9, -9, 9, 9) - shapely.box(-5, -5, 5, 5)
    walled_in = problem(discs([(0, 0), (30, 0)]), [0, 1], barriers=[ring])
    assert solved(walled_in).lines.tolist() == [None]
    assert len(solved(problem(discs([(0, 0)]), [])).lines) == 0


def test_progress_only_rises():
    told = []
    solve(random_discs(0), 1.0, Settings(), lambda *step: told.append(step))
    stages, fractions = zip(*told, strict=True)
    assert list(dict.fromkeys(stages)) == ["graph", "routing", "hubs", "ordering", "drawing"]
    assert (np.diff(fractions) >= -1e-12).all() and fractions[0] == 0 and fractions[-1] <= 1
