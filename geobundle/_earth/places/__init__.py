"""The built-in countries, US states and airports. tools/build_places.py derives their files."""

import lzma
from functools import cache
from importlib.resources import files

import geopandas
import numpy as np
import pandas as pd
import shapely

from geobundle._base.errors import InputError
from geobundle._base.wording import listed, shown

_SOURCE = "place_source"
_CREDITS = {
    "countries": "Borders: Natural Earth, adapted by Visionscarto",
    "us-states": "Borders: US Census Bureau",
    "airports": "Airports: airportsdata",
}
KINDS = tuple(_CREDITS)


def places(kind: str) -> geopandas.GeoDataFrame:
    """Built-in places, as nodes for :func:`bundle`.

    Parameters
    ----------
    kind : {"countries", "us-states", "airports"}

    Returns
    -------
    GeoDataFrame
        In WGS 84, with an ``id``, a ``name`` and the usual codes of each place. Countries and
        states are polygons, and their ``lon`` and ``lat`` are a point on the mainland.

    Raises
    ------
    InputError
        If there is no such kind.

    Examples
    --------
    >>> import geobundle
    >>> geobundle.places("countries").set_index("id").loc["SGP", "name"]
    'Singapore'
    """
    table = gazetteer(kind)
    is_union = table["is_union"] != "" if "is_union" in table else np.zeros(len(table), bool)
    return place_nodes(kind, np.flatnonzero(~is_union))


def gazetteer(kind: str) -> pd.DataFrame:
    """Codes and names as text, with unions such as Serbia and Montenegro. It is shared."""
    if not isinstance(kind, str) or kind not in KINDS:
        raise InputError(f"there are no built-in places {shown(kind)}; there are {listed(KINDS)}")
    return _gazetteer(kind)


def place_nodes(kind: str, rows: np.ndarray) -> geopandas.GeoDataFrame:
    """Those rows of the gazetteer."""
    table = gazetteer(kind).iloc[rows].drop(columns=["spellings", "is_union"], errors="ignore")
    table = table.astype({"lon": float, "lat": float}).reset_index(drop=True)
    if kind == "airports":
        shapes = shapely.points(table[["lon", "lat"]].to_numpy())
        table["name"] += " " + table["id"]  # a city may have several
    else:
        text = lzma.decompress((files(__name__) / "data" / f"{kind}.wkt.xz").read_bytes())
        shapes = shapely.from_wkt(np.array(text.decode().splitlines(), dtype=object)[rows])
    table[_SOURCE] = _CREDITS[kind]
    return geopandas.GeoDataFrame(table, geometry=shapes, crs=4326)


def credit(nodes: pd.DataFrame) -> str | None:
    """Whose borders or positions these are, if the nodes are built in."""
    sources = set(nodes[_SOURCE].astype(str)) if _SOURCE in nodes else set()
    return "; ".join(text for text in _CREDITS.values() if text in sources) or None


def symbol_sites(nodes: pd.DataFrame) -> np.ndarray | None:
    """Longitude and latitude on each mainland, NaN for a user's own node. None if all are such."""
    if credit(nodes) is None or not {"lon", "lat"} <= set(nodes.columns):
        return None
    sites = nodes[["lon", "lat"]].apply(pd.to_numeric, errors="coerce").to_numpy(dtype=float)
    return np.where(nodes[[_SOURCE]].isin(list(_CREDITS.values())), sites, np.nan)


@cache
def _gazetteer(kind: str) -> pd.DataFrame:
    with (files(__name__) / "data" / f"{kind}.csv.xz").open("rb") as file:
        return pd.read_csv(file, compression="xz", dtype=str, keep_default_na=False)
