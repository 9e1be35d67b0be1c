"""The built-in barriers: which waters are joined."""

import pytest
import shapely

import geobundle
from geobundle._earth.passages import are_closures, land

# A box round each passage, and a point of the sea on either side of it.
SIDES = {
    "suez": ((31, 29, 34, 32), (32.5, 31.8), (32.6, 29.5)),
    "panama": ((-81, 8, -79, 10), (-80, 9.8), (-79.5, 8.3)),
    "kiel": ((8, 53, 11, 54.7), (8.2, 54), (10.5, 54.55)),
    "turkish": ((25, 39, 31, 42), (25.7, 39.7), (29.5, 41.7)),
    "danish": ((9.5, 54.45, 14, 57), (11.5, 56.9), (13.5, 55)),
    "gibraltar": ((-7, 35, -4, 37), (-6.5, 36), (-4.5, 36)),
    "bab-el-mandeb": ((42, 11, 45, 14), (42.8, 13.5), (44.5, 12)),
    "hormuz": ((55, 24, 58, 28), (55.3, 26), (57.5, 25)),
    "malacca": ((99, 0, 103, 4), (100, 3.5), (102.5, 1.8)),
    "sunda": ((104.5, -7, 107, -5), (106.5, -5.4), (105, -6.3)),
    "torres": ((141, -12, 144, -8), (141.3, -10.5), (143.8, -10.5)),
    "northwest": ((-140, 60, -60, 90), (-138, 71), (-65, 73)),
    "northeast": ((60, 60, 140, 90), (65, 74), (125, 76)),
}


def joined(barriers, bounds, here, there):
    near = shapely.make_valid(shapely.clip_by_rect(barriers.geometry.to_numpy(), *bounds))
    waters = shapely.get_parts(shapely.box(*bounds) - shapely.union_all(near))
    (ours,), (theirs,) = (shapely.contains_xy(waters, *xy).nonzero()[0] for xy in (here, there))
    return ours == theirs


@pytest.fixture(scope="module")
def default():
    return land()


@pytest.mark.slow
@pytest.mark.parametrize("name", SIDES)
def test_each_passage_can_be_switched(default, name):
    is_open = not name.startswith("north")
    assert joined(default, *SIDES[name]) == is_open
    assert joined(land(**{"closed" if is_open else "open": [name]}), *SIDES[name]) != is_open


def test_the_great_lakes_and_the_amazon_are_open_to_the_sea(default):
    assert joined(default, (-93, 41, -60, 52), (-91.5, 46.9), (-62, 48.5))
    assert joined(default, (-61, -4, -47, 2), (-59.9, -3.152), (-48, 1.5))


def test_the_barriers_are_valid_and_closures_are_known_as_such(default):
    assert default.crs == 4326
    assert default.is_valid.all()
    assert (are_closures(default.geometry.to_numpy()) == (default["name"] != "land")).all()


def test_names_are_read_as_people_write_them():
    names = set(land(open="Arctic", closed=("the Suez Canal", "Bosporus"))["name"])
    assert names == {"land", "suez", "turkish", "pack ice", "Adam's Bridge"}
    names = set(land(closed=["Strait of Hormuz", "Bab el Mandeb", "the Torres Strait"])["name"])
    assert names >= {"hormuz", "bab-el-mandeb", "torres"}


@pytest.mark.parametrize(
    ("switches", "message"),
    [
        ({"closed": ["sues"]}, "closed: no passage is called 'sues'; there are 'suez', .*'arctic'"),
        ({"open": 3}, "open: no passage is called 3"),
        ({"open": "arctic", "closed": "north-west passage"}, "both open and closed: 'northwest'"),
    ],
)
def test_bad_names(switches, message):
    with pytest.raises(geobundle.InputError, match=message):
        land(**switches)
