"""The built-in places. tools/build_places.py derives their files."""

import lzma
from collections.abc import Sequence
from functools import cache
from importlib.resources import files
from typing import Literal, TypeAlias

import geopandas
import numpy as np
import pandas as pd
import shapely

from geobundle._base.errors import InputError
from geobundle._base.wording import listed, shown

Kind: TypeAlias = Literal[
    "countries", "us-states", "us-counties", "regions", "cities", "airports", "ports"
]
_SOURCE = "place_source"
_CREDITS = {
    "countries": "Borders: Natural Earth, adapted by Visionscarto",
    "us-states": "Borders: US Census Bureau",
    "airports": "Airports: airportsdata",
    "us-counties": "Borders: US Census Bureau",
    "regions": "Regions: Natural Earth, © OpenStreetMap contributors",
    "cities": "Cities: GeoNames",
    "ports": "Ports: searoute",
}
KINDS = tuple(_CREDITS)
_POINTS = ("airports", "cities", "ports")
_FOR_MATCHING = ["spellings", "is_union", "links"]


def places(kind: Kind, country: str | Sequence[str] | None = None) -> geopandas.GeoDataFrame:
    """Built-in places, as nodes for :func:`bundle`.

    Parameters
    ----------
    kind : {"countries", "us-states", "us-counties", "regions", "cities", "airports", "ports"}
        Regions are the first level of ISO 3166-2. Cities are those of 15,000 people or more.
    country : str or list of str, optional
        Only the places in these countries, given by ISO code or by name.

    Returns
    -------
    GeoDataFrame
        In WGS 84, with an ``id``, a ``name`` and the usual codes of each place. Areas are
        polygons, but for regions with no known outline. ``lon`` and ``lat`` are on the mainland.

    Raises
    ------
    InputError
        If there is no such kind or country.

    Examples
    --------
    >>> import geobundle
    >>> geobundle.places("countries").set_index("id").loc["SGP", "name"]
    'Singapore'
    """
    return places_of(kind, country)


def places_of(
    kind: str, country: str | Sequence[str] | None, *, with_parts: bool = False
) -> geopandas.GeoDataFrame:
    """``with_parts`` adds ISO's lower levels of regions, which overlap the first."""
    table, kept = gazetteer(kind), in_countries(kind, country)
    if kind == "countries" or (kind == "regions" and not with_parts):
        kept &= table["is_union" if kind == "countries" else "region"].to_numpy() == ""
    return place_nodes(kind, np.flatnonzero(kept))


def in_countries(kind: str, country: str | Sequence[str] | None) -> np.ndarray:
    """Which rows of the gazetteer are in those countries."""
    table, nations = gazetteer(kind), gazetteer("countries")
    if country is None:
        return np.ones(len(table), dtype=bool)
    known = {
        text.casefold(): row.iso_a2
        for row in nations.itertuples()
        for text in (*row.spellings.split("|"), row.name, row.id, row.iso_a2)
    } | {"uk": "GB"}
    own = table.get("iso_a2" if kind == "countries" else "country", pd.Series("US", table.index))
    kept = np.zeros(len(table), dtype=bool)
    for name in country if isinstance(country, list | tuple | set) else [country]:
        if not (code := known.get(str(name).strip().casefold())):
            raise InputError(f"there is no country {shown(name)}; give its ISO code, such as 'JP'")
        if not (inside := (own == code).to_numpy()).any():
            raise InputError(f"none of the built-in {kind} is in {shown(name)}")
        kept |= inside
    return kept


def gazetteer(kind: str) -> pd.DataFrame:
    """Codes and names as text, with unions such as Serbia and Montenegro. It is shared."""
    if not isinstance(kind, str) or kind not in KINDS:
        raise InputError(
            f"there are no built-in places {shown(kind)}; there are {listed(KINDS, 9)}"
        )
    return _gazetteer(kind)


def place_nodes(kind: str, rows: np.ndarray) -> geopandas.GeoDataFrame:
    """Those rows of the gazetteer."""
    table = gazetteer(kind).iloc[rows].drop(columns=_FOR_MATCHING, errors="ignore")
    table = table.astype({"lon": float, "lat": float}).reset_index(drop=True)
    if kind == "cities":
        table = table.astype({"population": int})
    if kind == "airports":
        table["name"] += " " + table["id"]  # a city may have several
    if kind in _POINTS:
        shapes = shapely.points(table[["lon", "lat"]].to_numpy())
    else:
        shapes = shapely.from_wkt(np.array(_lines(f"{kind}.wkt.xz"), dtype=object)[rows])
    table[_SOURCE] = _CREDITS[kind]
    return geopandas.GeoDataFrame(table, geometry=shapes, crs=4326)


def gazetteer_rows(kind: str, nodes: pd.DataFrame) -> np.ndarray | None:
    """Each node's row, if all of them are built-in places of that kind."""
    if not {"id", _SOURCE} <= set(nodes.columns) or set(nodes[_SOURCE]) != {_CREDITS[kind]}:
        return None
    rows = pd.Index(gazetteer(kind)["id"]).get_indexer(nodes["id"].astype(str))
    return rows if (rows >= 0).all() else None


def is_built_in(nodes: pd.DataFrame) -> np.ndarray:
    return nodes.reindex(columns=[_SOURCE])[_SOURCE].isin(list(_CREDITS.values())).to_numpy()


def spelling_keys(kind: str) -> list[str]:
    """For each county, region, city or port: the keys of its names, its own first, with spaces."""
    return _lines(f"{kind}.keys.xz")


def credit(nodes: pd.DataFrame) -> str | None:
    """Whose borders or positions these are, if the nodes are built in."""
    sources = set(nodes[_SOURCE].astype(str)) if _SOURCE in nodes else set()
    return "; ".join(text for text in dict.fromkeys(_CREDITS.values()) if text in sources) or None


def symbol_sites(nodes: pd.DataFrame) -> np.ndarray | None:
    """Longitude and latitude on each mainland, NaN for a user's own node. None if all are such."""
    if credit(nodes) is None or not {"lon", "lat"} <= set(nodes.columns):
        return None
    sites = nodes[["lon", "lat"]].apply(pd.to_numeric, errors="coerce").to_numpy(dtype=float)
    return np.where(is_built_in(nodes)[:, None], sites, np.nan)


def _lines(name: str) -> list[str]:
    return lzma.decompress((files(__name__) / "data" / name).read_bytes()).decode().split("\n")


@cache
def _gazetteer(kind: str) -> pd.DataFrame:
    with (files(__name__) / "data" / f"{kind}.csv.xz").open("rb") as file:
        return pd.read_csv(file, compression="xz", dtype=str, keep_default_na=False)
