"""The ground of a view: land, borders and towns."""

import numpy as np
import pyproj
import pytest
import shapely

from geobundle._earth.crs import WGS84, transform
from geobundle._outputs.design.land import generalised, ground_in, is_inland


def view(lon, lat, km):
    crs = pyproj.CRS(f"+proj=laea +lon_0={lon} +lat_0={lat}")
    return crs, np.array([[-500.0], [500.0]]) * [km, km]


def km_from(lines, crs, lon, lat):
    point = shapely.Point(transform(np.array([[lon, lat]]), WGS84, crs)[0])
    return shapely.distance(lines, point).min() / 1000


def test_an_inland_view_has_borders_and_no_coast_is_one():
    crs, corners = view(7, 48, 1500)
    ground = ground_in(crs, corners)
    assert km_from(ground.borders, crs, 7.59, 47.59) < 5  # Basel
    assert km_from(ground.borders, crs, 0.1, 49.5) > 150  # Le Havre
    assert ground.globe is None
    assert km_from(ground.state_borders, crs, 8.3, 46.8) > 50  # Switzerland is too small to divide


def test_a_close_view_knows_whether_it_is_all_land():
    assert is_inland(*view(-1.55, 53.8, 30))  # Leeds
    assert not is_inland(*view(24.95, 60.15, 30))  # Helsinki


def test_states_have_borders_except_in_a_close_or_a_wide_view():
    crs, corners = view(-109, 37, 600)
    assert km_from(ground_in(crs, corners).state_borders, crs, -109.045, 37) < 1
    assert not len(ground_in(crs, corners / 20).state_borders)
    assert not len(ground_in(crs, corners * 20).state_borders)


@pytest.mark.parametrize("crs", ["EPSG:8857", "+proj=aeqd +lat_0=90", "+proj=laea +lat_0=25"])
def test_a_world_view_is_light_and_has_its_land_on_the_globe(crs):
    ground = ground_in(pyproj.CRS(crs), np.array([[-2e7, -2e7], [2e7, 2e7]]))
    assert 3000 < shapely.get_num_coordinates(ground.land).sum() < 15_000
    assert ground.globe.area > 0.99 * ground.globe.convex_hull.area
    assert shapely.covers(ground.globe.buffer(3e4), ground.land).all()


def test_a_backdrop_keeps_only_what_the_view_can_show():
    discs = shapely.buffer(shapely.points([(0, 0), (9, 0)]), 1, quad_segs=500)
    (disc,) = generalised(discs, np.array([[-2.0, -2.0], [2.0, 2.0]]))
    assert shapely.get_num_coordinates(disc) < 100
    assert disc.hausdorff_distance(discs[0]) < 4 / 1000
