"""Transit feeds, GPS fixes and GPX files, as lines."""

import zipfile

import pandas as pd
import pytest

import geobundle
from geobundle import GeobundleWarning, InputError
from geobundle._cli import main
from geobundle._inputs.routes.read import read_routes

TIMES = "trip_id,stop_id,stop_sequence\n1,1,1\n1,3,10\n1,2,9\n2,1,0\n2,2,1\n2,4,2\n"
FEED = {
    "routes.txt": "route_id,route_short_name,route_type,route_color\nr,07,3,FF0000\ng,8,3,00aa00\n",
    "trips.txt": "route_id,service_id,trip_id,shape_id\nr,s,1,a\ng,s,2,\n",
    "stops.txt": "stop_id,stop_name,stop_lat,stop_lon\n1,West,60,25\n2,Mäki,60,25.05\n"
    "3,North,60.02,25.1\n4,South,59.98,25.1\n",
    "stop_times.txt": TIMES,
    "shapes.txt": "shape_id,shape_pt_lat,shape_pt_lon,shape_pt_sequence\na,60,25,1\n"
    "a,60.02,25.1,11\na,60,25.05,2\na,60.02,25.07,3\n",
}


@pytest.fixture
def feed(tmp_path):
    def write(folder="", encoding="utf-8", **changes):
        files = FEED | {f"{name}.txt": text for name, text in changes.items()}
        with zipfile.ZipFile(tmp_path / "gtfs.zip", "w") as archive:
            for name, text in files.items():
                if text is not None:
                    archive.writestr(folder + name, text.encode(encoding))
        return tmp_path / "gtfs.zip"

    return write


def read(source, group=None):
    return read_routes(source, None, None, None, group)


@pytest.mark.parametrize("saved", [{}, {"folder": "city/"}, {"encoding": "utf-8-sig"}])
def test_a_route_follows_its_shape_or_else_its_stops(feed, saved):
    routes = read(feed(**saved))
    assert list(routes.groups) == ["07", "8"]
    assert list(routes.frame["route_color"]) == ["#FF0000", "#00AA00"]
    assert [list(line.xy[0]) for line in routes.frame.geometry] == [
        [25, 25.05, 25.07, 25.1],
        [25, 25.05, 25.1],
    ]
    assert list(routes.stops.names) == ["West", "Mäki", "North", "South"]


def test_a_feed_may_be_unpacked_and_lack_shapes(tmp_path):
    for name in FEED.keys() - {"shapes.txt"}:
        (tmp_path / name).write_text(FEED[name].replace(",a\n", ",\n"), encoding="utf-8")
    assert list(read(tmp_path).frame.geometry[0].xy[0]) == [25, 25.05, 25.1]


def test_a_feed_is_drawn_with_its_stops(feed):
    result = geobundle.bundle_routes(feed())
    calls = dict(zip(result.nodes["name"], result.nodes["routes"], strict=True))
    assert calls == {"West": "07, 8", "Mäki": "07, 8", "North": "07", "South": "8"}
    assert "West" not in set(geobundle.bundle_routes(feed(), stops=False).nodes["name"])


def test_platforms_are_their_station_and_a_stop_without_boarding_is_none(feed):
    stops = (
        "stop_id,stop_name,stop_lat,stop_lon,parent_station\n1,Track 1,60,25,S\n2,Mäki,60,25.05,\n"
        "3,North,60.02,25.1,\n4,South,59.98,25.1,\nS,West,60,25,\n"
    )
    times = TIMES.replace("sequence", "sequence,pickup_type,drop_off_type")
    routes = read(feed(stops=stops, stop_times=times.replace("1,2,9", "1,2,9,1,1")))
    calls = {(routes.stops.names[stop], row) for stop, row in routes.stops.calls}
    assert calls == {("West", 0), ("North", 0), ("West", 1), ("Mäki", 1), ("South", 1)}


def test_a_tram_and_a_bus_of_one_number_are_two_routes(feed):
    routes = "route_id,route_short_name,route_type\nr,1,0\ng,1,3\n"
    assert list(read(feed(routes=routes)).groups) == ["1 (r)", "1 (g)"]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"routes": FEED["routes.txt"] + "x,9,3,\n"}, r"no trips: 1 route \('x'\)"),
        ({"trips": FEED["trips.txt"] + "y,s,3,a\n"}, r"routes.txt lacks them: 1 route \('y'\)"),
        ({"trips": FEED["trips.txt"] + "r,s,3,\n"}, r"no shape and no stops: 1 trip \('3'\)"),
        ({"stop_times": TIMES + "2,9,3\n"}, r"does not place them: 1 stop \('9'\)"),
        ({"shapes": None}, r"shapes.txt lacks them: 1 shape \('a'\)"),
    ],
)
def test_what_a_feed_lacks_is_warned_of(feed, changes, message):
    with pytest.warns(GeobundleWarning, match=message):
        assert len(read(feed(**changes)).frame) == 2


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"trips": None}, "has no trips"),
        ({"trips": "route_id\nr\n"}, "trips.txt of .* has no column 'trip_id'"),
        ({"shapes": FEED["shapes.txt"] + "a,north,25,12\n"}, "shape_pt_lat .* 'north'"),
        ({"shapes": None, "stop_times": ""}, "neither shapes nor stop times"),
    ],
)
def test_a_broken_feed_is_refused(feed, changes, message):
    with pytest.raises(InputError, match=message):
        read(feed(**changes))


FIXES = pd.DataFrame(
    {
        "track": [1, 2, 1, 2, 1],
        "time": [f"2020-01-01T08:0{minute}" for minute in (2, 0, 0, 1, 1)],
        "lon": [25.02, 25.0, 25.0, 25.01, 25.01],
        "lat": [60.0, 60.0, 60.0, 60.01, 60.0],
        "mode": ["bus", "bike", "bus", "bike", "bus"],
    }
)


@pytest.mark.parametrize("stored", [False, True])
def test_fixes_are_joined_by_track_in_order_of_time(stored, tmp_path):
    FIXES.to_csv(tmp_path / "fixes.csv", index=False)
    routes = read(tmp_path / "fixes.csv" if stored else FIXES)
    assert [list(line.xy[0]) for line in routes.frame.geometry] == [[25, 25.01, 25.02], [25, 25.01]]
    assert list(routes.groups) == ["1", "2"]
    assert list(routes.frame.columns) == ["track", "mode", "geometry"]


def test_group_names_the_tracks_or_groups_them():
    assert list(read(FIXES.rename(columns={"track": "who"}), "who").groups) == ["1", "2"]
    assert list(read(FIXES.assign(mode="bus"), "mode").groups) == ["bus", "bus"]


@pytest.mark.parametrize(
    ("changes", "message"),
    [({"lon": [None, 25, 25, 25.01, 25.01]}, "1 row, first row 0"), ({"time": "noon"}, "order")],
)
def test_doubtful_fixes_are_warned_of(changes, message):
    with pytest.warns(GeobundleWarning, match=message):
        assert len(read(FIXES.assign(**changes)).frame) == 2


def test_gpx_tracks_and_routes(tmp_path):
    def points(tag):
        return "".join(f'<{tag} lat="60" lon="{lon}"/>' for lon in (25, 25.01))

    (tmp_path / "rides.gpx").write_text(
        f'<gpx version="1.1"><rte><name>Plan</name>{points("rtept")}</rte>'
        f"<trk><name>Ride</name><trkseg>{points('trkpt')}</trkseg></trk></gpx>"
    )
    assert list(read(tmp_path / "rides.gpx").groups) == ["Ride", "Plan"]


@pytest.mark.slow
def test_the_command_takes_a_feed_and_other_stops(feed, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "stops.csv").write_text("name,lon,lat\nHalt,25.02,60\nMill,25.04,60\n")
    assert main(["lines", str(feed()), "--stops", "stops.csv", "-o", "map.gpkg"]) == 0
    assert list(geobundle.read_file("map.gpkg").nodes["name"][:2]) == ["Halt", "Mill"]
