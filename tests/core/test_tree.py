"""Maps with one origin or one destination."""

import numpy as np
import pytest
import shapely

from tests.core.scenes import detours, discs, problem, solved, transformed

pytestmark = pytest.mark.filterwarnings("error")


def star(seed, flows=25, idle=3):
    """Flows from node 0, with widths over three orders of magnitude, and symbols without any."""
    random = np.random.default_rng(seed)
    xy = [random.uniform(0, 100, 2)]
    while len(xy) <= flows + idle:
        place = random.uniform(0, 100, 2)
        if np.hypot(*(xy - place).T).min() > 5 and np.hypot(*(xy[0] - place)) > 9:
            xy.append(place)
    widths = 10 ** random.uniform(-3, 0.3, flows)
    radii = np.concatenate([[4], 0.2 + 0.6 * np.sqrt(widths), np.full(idle, 0.8)])
    return problem(discs(xy, radii), [(0, end + 1) for end in range(flows)], widths, 0.0)


def touching(lines):
    first, second = shapely.STRtree(lines).query(lines, "intersects")
    return (first < second).sum()


@pytest.mark.parametrize("seed", range(6))
def test_a_star_is_a_tree_whose_lanes_never_touch_or_turn_back(seed):
    scenery = star(seed)
    solution = solved(scenery)
    assert touching(solution.lines) == solution.crossings == 0
    assert detours(solution.lines).max() < 1.25
    assert np.diff(solution.corridors.start).max() > 2
    root = shapely.get_coordinates(scenery.footprints[0].centroid)
    for line in solution.lines:
        assert (np.diff(np.hypot(*(shapely.get_coordinates(line) - root).T)) > 0).all()


def test_one_destination_gives_the_same_tree_backwards():
    outwards = star(1, flows=12)
    inwards = outwards._replace(pairs=outwards.pairs[:, ::-1])
    back = shapely.reverse(solved(inwards).lines)
    assert shapely.equals_exact(back, solved(outwards).lines, 1e-6).all()


def test_a_tree_does_not_depend_on_scale_or_position():
    scenery = star(2, flows=12)
    moved = solved(transformed(scenery, 5e4, -2e6)).lines
    back = shapely.transform(moved, lambda xy: (xy + 2e6) / 5e4)
    assert shapely.hausdorff_distance(back, solved(scenery).lines).max() < 0.01


def test_lanes_of_a_trunk_lie_side_by_side_as_listed_and_keep_to_the_right():
    nodes = discs([(0, 0), (100, -6), (104, 0), (100, 6)], [5, 1, 1, 1])
    widths = np.array([1.0, 0.4, 0.7, 0.2])
    solution = solved(problem(nodes, [(0, 1), (0, 2), (2, 0), (0, 3)], widths, 0.1))
    cut = shapely.LineString([(15, -50), (15, 50)])
    y = shapely.get_coordinates(shapely.intersection(solution.lines, cut))[:, 1]
    assert np.diff(y) == pytest.approx((widths[1:] + widths[:-1]) / 2 + 0.1, rel=0.05)
    corridors = solution.corridors
    trunk = np.diff(corridors.start).argmax()
    assert corridors.flows[corridors.start[trunk] :][:4].tolist() == [3, 2, 1, 0]
    assert corridors.widths[trunk] == pytest.approx(widths.sum() + 0.3)


@pytest.mark.slow
@pytest.mark.parametrize("width", [0.0, 0.3, 30.0])
@pytest.mark.parametrize(
    "centres",
    [
        [(x, 0) for x in range(0, 50, 10)],
        [(0, 0), (10, 0), (0, 10), (-10, 0), (0, -10)],
        [(0, 0), (2.01, 0), (1, 1.8), (1e4, 0), (1e4, 2.1)],
    ],
    ids=["row", "cross", "huddles"],
)
def test_degenerate_stars(centres, width):
    scenery = problem(discs(centres), [(0, end) for end in range(1, 5)], width, 0.0)
    assert shapely.is_geometry(solved(scenery).lines).all()
