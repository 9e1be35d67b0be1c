"""The ways to name the built-in places, and how well one kind of place fits some ids."""

import math
import re
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from geobundle._earth.places import gazetteer
from geobundle._inputs.place_names import aliases, totals
from geobundle._inputs.place_names.spelling import official_key

_NUMBER = re.compile(r"(\d{1,3})(?:\.0)?", re.ASCII)
_CODE = re.compile(r"[A-Z]{2,4}|[a-z]{2,4}")
_SHARE_OF_A_SECOND_CODE = 0.1


class Scheme(NamedTuple):
    column: str
    words: str
    least_share: float  # of a table's ids. The more ids fit by chance, the more must fit


_NAME = Scheme("name", "name", 0.5)
_TEXT_SCHEMES = {
    "countries": (
        Scheme("id", "ISO alpha-3 code", 0.6),
        Scheme("iso_a2", "ISO alpha-2 code", 0.7),
        _NAME,
    ),
    "us-states": (Scheme("id", "postal code", 0.6), _NAME),
    "airports": (Scheme("iata", "IATA code", 0.75), Scheme("icao", "ICAO code", 0.6)),
}
_NUMBER_SCHEMES = {
    "countries": Scheme("iso_n3", "ISO number", 0.7),
    "us-states": Scheme("fips", "FIPS code", 0.7),
}


class Fit(NamedTuple):
    kind: str
    schemes: list[Scheme]  # the most used first
    rows: np.ndarray  # for each id, in the gazetteer, or -1
    is_total: np.ndarray
    share: float  # of the ids that are not totals
    chance: float = 0.0  # that any numbers of their range would fit as well

    @property
    def is_numbered(self) -> bool:
        return self.schemes[0] in _NUMBER_SCHEMES.values()

    @property
    def is_good(self) -> bool:
        return self.share >= self.schemes[0].least_share

    @property
    def words(self) -> str:
        kind = self.kind.replace("us-", "US ")
        return f"{kind} by {' and '.join(scheme.words for scheme in self.schemes)}"


def fit(kind: str, ids: Sequence[str]) -> Fit | None:
    """``ids`` are all different. None if not one of them is a place of that kind."""
    fits = [_fit_texts(kind, ids), _fit_numbers(kind, ids)]
    return max(filter(None, fits), key=lambda found: found.share, default=None)


def _fit_texts(kind: str, ids: Sequence[str]) -> Fit | None:
    left, rows = np.arange(len(ids)), np.full(len(ids), -1)
    used: list[Scheme] = []
    is_total = totals.total_names(ids)
    found = {scheme: _look_up(kind, scheme, ids) for scheme in _TEXT_SCHEMES[kind]}
    for scheme in sorted(found, key=lambda scheme: -(found[scheme] >= 0).sum()):
        known = left[found[scheme][left] >= 0]
        # A stray NA among names is a missing value, and not Namibia.
        is_short = scheme != _NAME and all(len(ids[i]) == 2 for i in known)
        is_stray = is_short and len(known) < max(2, _SHARE_OF_A_SECOND_CODE * len(ids))
        if len(known) and not (used and is_stray):
            rows[known], left = found[scheme][known], np.setdiff1d(left, known)
            used.append(scheme)
    if kind == "us-states":
        nation = {"states united", "america states united", "us", "usa"}
        is_total |= np.array([official_key(text) in nation for text in ids])
    if not (rows[~is_total] >= 0).any():
        return None
    return Fit(kind, used, rows, is_total & (rows < 0), (rows[~is_total] >= 0).mean())


def _fit_numbers(kind: str, ids: Sequence[str]) -> Fit | None:
    numbers = np.array([int(m[1]) if (m := _NUMBER.fullmatch(text)) else -1 for text in ids])
    if kind not in _NUMBER_SCHEMES or not (numbers >= 0).any():
        return None
    scheme = _NUMBER_SCHEMES[kind]
    row_of = {int(code): row for code, row in _index(kind, scheme.column).items()}
    rows = np.array([row_of.get(number, -1) for number in numbers])
    if not (rows >= 0).any():
        return None
    is_total = (rows < 0) & (np.isin(numbers, [*totals.NUMBERS[kind]]) | totals.total_names(ids))
    # Zones numbered from 1 hit many codes, but they fill the gaps between the codes too.
    top = int(numbers[rows >= 0].max())
    valid, hits = sum(code <= top for code in row_of), len(set(numbers[rows >= 0]))
    drawn = len(set(numbers[(numbers > 0) & (numbers <= top)]))
    as_good = sum(
        math.comb(valid, n) * math.comb(top - valid, drawn - n) for n in range(hits, drawn + 1)
    )
    share = (rows[~is_total] >= 0).mean()
    return Fit(kind, [scheme], rows, is_total, share, as_good / math.comb(top, drawn))


def _look_up(kind: str, scheme: Scheme, ids: Sequence[str]) -> np.ndarray:
    if scheme == _NAME:
        keys = list(map(official_key, ids))
    else:  # "Ben" and "Tom" are no codes
        keys = [text.upper() if _CODE.fullmatch(text) else "" for text in ids]
    index = _index(kind, scheme.column) if any(keys) else {}
    return np.array([index.get(key, -1) for key in keys], dtype=np.int64)


@cache
def _index(kind: str, column: str) -> dict[str, int]:
    table = gazetteer(kind)
    row_of = {code: row for row, code in enumerate(table["id"])}
    if column != "name":
        others = aliases.CODES.get(column, {}) if kind == "countries" else {}
        codes = {code: row for row, code in enumerate(table[column]) if code}
        return codes | {code: row_of[place] for code, place in others.items()}
    index: dict[str, int] = {}
    for row, spellings in enumerate(table["spellings"]):
        for key in map(official_key, spellings.split("|")):
            index[key] = row if index.get(key, row) == row else -1  # two places go by it
    index |= {official_key(name): row for row, name in enumerate(table["name"])}
    for place, names in aliases.NAMES[kind].items():
        index |= dict.fromkeys(map(official_key, names.split("|")), row_of[place])
    index.pop("", None)
    return index
