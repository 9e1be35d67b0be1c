"""Lines whose courses are given."""

import itertools
import warnings

import geopandas
import numpy as np
import pytest
import shapely

import geobundle
from geobundle import GeobundleWarning, InputError
from geobundle._cli import main
from tests.geo.given.towns import CORNER, layer, wanderings

ROAD = [(0, 0), (1000, 0)]


def lanes_of(result):
    return result.flows.geometry.to_numpy()


def across(result, x):
    """For each line, where its lane passes this x, from the south."""
    cut = shapely.LineString(np.array([(x, -900), (x, 900)]) + CORNER)
    spots = shapely.intersection(lanes_of(result), cut)
    return [sorted(shapely.get_coordinates(some)[:, 1] - CORNER[1]) for some in spots]


def crossings(result):
    pairs = itertools.combinations(lanes_of(result), 2)
    return np.vstack([shapely.get_coordinates(a.intersection(b)) for a, b in pairs]) - CORNER


def off_course(result, lines):
    """How far each lane is from its line, when both are followed from start to end."""
    both = (shapely.segmentize(some, 10) for some in (lanes_of(result), lines.geometry.to_numpy()))
    return shapely.frechet_distance(*both)


def test_lines_that_nearly_coincide_get_a_lane_each():
    lines = layer(
        ROAD, [(1000, 1), (400, -1), (0, 1)], [(0, 0), (333, 1), (1000, -1)], name=[*"abc"]
    )
    result = geobundle.bundle_routes(lines.set_index(np.array([7, 7, 3])), width=4, separation=1)
    assert np.diff(np.sort(np.ravel(across(result, 500)))) == pytest.approx([5, 5], abs=0.01)
    assert list(result.flows.index) == [7, 7, 3]
    assert list(result.flows["name"]) == [*"abc"]
    assert list(result.bundles["count"]) == [3]
    assert result.bundles["width"][0] == pytest.approx(14)
    assert off_course(result, lines).max() < 10


@pytest.mark.parametrize(("tolerance", "counts"), [(5, [1, 1]), (40, [2])])
def test_the_tolerance_decides_what_is_one_way(tolerance, counts):
    carriageways = layer(ROAD, [(1000, 30), (0, 30)])
    result = geobundle.bundle_routes(carriageways, tolerance=tolerance)
    assert list(result.bundles["count"]) == counts
    assert result.report.tolerance == tolerance


@pytest.mark.parametrize("count", [2, 5, 60])
def test_the_fitted_tolerance_holds_the_scatter_of_gps(count):
    random, road = np.random.default_rng(count), np.linspace(*ROAD, 70)
    result = geobundle.bundle_routes(layer(*(random.normal(road, 4) for _ in range(count))))
    shared = result.bundles[result.bundles["count"] == count]
    assert shared.length.sum() > 900


@pytest.mark.parametrize(("exits", "forced"), [((-1, 0, 1), 0), ((0, -1, 1), 1), ((1, 0, -1), 3)])
def test_lanes_cross_only_where_they_must_and_at_junctions(exits, forced):
    ends = zip((-1, 0, 1), exits, strict=True)
    lines = layer(
        *([(0, 300 * a), (200, 0), (500, 90), (800, 0), (1000, 300 * b)] for a, b in ends)
    )
    result = geobundle.bundle_routes(lines)
    spots = crossings(result)
    assert result.report.crossings == len(spots) == forced
    assert (np.abs(spots[:, 0] - 500) > 250).all()


def test_a_line_that_ends_among_others_takes_the_side_that_crosses_none():
    joining = [
        [(x, side * 300), (x, 0), (x + 150, 0)] for x, side in ((100, 1), (400, -1), (700, 1))
    ]
    result = geobundle.bundle_routes(layer(ROAD, ROAD, *joining))
    assert result.report.crossings == len(crossings(result)) == 0


def test_a_line_that_turns_back_has_a_lane_each_way():
    lines = layer([(0, 0), (600, 0), (200, 0)], ROAD)
    result = geobundle.bundle_routes(lines, width=4, separation=1)
    (out, back), (other,) = across(result, 400)
    assert np.diff(sorted([out, back, other])) == pytest.approx([5, 5], abs=0.01)
    assert result.flows.is_simple.all()
    assert off_course(result, lines).max() < 20


def test_rings_go_all_the_way_round():
    turn = np.linspace(0, 2 * np.pi, 60)
    ring = 300 * np.column_stack([np.cos(turn), np.sin(turn)])
    lines = layer(ring, ring[::-1], np.vstack([ring, ring[1:]]))
    result = geobundle.bundle_routes(lines)
    assert result.flows.length.to_numpy() == pytest.approx(lines.length.to_numpy(), rel=0.04)
    assert off_course(result, lines).max() < 20


@pytest.mark.filterwarnings("ignore:Drawn off course")
def test_no_lane_loops_on_the_inside_of_a_tight_bend():
    hairpins = [(0, 0), (500, 0), (505, 3), (508, 9), (505, 300), (530, 305), (900, 20), (905, 400)]
    result = geobundle.bundle_routes(layer(*[hairpins] * 8), width=6, separation=1)
    assert result.flows.is_simple.all()
    assert len(crossings(result)) == 0


@pytest.mark.filterwarnings("ignore:Drawn off course")
def test_a_bundle_keeps_its_width_round_a_hairpin():
    lines = layer(*[[(-600, 0), (0, 0), (10, 200), (40, 0), (600, 0)]] * 6)
    result = geobundle.bundle_routes(lines, width=4, separation=1)
    assert min(a.distance(b) for a, b in itertools.combinations(lanes_of(result), 2)) > 4
    assert off_course(result, lines).max() < 40


@pytest.mark.parametrize(("width", "ways"), [(0.5, 5), (12, 4)])
def test_junctions_without_room_for_their_turns_are_merged(width, ways):
    lines = layer(*[ROAD] * 4, [(490, 400), (490, 0), (510, 0), (510, -400)])
    assert len(geobundle.bundle_routes(lines, width=width).bundles) == ways


def test_exact_lines_that_never_meet_stay_as_they_are():
    lines = layer(*([(0, y), (50_000, y + 5000), (100_000, y)] for y in range(0, 10_000, 1000)))
    result = geobundle.bundle_routes(lines)
    assert result.flows.geom_equals(lines).all()
    assert result.report.width < 1000


def test_trunks_in_neighbouring_streets_stay_apart():
    trunks = [[(9 * x, -15_000), (x, -3000), (x, 3000), (-9 * x, 15_000)] for x in (-450, 0, 450)]
    result = geobundle.bundle_routes(layer(*trunks * 5))
    middle = result.bundles.intersects(layer([(-900, 0), (900, 0)]).geometry[0])
    assert list(result.bundles["count"][middle]) == [5, 5, 5]


LOOP = [(0, 1000), (700, 1000), (700, 0), (0, 0), (0, 1000)]


def test_lanes_are_thin_enough_for_a_small_loop():
    lines = layer(*([far, *LOOP] for far in [(0, 20_000), (-20_000, 1000), (-9000, 20_000)]))
    result = geobundle.bundle_routes(lines.assign(route=[*"abc"]), group="route")
    for lane in result.flows.geometry:
        assert shapely.polygonize([shapely.union_all(lane)]).intersects(
            shapely.Point(np.add(CORNER, (350, 500)))
        )
    assert len(result.nodes) == 3


def test_a_loop_that_is_left_out_is_warned_of():
    lines = layer(*[[(0, 20_000), *LOOP]] * 4)
    with pytest.warns(GeobundleWarning, match=r"off course.*4 rows.*near 38\d{4}"):
        geobundle.bundle_routes(lines, width=400)


def test_a_group_shares_one_lane():
    branch = [(0, 0), (600, 0), (600, 400)]
    lines = layer(ROAD, ROAD[::-1], branch, ROAD, ROAD, route=["1", "1", "1", None, None])
    result = geobundle.bundle_routes(lines, group="route", width=4, separation=1)
    places = np.ravel(across(result, 300))
    assert np.ptp(places[:3]) < 1e-6
    assert np.diff(np.sort(places[2:])) == pytest.approx([5, 5], abs=0.01)
    assert result.bundles["width"].max() == pytest.approx(14)
    assert off_course(result, lines).max() < 20
    assert "1" in set(result.nodes["name"])


def test_with_weights_a_group_lies_side_by_side():
    lines = layer(*[ROAD] * 4, route=[*"abab"], n=[1, 2, 3, 4])
    result = geobundle.bundle_routes(lines, group="route", weight="n", width=8)
    assert list(result.flows["width"]) == [2, 4, 6, 8]
    assert "".join(lines["route"][np.argsort(np.ravel(across(result, 500)))]) in ("aabb", "bbaa")
    assert list(result.bundles["weight"]) == [10]


def test_no_row_is_lost():
    lines = layer(ROAD, ROAD, ROAD, [(5, 5), (5, 5)], [(500, 200), (500.1, 200)], n=[1, 0, 1, 1, 1])
    lines.loc[2, "geometry"] = None
    with pytest.warns(GeobundleWarning) as caught:
        result = geobundle.bundle_routes(lines, weight="n")
    assert "index 2, 3" in str(caught[0].message) or "index 2 and 3" in str(caught[0].message)
    assert list(result.flows["status"]) == ["routed", "no_weight", *["same_place"] * 2, "routed"]
    assert list(result.flows.geometry.isna()) == [False, True, True, True, False]


def test_the_parts_of_a_line_are_joined_where_they_go_on():
    parts = layer([(0, 0), (300, 0)], [(300, 0), (600, 0)], [(800, 0), (1000, 0)])
    whole = geopandas.GeoSeries([shapely.MultiLineString(list(parts.geometry))], crs=parts.crs)
    (lane,) = geobundle.bundle_routes(whole).flows.geometry
    assert [part.length for part in lane.geoms] == pytest.approx([600, 200], abs=6)


def test_degrees_across_the_180th_meridian():
    ferry = shapely.LineString([(179.9, -17), (-179.9, -17.05)])
    result = geobundle.bundle_routes(geopandas.GeoSeries([ferry] * 2, crs=4326))
    assert result.flows.crs == 4326
    assert result.flows.to_crs(result.report.crs).length.between(21_000, 23_000).all()


@pytest.mark.parametrize(
    ("lines", "options", "message"),
    [
        (layer(ROAD).centroid, {}, "points or polygons in 1 row"),
        (layer([(0, 0), (0, 0)]), {}, "no line can be drawn"),
        (layer(ROAD)[:0], {}, "no line|no rows|empty"),
        (layer(ROAD).set_crs(4326, allow_override=True), {}, "CRS is not"),
        (layer([(0, 0), (np.inf, 0)]), {}, "not finite"),
        (layer(ROAD), {"group": "route"}, "no column 'route'"),
        (layer(ROAD, n=[-2.5]), {"weight": "n"}, "cannot be negative"),
        (layer(ROAD), {"tolerance": 0}, "tolerance must be a number above 0"),
        (layer(ROAD), {"tolerance": 1e-9}, "larger tolerance"),
        (layer(ROAD), {"tolerance": 1e4}, "smaller tolerance"),
        (layer(ROAD), {"width": -1}, "width must be"),
        (layer(ROAD, ROAD), {"width": 1e4}, "smaller width"),
        (layer(ROAD), {"crs": 4326}, "must be projected"),
    ],
)
def test_bad_input_is_refused(lines, options, message):
    with pytest.raises(InputError, match=message):
        geobundle.bundle_routes(lines, **options)


@pytest.mark.parametrize("seed", range(6))
def test_any_wandering_keeps_its_course(seed):
    lines = layer(*wanderings(8, 6, seed, legs=6, noise=3 * (seed % 2)), route=np.arange(8) // 2)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        result = geobundle.bundle_routes(lines, group="route" if seed % 3 == 0 else None)
    assert result.flows.is_valid.all()
    assert (
        off_course(result, lines).max()
        < 3 * result.report.tolerance + 2 * result.bundles["width"].max()
    )


@pytest.mark.slow
def test_the_command_writes_every_output_with_a_colour_for_each_route(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    layer(*wanderings(24, 6), route=np.arange(24)).to_file("buses.gpkg")
    outputs = [f"-o map.{ending}" for ending in ("gpkg", "svg", "html", "geojson", "tif")]
    assert main(f"lines buses.gpkg --group route {' '.join(outputs)}".split()) == 0
    ax = geobundle.read_file("map.gpkg").plot()
    (lanes,) = (one for one in ax.collections if one.get_gid() == "flows")
    assert len(np.unique(lanes.get_edgecolor(), axis=0)) == 24


@pytest.fixture(scope="module")
def cairns(shared_data):
    return geopandas.read_file(shared_data / "cairns-buses" / "routes.gpkg").to_crs(32755)


@pytest.mark.filterwarnings("ignore:Drawn off course")
def test_the_slivers_that_dissolve_leaves_make_no_termini(cairns):
    result = geobundle.bundle_routes(cairns.dissolve("route", as_index=False), group="route")
    assert (shapely.length(shapely.get_parts(result.flows.geometry)) > 0).all()
    assert (result.flows.buffer(result.report.width / 2).geom_type == "Polygon").all()
    assert len(result.nodes) < 30


def test_thin_lanes_keep_to_the_streets_of_cairns(cairns):
    lanes = geobundle.bundle_routes(cairns, width=5, separation=3).flows.geometry
    for one, other in ((lanes, cairns), (cairns, lanes)):
        assert one.within(other.simplify(1).buffer(250)).all()


@pytest.mark.parametrize(("group", "crossings"), [(None, 231), ("route", 87)])
@pytest.mark.filterwarnings("ignore:Drawn off course")  # in the city centre
def test_cairns(cairns, group, crossings):
    lines = cairns
    result = geobundle.bundle_routes(lines, group=group)
    assert result.report.crossings <= crossings
    assert result.report.status == {"routed": 54}
    assert (result.flows.geom_type == "LineString").all()
    marks, widest = result.nodes.geometry, result.bundles["width"].max()
    for lane, line in zip(result.flows.geometry, lines.geometry, strict=True):
        assert line.within(lane.union(marks[marks.intersects(lane)].union_all()).buffer(widest))
        assert lane.within(line.buffer(widest))
