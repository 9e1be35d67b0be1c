import numpy as np
import pytest
import shapely

from geobundle._earth.coastlines import land_polygons, pack, unpack


def test_the_land_is_valid_and_covers_its_share_of_the_earth():
    land = land_polygons()
    assert land.crs == "EPSG:4326"
    assert land.is_valid.all()
    assert land.total_bounds[:3].tolist() == [-180, -90, 180]
    assert land.to_crs("EPSG:6933").area.sum() / 510e12 == pytest.approx(0.286, abs=0.005)


@pytest.mark.parametrize(
    ("place", "dry"),
    [
        ((2.35, 48.85), True),  # Paris
        ((14.45, 35.88), True),  # Malta
        ((-175, 66.5), True),  # Chukotka, beyond 180 degrees
        ((0, -89), True),
        ((-30, 30), False),
        ((0, 66), False),
        ((51, 42), False),  # the Caspian
        ((-87, 43), False),  # Lake Michigan
        ((33, -1), False),  # Lake Victoria
    ],
)
def test_known_places(place, dry):
    assert land_polygons().intersects(shapely.Point(place)).any() == dry


def test_packing_loses_nothing():
    ring = shapely.box(-180, -90, 180, 90) - shapely.box(1 / 512, 0, 1, 1)
    polygons = np.array([ring, shapely.box(0.25, 0.25, 0.5, 0.5)])
    assert shapely.equals_exact(unpack(pack(polygons)), polygons).all()
