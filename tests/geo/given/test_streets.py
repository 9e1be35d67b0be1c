"""Flows along a network."""

import itertools
import warnings

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra

import geobundle
from geobundle import GeobundleWarning, InputError
from geobundle._cli import main
from tests.geo.given.towns import CORNER, CRS, grid, layer, random_pairs, stations, trips

ACROSS = trips([(0, 1)])


def travelled(result):
    """Each flow's length along the network."""
    stretches = result.bundles.assign(length=result.bundles.length).explode("flows")
    return stretches.groupby("flows")["length"].sum().to_numpy(dtype=float)


@pytest.fixture(scope="module")
def town():
    xy, ends, streets = grid(12)
    corners, pairs = (
        np.random.default_rng(1).choice(len(xy), 20, replace=False),
        random_pairs(20, 90),
    )
    lengths = coo_array((streets.length, tuple(ends.T)), shape=(len(xy),) * 2)
    shortest = dijkstra(lengths.tocsr(), directed=False)[tuple(corners[pairs].T)]
    flows = trips(pairs, n=np.random.default_rng(2).integers(1, 9, len(pairs)))

    def routed(**options):
        options = {"network": streets, "weight": "n"} | options
        return geobundle.bundle(flows, stations(xy[corners]), **options)

    return routed, shortest, streets


def test_without_strength_paths_are_the_shortest(town):
    routed, shortest, _ = town
    assert travelled(routed(strength=0)) == pytest.approx(shortest)


def test_strength_gathers_flows_within_a_bounded_detour(town):
    routed, shortest, _ = town
    results = {strength: routed(strength=strength) for strength in (0, 1, 4)}
    ink = [result.bundles.length.sum() for result in results.values()]
    assert ink[0] > 1.2 * ink[1] > 1.2 * ink[2]
    for strength, result in results.items():
        assert (travelled(result) <= (1 + strength / 2) * shortest + 1e-6).all()


def test_bundles_are_the_streets_with_their_totals(town):
    routed, _, streets = town
    result = routed()
    bundles, weights = result.bundles, result.flows["n"].to_numpy()
    assert bundles.within(streets.union_all().buffer(1e-3)).all()
    assert bundles.union_all().length == pytest.approx(bundles.length.sum())  # none twice
    assert list(bundles["weight"]) == [weights[rows].sum() for rows in bundles["flows"]]


def test_lanes_run_from_symbol_to_symbol_near_their_streets(town):
    result = town[0]()
    flows, bundles, symbols = result.flows, result.bundles, result.nodes.set_index("id").boundary
    for end, column in ((0, "origin"), (-1, "destination")):
        rims = symbols[flows[column].astype(str)].to_numpy()
        assert (
            shapely.distance(shapely.get_point(flows.geometry.to_numpy(), end), rims).max() < 1e-6
        )
    for row, lane in enumerate(flows.geometry):
        path = bundles[[row in rows for rows in bundles["flows"]]].union_all()
        assert shapely.hausdorff_distance(lane, path, densify=0.2) < 2.5 * bundles["width"].max()


def test_lanes_without_width_lie_on_the_streets(town):
    routed, _, streets = town
    result = routed(width=0, separation=0, node_radius=0.1)
    assert result.flows.within(streets.union_all().buffer(0.5)).all()


def test_the_network_may_have_any_crs_and_each_street_both_ways(town):
    routed, shortest, streets = town
    twice = pd.concat([streets, streets.reverse()]).to_crs(4326).to_frame("geometry")
    twice.index = pd.MultiIndex.from_arrays([range(len(twice))] * 3, names=["u", "v", "key"])
    assert travelled(routed(network=twice, strength=0)) == pytest.approx(shortest)


def test_opposite_flows_share_a_path_and_keep_to_the_right():
    nodes, street = stations([(0, 0), (1000, 0)]), layer([(0, 0), (1000, 0)])
    result = geobundle.bundle(trips([(0, 1), (1, 0)]), nodes, network=street)
    east, west = result.flows.interpolate(0.5, normalized=True).y - CORNER[1]
    assert east < 0 < west
    (axis,), (listed,) = result.bundles.geometry, result.bundles["flows"]
    assert listed == ([1, 0] if axis.coords[0] < axis.coords[-1] else [0, 1])


@pytest.mark.parametrize(
    ("high_street", "side_street", "meet"),
    [
        ([(0, 0), (500, 0), (1000, 0)], [(500, -300), (500, 0), (500, 900)], True),
        ([(0, 0), (1000, 0)], [(500, 0), (500, 900)], True),
        ([(0, 0), (1000, 0)], [(500, 0.4), (500, 900)], True),
        ([(0, 0), (1000, 0)], [(500, -0.4), (500, 900)], True),
        ([(0, 0), (1000, 0)], [(500, 20), (500, 900)], False),
        ([(0, 0), (1000, 0)], [(500, -300), (500, 900)], False),
    ],
    ids=["shared vertex", "touching", "short", "too long", "apart", "bridge"],
)
@pytest.mark.filterwarnings("ignore::geobundle.GeobundleWarning")
def test_where_lines_meet(high_street, side_street, meet):
    nodes = stations([(0, 0), (500, 900)])
    result = geobundle.bundle(ACROSS, nodes, network=layer(high_street, side_street))
    assert list(result.flows["status"]) == ["routed" if meet else "unreachable"]


def test_a_node_passes_over_a_stray_fragment():
    network = layer([(0, 0), (1000, 0)], [(880, 32), (900, 32)])
    result = geobundle.bundle(ACROSS, stations([(100, 5), (890, 30)]), network=network)
    assert travelled(result) == pytest.approx([790])
    assert any("past a nearer fragment: 1 node ('1')" in note for note in result.report.notes)


def test_what_has_no_way_is_unreachable_with_the_reason():
    network = layer([(0, 0), (1000, 0)], [(0, 500), (1000, 500)])
    nodes = stations([(0, 0), (900, 0), (0, 500), (900, 500), (500, 5000)])
    with pytest.warns(GeobundleWarning, match="far from the network; no line connects the ends"):
        result = geobundle.bundle(trips([(0, 1), (2, 3), (0, 2), (0, 4)]), nodes, network=network)
    assert list(result.flows["status"]) == ["routed"] * 2 + ["unreachable"] * 2
    assert list(result.flows.geometry.isna()) == [False, False, True, True]


def test_nodes_that_join_at_one_point_are_connected():
    nodes, street = stations([(500, 40), (500, -40)]), layer([(0, 0), (1000, 0)])
    result = geobundle.bundle(ACROSS, nodes, network=street)
    assert result.flows.length[0] > 50
    assert result.bundles.empty


def moved(result):
    true = geopandas.points_from_xy(result.nodes["true_x"], result.nodes["true_y"])
    return shapely.distance(result.nodes.centroid.to_numpy(), np.asarray(true))


def test_symbols_stay_at_their_places(town):
    assert moved(town[0]()).max() < 1e-3


def test_a_small_town_at_the_end_of_a_long_road():
    xy = 2000.0 * np.argwhere(np.ones((5, 5)))
    streets = [*xy.reshape(5, 5, 2), *xy.reshape(5, 5, 2).swapaxes(0, 1), [(-1e5, 0), (0, 0)]]
    pairs = np.vstack([random_pairs(25, 300), (25, 12)])
    result = geobundle.bundle(trips(pairs), stations([*xy, (-1e5, 0)]), network=layer(*streets))
    assert result.report.status == {"routed": 301}
    assert moved(result).max() < 1e-3
    assert result.flows.within(layer(*streets).union_all().buffer(1000)).all()
    assert result.plot().get_xlim()[0] < CORNER[0] - 1e5


def test_lanes_that_leave_their_streets_are_warned_of(town):
    with pytest.warns(GeobundleWarning, match="drawn off their streets, by up to"):
        town[0](width=20)


def test_buildings_keep_their_outlines():
    houses = stations([(100, 40), (900, -40)])
    houses = houses.set_geometry(houses.buffer(20, cap_style="square"))
    result = geobundle.bundle(ACROSS, houses, network=layer([(0, 0), (1000, 0)]))
    assert result.nodes.geom_equals(houses).all()
    assert houses.boundary.distance(result.flows.geometry[0].boundary).max() < 1e-6


@pytest.mark.parametrize("stored", [False, True])
def test_previous_keeps_scales_and_paths(stored, tmp_path):
    xy, _, streets = grid(8)
    nodes = stations(xy[np.random.default_rng(1).choice(len(xy), 12, replace=False)]).to_crs(4326)
    flows = trips(random_pairs(12, 40), n=np.arange(1, 41))
    first = previous = geobundle.bundle(flows[:36], nodes, weight="n", network=streets)
    if stored:
        first.to_file(previous := tmp_path / "first.gpkg")
    flows["n"] = flows["n"].to_numpy()[::-1]
    afresh = geobundle.bundle(flows, nodes, weight="n", network=streets)
    second = geobundle.bundle(flows, nodes, weight="n", network=streets, previous=previous)

    def lengths(result):
        stretches = result.bundles.assign(length=result.bundles.to_crs(CRS).length)
        return stretches.explode("flows").groupby("flows")["length"].sum().to_numpy()[:36]

    assert lengths(second) == pytest.approx(lengths(first))
    assert lengths(afresh) != pytest.approx(lengths(first))
    assert second.report.width / 40 == pytest.approx(first.report.width / 36)
    assert {"scale of lanes", "scale of symbols"} < set(second.report.kept)
    assert second.report.kept[-1].startswith("routes of")


def test_a_new_street_is_used_in_spite_of_previous():
    nodes, round_about = stations([(0, 0), (900, 0)]), [(0, 0), (400, 700), (900, 0)]
    first = geobundle.bundle(ACROSS, nodes, network=layer(round_about))
    network = layer(round_about, [(0, 0), (900, 0)])
    second = geobundle.bundle(ACROSS, nodes, network=network, previous=first)
    assert travelled(second) == pytest.approx([900])


@pytest.mark.parametrize(("gap", "snap", "meet"), [(0.4, 0, False), (0, 0, True), (20, 25, True)])
@pytest.mark.filterwarnings("ignore::geobundle.GeobundleWarning")
def test_snap_is_how_far_a_loose_end_reaches(gap, snap, meet):
    nodes, settings = stations([(0, 0), (500, 900)]), geobundle.Settings(snap=snap)
    network = layer([(0, 0), (1000, 0)], [(500, gap), (500, 900)])
    result = geobundle.bundle(ACROSS, nodes, network=network, settings=settings)
    assert list(result.flows["status"]) == ["routed" if meet else "unreachable"]


def test_a_series_keeps_its_lanes():
    flows = trips([(0, 1), (0, 1), (1, 0)], n=[1, 3, 2], year=[2020, 2021, 2021])
    nodes, street = stations([(0, 0), (900, 0)]), layer([(0, 0), (1000, 0)])
    lanes = geobundle.bundle(flows, nodes, weight="n", by="year", network=street).flows
    assert lanes.geometry[0].equals(lanes.geometry[1])
    assert lanes["width"][1] == pytest.approx(3 * lanes["width"][0])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"network": stations([(0, 0)])}, "network has no lines"),
        ({"network": layer([(9e4, 0), (9.1e4, 0)])}, "no node is near the network"),
        ({"network": layer([(0, 0), (9, 0)]).set_crs(4326, allow_override=True)}, "CRS is not"),
        ({"network": layer([(0, 0), (np.inf, 0)])}, "not finite"),
        ({"network": "nowhere.gpkg"}, "nowhere.gpkg"),
        (
            {"network": layer([(0, 0), (900, 0)]), "barriers": "land"},
            "cannot be used with barriers",
        ),
    ],
)
def test_bad_networks_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        geobundle.bundle(ACROSS, stations([(0, 0), (900, 0)]), **options)


@pytest.mark.parametrize("seed", range(6))
def test_any_tangle_of_lines_is_drawn(seed):
    random = np.random.default_rng(seed)
    network = layer(*(100 * random.integers(6, size=(random.integers(2, 6), 2)) for _ in range(12)))
    nodes = stations(random.uniform(0, 500, (8, 2)))
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.simplefilter("ignore", GeobundleWarning)
        width = [None, 0.1, 30][seed % 3]
        flows = geobundle.bundle(
            trips(random_pairs(8, 25, seed)), nodes, network=network, width=width
        ).flows
    drawn = flows[flows["status"] != "unreachable"]
    assert len(drawn)
    assert (drawn.is_valid & (drawn.length > 0)).all()


@pytest.mark.slow
def test_the_command_writes_every_output_with_the_network_behind(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    xy, _, streets = grid(4)
    streets.to_file("streets.gpkg")
    stations(xy[[0, 7, 13]]).to_file("nodes.gpkg")
    trips(random_pairs(3, 6)).to_csv("flows.csv", index=False)
    outputs = [f"-o map.{ending}" for ending in ("gpkg", "svg", "html", "geojson", "tif")]
    command = f"route flows.csv --nodes nodes.gpkg --network streets.gpkg {' '.join(outputs)}"
    assert main(command.split()) == 0
    assert geopandas.read_file("map.gpkg", layer="geobundle_network").crs == CRS
    ax = geobundle.read_file("map.gpkg").plot()
    (backdrop,) = (one for one in ax.collections if one.get_gid() == "backdrop")
    assert len(backdrop.get_paths()) == len(streets)


def test_helsinki(shared_data):
    folder = shared_data / "helsinki-streets"
    nodes = pd.read_csv(folder / "nodes.csv")
    flows = trips(list(itertools.combinations(nodes["id"], 2)))
    result = geobundle.bundle(flows, nodes, network=folder / "network.gpkg")
    assert result.report.status == {"routed": 105}
    streets = shapely.STRtree(geopandas.read_file(folder / "network.gpkg").to_crs(CRS).geometry)
    for lines, near in ((result.bundles, 1.1), (result.flows, 50)):
        points = shapely.points(lines.to_crs(CRS).segmentize(20).get_coordinates())
        assert streets.query_nearest(points, return_distance=True)[1].max() < near
