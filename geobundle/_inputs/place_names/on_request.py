"""Counties, regions, cities and ports. They share names, so they are sought only on request."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from geobundle._base.wording import shown
from geobundle._earth.places import gazetteer, gazetteer_rows, spelling_keys
from geobundle._inputs.evidence import Doubt, flag
from geobundle._inputs.place_names.aliases import REGION_CODES
from geobundle._inputs.place_names.schemes import fit
from geobundle._inputs.place_names.spelling import SIDE_SUFFIX, code_and_name, name_keys

ON_REQUEST = ("us-counties", "regions", "cities", "ports")
_SIZES = {"cities": "population", "ports": "links"}
_COUNTY_CODE = re.compile(r"(?:0500000US|')?(\d{4,5})(?:\.0)?")  # also as the Census's GEO_ID
_US_TERRITORIES = ("AS", "GU", "MP", "PR", "VI")
_PLAINLY_LARGER = 10  # times: London is in England, but which Valencia is meant?
_OTHER_NAME = 0.1  # of its size counts for a place that only also goes by the name
_SAME_TOWN = 0.3  # degrees
_PLAIN_MAJORITY = 3  # times the votes of the next country or state
_NAMES_TOLD = 3
_IDS_TRIED = 500


class _Place(NamedTuple):
    id: str
    name: str
    country: str
    region: str  # the ISO 3166-2 code of its first-level region, or "" if that is unknown
    size: float
    lon: float
    lat: float


class _Option(NamedTuple):
    row: int
    place: _Place
    is_own_name: bool


class PlaceSearch:
    """Ids such as "Lyon", "Springfield, IL" or "JP-13", among some rows of a gazetteer."""

    def __init__(self, kind: str, among: np.ndarray) -> None:
        self.kind, self._places = kind, _places(kind)
        self._among = {row: at for at, row in enumerate(among.tolist())}
        countries = {self._places[row].country for row in self._among}
        self._country = countries.pop() if len(countries) == 1 else None

    def has(self, ids: Sequence[str] | np.ndarray) -> np.ndarray:
        """Which of the ids stand for one place or more."""
        return np.array([bool(self._options(text)) for text in ids], dtype=bool)

    def rows(self, ids: Sequence[str] | np.ndarray, table: str) -> tuple[np.ndarray, list[Doubt]]:
        """Each id's position among those rows, or -1."""
        # After a name, IN is India in one table and Indiana in another.
        readings = [[self._options(text, level) for text in ids] for level in (0, 1)]
        as_countries, as_regions = (sum(map(bool, options)) for options in readings)
        found = readings[as_regions > as_countries]
        if as_regions == as_countries:
            found = [self._options(text) for text in ids]
        votes = Counter(area for options in found for area in set(map(self._area, options)))
        levels = Counter(level for options in found for level in set(map(_level, options)))
        count = sum(map(bool, found))

        rows, unsure = np.full(len(ids), -1), {}
        for at, options in enumerate(found):
            at_home = self._at_home(options, votes, count) if len(options) > 1 else options
            if len(options) > 1 and self.kind in _SIZES:
                options = _largest(options, at_home)
            elif len(options) > 1:
                options = _likeliest(at_home, levels)
            if len(options) == 1 or (options and self.kind in _SIZES):
                rows[at] = options[0].row
            if len(options) > 1:
                unsure[ids[at]] = [option.place for option in options]
        return rows, [self._doubt(unsure, table)] if unsure else []

    def _options(self, text: str, level: int | None = None) -> list[_Option]:
        """The places that the text may mean. Two letters after the name are a country if
        ``level`` is 0, a region if it is 1, and otherwise either."""
        parts = re.split(r"[,()]", SIDE_SUFFIX.sub("", text[:200]))
        parts = list(filter(None, map(str.strip, parts)))
        for end in range(1, len(parts) + 1):
            areas = [areas_named(part) for part in parts[end:]]
            areas = areas[:1] + list(filter(None, areas[1:]))  # "Boston, MA (metro area)"
            if level is not None and len(areas) == 1 and len(parts[end]) == 2:
                areas = [frozenset(area for area in areas[0] if area.count("-") == level)]
            name = " ".join(parts[:end])
            rows = self._by_code(name, areas) or self._by_name(name)
            options = [
                _Option(self._among[row], self._places[row], is_own)
                for row, is_own in rows
                if row in self._among and all(_lies_in(self._places[row], some) for some in areas)
            ]
            if options:
                return options
        name = code_and_name(text)[1]
        return self._options(name, level) if name else []

    def _by_code(self, text: str, areas: list[frozenset[str]]) -> list[tuple[int, bool]]:
        codes = [text.upper()]
        if self.kind == "us-counties" and (found := _COUNTY_CODE.fullmatch(text)):
            codes = [found[1].zfill(5)]
        elif self.kind == "ports" and text.isupper():
            codes = [text.replace(" ", "")]
        elif self.kind == "regions" and (text.isupper() or text.isdecimal()):
            countries = sorted(areas[0]) if areas else [self._country]
            own = dict.fromkeys([text, text.lstrip("0"), text.zfill(2), text.zfill(3)])
            codes += [f"{country}-{code}" for country in countries for code in own]
        row_of = _codes(self.kind)
        return [(row_of[code], True) for code in codes if code in row_of][:1]

    def _by_name(self, text: str) -> list[tuple[int, bool]]:
        index, keys = _names(self.kind), name_keys(text)
        keys = keys[:1] if self.kind == "cities" else keys  # Orange County is not Orange
        for key in keys:
            if found := [entry for entry in index.get(key, ()) if entry[0] in self._among]:
                return found
        return []

    def _area(self, option: _Option) -> str:
        return option.place.region if self.kind == "us-counties" else option.place.country

    def _at_home(self, options: list[_Option], votes: Counter[str], count: int) -> list[_Option]:
        """Those in the country or state that the table's other places point to, or else all."""
        first, *others = sorted(set(map(self._area, options)), key=lambda area: -votes[area])
        rival = votes[others[0]] if others else 0
        if votes[first] >= _PLAIN_MAJORITY * rival or rival < votes[first] == count:
            return [option for option in options if self._area(option) == first]
        return options

    def _doubt(self, unsure: dict[str, list[_Place]], table: str) -> Doubt:
        def choice(text: str, place: _Place) -> str:
            alias = flag("alias", f"{text}={place.id}")
            return f"{place.name} in {place.region or place.country} ({alias})"

        told = [
            f"{shown(text)} may be {' or '.join(choice(text, place) for place in places[:3])}"
            for text, places in list(unsure.items())[:_NAMES_TOLD]
        ]
        more = f"; and {len(unsure) - len(told):,} more" if len(unsure) > len(told) else ""
        outcome = "The first, which is the largest, was drawn" if self.kind in _SIZES else ""
        return Doubt(
            f"several {self.kind} share names in {table}: {'; '.join(told)}{more}. "
            f"{outcome or 'None was drawn'}. A country or state beside each name settles them all"
        )


def search_in(nodes: pd.DataFrame) -> PlaceSearch | None:
    """If the nodes are all built-in places of one of these kinds."""
    for kind in ON_REQUEST:
        if (rows := gazetteer_rows(kind, nodes)) is not None:
            return PlaceSearch(kind, rows)
    return None


@cache
def areas_named(text: str) -> frozenset[str]:
    """The countries and first-level regions that the text may stand for, by their ISO codes."""
    if not any(map(str.isalpha, text)):
        return frozenset()
    regions, country = _places("regions"), fit("countries", [text])
    rows = [row for key in name_keys(text) for row, _ in _names("regions").get(key, ())]
    found = {regions[row].region for row in rows}
    found |= _regions_by_code().get(text.upper().replace(".", ""), set())
    if country is not None:
        found.add(gazetteer("countries")["iso_a2"].iloc[country.rows[0]])
    return frozenset(found)


def suggested(ids: Sequence[str] | np.ndarray) -> str:
    """The end of an error: a sentence that names the kinds which most of the ids fit, or ""."""
    ids = [text for text in ids[:_IDS_TRIED] if len(text) > 1]
    counts = {
        kind: PlaceSearch(kind, np.arange(len(gazetteer(kind)))).has(ids).sum()
        for kind in ON_REQUEST
    }
    # Codes such as BY and NW mean something only within a country. Numbers fit several.
    codes = (_regions_by_code().get(text, set()) for text in ids if text.isalpha())
    countries = Counter(region[:2] for regions in codes for region in regions).most_common(2)
    if countries and (len(countries) == 1 or countries[0][1] > countries[1][1]):
        counts[f"regions:{countries[0][0]}"] = countries[0][1]
    best = max(counts.values())
    kinds = [kind for kind, count in counts.items() if count == best and 2 * count > len(ids)]
    ways = " or ".join(f"nodes={kind!r} (--nodes {kind})" for kind in kinds)
    return ways and f". The ids fit places that are built in: ask for those with {ways}"


def _lies_in(place: _Place, areas: frozenset[str]) -> bool:
    if place.country in _US_TERRITORIES:
        return not areas.isdisjoint((place.country, place.region, f"US-{place.country}", "US"))
    if not place.region:
        return any(area[:2] == place.country for area in areas)
    return place.country in areas or place.region in areas


def _level(option: _Option) -> tuple[str, bool]:
    return option.place.country, option.place.region == option.place.id


def _largest(options: list[_Option], at_home: list[_Option]) -> list[_Option]:
    """The largest, and after it those that come close or lie among the table's other places."""

    def size(option: _Option) -> float:
        return option.place.size * (1 if option.is_own_name else _OTHER_NAME)

    first, *others = sorted(options, key=size, reverse=True)
    return [first] + [
        other
        for other in others
        if _PLAINLY_LARGER * size(other) > size(first)
        or (first not in at_home and other in at_home)
        if np.hypot(other.place.lon - first.place.lon, other.place.lat - first.place.lat)
        > _SAME_TOWN
    ]


def _likeliest(options: list[_Option], levels: Counter[tuple[str, bool]]) -> list[_Option]:
    """Within one country: on the level of the table's other places, and then by its own name."""

    def rank(option: _Option) -> tuple[int, bool, bool]:
        return levels[_level(option)], _level(option)[1], option.is_own_name

    if len({option.place.country for option in options}) > 1:
        return options
    best = max(map(rank, options))
    return [option for option in options if rank(option) == best]


@cache
def _places(kind: str) -> list[_Place]:
    table = gazetteer(kind)
    regions = table["region"]
    if kind == "regions":
        regions = regions.where(regions != "", table["id"])
    else:
        regions = (table["country"] + "-" + regions).where(regions != "", "")
    sizes = table[_SIZES[kind]].astype(float) + 1 if kind in _SIZES else np.ones(len(table))
    texts = (table["id"], table["name"], table["country"], regions)
    numbers = (sizes, table["lon"].astype(float), table["lat"].astype(float))
    return list(map(_Place, *(column.tolist() for column in (*texts, *numbers))))


@cache
def _codes(kind: str) -> dict[str, int]:
    row_of = {place.id: row for row, place in enumerate(_places(kind))}
    return row_of | {old: row_of[new] for old, new in REGION_CODES.items() if new in row_of}


@cache
def _names(kind: str) -> dict[str, list[tuple[int, bool]]]:
    """For each key, the rows that go by it, and whether it is their own name."""
    index = defaultdict(list)
    for row, line in enumerate(spelling_keys(kind)):
        for number, key in enumerate(line.split()):
            index[key].append((row, number == 0))
    return dict(index)


@cache
def _regions_by_code() -> dict[str, set[str]]:
    """By the code with and without its country's."""
    index = defaultdict(set)
    for place in _places("regions"):
        if place.region == place.id:
            index[place.id].add(place.id)
            index[place.id[3:]].add(place.id)
    return dict(index)
