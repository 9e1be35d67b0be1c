"""Made-up streets, flows and tracks."""

import geopandas
import numpy as np
import pandas as pd
import shapely

CRS = "EPSG:3067"
CORNER = np.array([380_000.0, 6_670_000.0])
BLOCK = 100.0


def layer(*courses, **columns):
    """Lines from their corners, in metres from the town's own corner."""
    lines = [shapely.LineString(np.asarray(xy, dtype=float) + CORNER) for xy in courses]
    return geopandas.GeoDataFrame(columns, geometry=lines, crs=CRS)


def stations(xy):
    points = shapely.points(np.asarray(xy, dtype=float) + CORNER)
    return geopandas.GeoDataFrame({"id": np.arange(len(points))}, geometry=points, crs=CRS)


def trips(pairs, **columns):
    return pd.DataFrame(np.asarray(pairs), columns=["origin", "destination"]).assign(**columns)


def crossroads(side, seed=0):
    """(side, side, 2) corners of blocks that are not quite square."""
    even = np.stack(np.mgrid[:side, :side], axis=-1)
    return BLOCK * (even + np.random.default_rng(seed).uniform(-0.2, 0.2, even.shape))


def grid(side, seed=0):
    """The corners, the pairs of them that a street joins, and those streets."""
    xy, number = crossroads(side, seed).reshape(-1, 2), np.arange(side**2).reshape(side, side)
    ends = np.vstack([np.column_stack([n[:-1].ravel(), n[1:].ravel()]) for n in (number, number.T)])
    return xy, ends, geopandas.GeoSeries(shapely.linestrings(xy[ends] + CORNER), crs=CRS)


def random_pairs(nodes, count, seed=0):
    """Distinct ones, none from a node to itself."""
    chosen = np.random.default_rng(seed).choice(nodes * (nodes - 1), count, replace=False)
    origin, other = np.divmod(chosen, nodes - 1)
    return np.column_stack([origin, other + (other >= origin)])


def wanderings(count, side, seed=0, legs=4, noise=0.0):
    """Courses along a grid that may loop and turn back, with a GPS fix every 15 m if noisy."""
    random, corners = np.random.default_rng(seed), crossroads(side, seed)
    courses = []
    for _ in range(count):
        cells = [random.integers(side, size=2)]
        for axis in np.arange(legs) % 2:
            goal = (cells[-1][axis] + random.integers(1, side)) % side
            while cells[-1][axis] != goal:
                cells.append(
                    cells[-1] + np.eye(2, dtype=int)[axis] * np.sign(goal - cells[-1][axis])
                )
        xy = corners[tuple(np.transpose(cells))]
        if noise:
            xy = shapely.get_coordinates(shapely.segmentize(shapely.LineString(xy), 15))
            xy = xy + random.normal(0, noise, xy.shape) + random.normal(0, noise / 2, 2)
        courses.append(xy)
    return courses
