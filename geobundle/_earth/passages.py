"""The world's land as barriers for ships: canals cut through it, and dams across closed ways."""

import re
from collections.abc import Iterable
from typing import NamedTuple

import geopandas
import numpy as np
import shapely

from geobundle._base.errors import InputError
from geobundle._base.geometries import explode
from geobundle._base.names import name_key
from geobundle._base.wording import listed, shown
from geobundle._earth.coastlines import land_polygons
from geobundle._earth.crs import WGS84

_FAIRWAY_WIDTH, _DAM_WIDTH = 0.03, 0.01  # degrees


class _Passage(NamedTuple):
    is_open: bool  # by default
    fairway: str | None  # cut out of the land while it is open
    dam: str  # laid across it while it is closed


_PASSAGES = {
    "suez": _Passage(
        True,
        "(32.38 31.4, 32.31 31.1, 32.33 30.62, 32.35 30.42, 32.57 30.18, 32.58 29.97, 32.53 29.85)",
        "(32.2 30.7, 32.45 30.7)",
    ),
    "panama": _Passage(
        True,
        "(-79.92 9.45, -79.92 9.27, -79.8 9.12, -79.7 9.11, -79.56 8.94, -79.5 8.85)",
        "(-79.75 8.95, -79.55 9.15)",
    ),
    "kiel": _Passage(
        True,
        "(8.6 53.95, 8.8 53.85, 9.14 53.88, 9.33 54.13, 9.8 54.37, 10.15 54.37, 10.3 54.5)",
        "(9.4 54.3, 9.6 54.1)",
    ),
    "turkish": _Passage(
        True,
        "(26.1 40.01, 26.25 40.03, 26.385 40.13, 26.385 40.205, 26.7 40.39, 26.85 40.46),"
        "(28.98 40.95, 29 41.035, 29.08 41.1, 29.07 41.16, 29.17 41.28)",
        "(26.3 40.22, 26.5 40.1), (28.95 41.16, 29.2 41.1)",
    ),
    "danish": _Passage(
        True,
        None,
        "(9.6 55.56, 9.95 55.45, 10.6 55.35, 11.4 55.35, 12.3 55.6, 12.5 56.02, 12.85 56.08)",
    ),
    "gibraltar": _Passage(True, None, "(-5.65 36.15, -5.55 35.75)"),
    "bab-el-mandeb": _Passage(True, None, "(43 12.45, 43.6 12.85)"),
    "hormuz": _Passage(True, None, "(56.2 25.8, 57.3 26.6)"),
    "malacca": _Passage(True, None, "(100.6 1.9, 101.7 3.05)"),
    "sunda": _Passage(True, None, "(105.7 -5.75, 106.1 -6.1)"),
    "torres": _Passage(True, None, "(142.5 -10.95, 142.7 -9.1)"),
    "northwest": _Passage(False, None, "(-110 66.5, -110 83)"),
    "northeast": _Passage(False, None, "(104 77, 104 83)"),
}
_SYNONYMS = {
    "babelmandeb": ("bab-el-mandeb",),
    "babalmandab": ("bab-el-mandeb",),
    "arctic": ("northwest", "northeast"),
    "northernsearoute": ("northeast",),
    "bosporus": ("turkish",),
    "bosphorus": ("turkish",),
    "dardanelles": ("turkish",),
}
# Rivers that sea-going ships use, and that are too narrow for the data.
_RIVERS = (
    # The St Lawrence, the Welland Canal, the Detroit and the St Marys
    "(-71.2 46.8, -71.9 46.65, -72.55 46.33, -73.1 46.05, -73.5 45.55, -73.6 45.41, -74.2 45.22,"
    " -74.75 45, -75.5 44.71, -76 44.28, -76.7 43.9)",
    "(-79.22 43.35, -79.25 42.75)",
    "(-83.1 41.9, -83.13 42.25, -83 42.34, -82.51 42.62, -82.42 43, -82.38 43.15)",
    "(-83.88 45.9, -83.92 46.05, -84.15 46.2, -84.22 46.4, -84.35 46.5, -84.5 46.47, -84.8 46.6)",
    # The Amazon, up to Manaus
    "(-50.9 0, -51.7 -1.2, -52.5 -1.6, -53.5 -1.85, -54.7 -2.38, -55.5 -1.93, -56.7 -2.6,"
    " -58.4 -3.18, -60 -3.15)",
)
_PACK_ICE = shapely.box(-180, 82, 180, 90)
_ADAMS_BRIDGE = "(78.9 9.33, 79.3 9.28, 79.75 9.07, 80.1 8.9)"  # shoals between India and Sri Lanka

# Shores that no country trades from, as west, south, east and north.
_UNFREQUENTED = np.array(
    [
        (-180, 72, 180, 90),  # frozen: the high Arctic,
        (42, 62, 180, 90),  # Siberia,
        (135, 50, 180, 90),  # the Sea of Okhotsk,
        (-180, 62, -56, 90),  # Alaska and Nunavut,
        (-97, 50, -56, 90),  # Hudson Bay and Labrador
        (-180, -90, 180, -60),
        (-93, 41, -74, 50),  # rivers and lakes: the St Lawrence,
        (-61, -5, -50, 0),  # the Amazon
    ]
)


def land(
    *, open: Iterable[str] | str = (), closed: Iterable[str] | str = ()
) -> geopandas.GeoDataFrame:
    """The world's land, to pass as ``barriers`` so that flows keep to the sea.

    The canals ``"suez"``, ``"panama"`` and ``"kiel"`` are open, and so are the straits
    ``"turkish"``, ``"danish"``, ``"gibraltar"``, ``"bab-el-mandeb"``, ``"hormuz"``, ``"malacca"``,
    ``"sunda"`` and ``"torres"``.
    ``"northwest"`` and ``"northeast"``, together ``"arctic"``, are closed.

    Parameters
    ----------
    open, closed : str or list of str, optional
        The passages to open, and those to close.

    Returns
    -------
    GeoDataFrame
        Polygons in WGS 84, from Natural Earth at 1:10 million. The column ``name`` is ``"land"``,
        or else names the closed passage, ice or shoal that the polygon stands for.

    Examples
    --------
    >>> import geobundle
    >>> round_the_cape = geobundle.land(closed="suez")
    """
    opened, shut = _named(open, "open"), _named(closed, "closed")
    if opened & shut:
        raise InputError(
            f"a passage cannot be both open and closed: {listed(sorted(opened & shut))}"
        )
    opened |= {name for name, passage in _PASSAGES.items() if passage.is_open} - shut

    fairways = [way.fairway for name, way in _PASSAGES.items() if name in opened and way.fairway]
    polygons = land_polygons().to_numpy().copy()
    water = _strips(",".join([*fairways, *_RIVERS]), _FAIRWAY_WIDTH)
    cut = shapely.STRtree(polygons).query(water, "intersects")
    polygons[cut] = shapely.difference(polygons[cut], water)
    closures = {name: shape for name, shape in _closures().items() if name not in opened}
    names = np.array(["land"] * len(polygons) + list(closures))
    parts, row = explode(np.append(polygons, list(closures.values())))
    return geopandas.GeoDataFrame({"name": names[row]}, geometry=parts, crs=WGS84)


def are_closures(polygons: np.ndarray) -> np.ndarray:
    """Which polygons `land` adds to close a way at sea. A map must not show them as land."""
    closures = shapely.bounds(shapely.get_parts(list(_closures().values())))
    return np.isclose(shapely.bounds(polygons)[:, None], closures, 0, 1e-7).all(axis=2).any(axis=1)


def is_seaworthy(degrees: np.ndarray) -> np.ndarray:
    """Whether each point of a shore is on the open sea, and free of ice for most of the year."""
    inside = (degrees[:, None] >= _UNFREQUENTED[:, :2]) & (degrees[:, None] <= _UNFREQUENTED[:, 2:])
    return np.count_nonzero(inside.all(axis=2), axis=1) == 0


def _closures() -> dict[str, shapely.Geometry]:
    dams = {name: _strips(passage.dam, _DAM_WIDTH) for name, passage in _PASSAGES.items()}
    return dams | {"pack ice": _PACK_ICE, "Adam's Bridge": _strips(_ADAMS_BRIDGE, _DAM_WIDTH)}


def _strips(lines: str, width: float) -> shapely.Geometry:
    axes = shapely.from_wkt(f"MULTILINESTRING ({lines})")
    return shapely.buffer(axes, width / 2, cap_style="flat", join_style="mitre")


def _named(names: Iterable[str] | str, argument: str) -> set[str]:
    """The passages that are meant, however they are spelled: "Suez Canal" is "suez"."""
    found: set[str] = set()
    for name in names if isinstance(names, Iterable) and not isinstance(names, str) else [names]:
        key = re.sub(r"^(the)?(straits?of)?|(canal|strait|passage)s?$", "", name_key(name))
        if key not in _PASSAGES and key not in _SYNONYMS:
            known = listed([*_PASSAGES, "arctic"], most=len(_PASSAGES) + 1)
            raise InputError(f"{argument}: no passage is called {shown(name)}; there are {known}")
        found.update(_SYNONYMS.get(key, [key]))
    return found
