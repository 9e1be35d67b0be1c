"""The world's land, from Natural Earth. ``tools/build_land.py`` derives the file."""

import io
import lzma
from functools import cache
from importlib.resources import files

import geopandas
import numpy as np
import shapely

from geobundle._earth.crs import WGS84

CREDIT = "Land: Natural Earth"
STEPS_PER_DEGREE = 512  # a power of two, so that what is valid on the grid is valid in degrees


@cache
def land_polygons() -> geopandas.GeoSeries:
    """Valid polygons in WGS 84, largest first, cut at 180 degrees and without the large lakes.

    They are drawn for a scale of 1:10 million. Every caller gets the same series: do not edit it.
    """
    packed = files("geobundle._earth").joinpath("data", "land.xz").read_bytes()
    return geopandas.GeoSeries(unpack(packed), crs=WGS84)


def pack(polygons: np.ndarray) -> bytes:
    """Polygons whose vertices are on the grid, as the steps from each vertex to the next."""
    _, degrees, offsets = shapely.to_ragged_array(polygons)
    steps = np.diff(np.rint(degrees * STEPS_PER_DEGREE).astype(np.int32), axis=0, prepend=0)
    unsigned = np.ascontiguousarray((steps << 1) ^ (steps >> 31), dtype="<u4")
    # Bytes of one rank go together, for the higher ones are nearly all zero.
    ranks = unsigned.reshape(-1, 1).view(np.uint8).T.copy()
    stream = io.BytesIO()
    for array in (ranks, *(np.diff(starts, prepend=0).astype("<i4") for starts in offsets)):
        np.save(stream, array)
    return lzma.compress(stream.getvalue())


def unpack(packed: bytes) -> np.ndarray:
    stream = io.BytesIO(lzma.decompress(packed))
    ranks, ring_sizes, ring_counts = (np.load(stream) for _ in range(3))
    unsigned = ranks.T.copy().view("<i4").reshape(-1, 2)
    degrees = np.cumsum((unsigned >> 1) ^ -(unsigned & 1), axis=0) / STEPS_PER_DEGREE
    offsets = (np.cumsum(ring_sizes), np.cumsum(ring_counts))
    return shapely.from_ragged_array(shapely.GeometryType.POLYGON, degrees, offsets)
