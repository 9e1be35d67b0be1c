"""The ways to name the built-in places, and how well one kind of place fits some ids."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from geobundle._earth.places import gazetteer
from geobundle._inputs.place_names import aliases, totals
from geobundle._inputs.place_names.spelling import code_and_name, official_key

_NUMBER = re.compile(r"'?(\d{1,3})(?:\.0)?", re.ASCII)  # FAO guards its zeros with an apostrophe
_FOOTNOTED = re.compile(r"(.*[a-z]{2}[.)]?)\d\d?(?:, ?\d\d?)*")
_CODE = re.compile(r"[A-Z]{2,4}|[a-z]{2,4}")
_SHARE_OF_A_SECOND_CODE = 0.1
# What offices write for "unknown", and the codes that ISO 3166 leaves to its users.
_PLACEHOLDER = re.compile(r"(.)\1+|Q[M-Z]|X[A-Z]", re.IGNORECASE)
_CROWDED = {"iso_a2": 2, "iata": 3}  # letters
_CROWDED_SHARE = 0.6  # of any abbreviations of that length, about so many are codes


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
FOUND_UNASKED = tuple(_TEXT_SCHEMES)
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
    chance: float = 0.0  # that any numbers of their range, or abbreviations, would fit as well

    @property
    def is_numbered(self) -> bool:
        return self.schemes[0] in _NUMBER_SCHEMES.values()

    @property
    def is_named(self) -> bool:
        return self.schemes[0] == _NAME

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
    if kind == "countries":
        is_total |= np.array([text in totals.COUNTRY_GROUPS for text in ids]) & (rows < 0)
        is_region = _is_micronesia_the_region(ids, rows)
        rows[is_region], is_total[is_region] = -1, True
    if not (rows[~is_total] >= 0).any():
        return None
    chance = _chance_of_letters(used[0], ids, rows, is_total)
    return Fit(kind, used, rows, is_total & (rows < 0), (rows[~is_total] >= 0).mean(), chance)


def _chance_of_letters(
    scheme: Scheme, ids: Sequence[str], rows: np.ndarray, is_total: np.ndarray
) -> float:
    """Most codes of cantons are countries too, and most codes of railway stations are airports."""
    if scheme.column not in _CROWDED:
        return 0.0
    alike = np.array([len(text) == _CROWDED[scheme.column] and text.isalpha() for text in ids])
    is_placeholder = np.array([bool(_PLACEHOLDER.fullmatch(text)) for text in ids])
    misses = int((alike & (rows < 0) & ~is_total & ~is_placeholder).sum())
    if misses < 2:  # one may be a slip
        return 0.0
    from scipy.special import bdtr  # slow to load, and seldom needed

    return float(bdtr(misses, misses + int((alike & (rows >= 0)).sum()), 1 - _CROWDED_SHARE))


def _is_micronesia_the_region(ids: Sequence[str], rows: np.ndarray) -> np.ndarray:
    """The UN lists it beside Melanesia, and beside the state of the same name."""
    found = np.array([text.casefold().rstrip("*") == "micronesia" for text in ids])
    if found.any():
        has_state = (rows[~found] == rows[found][0]).any()
        found &= has_state or bool({"melanesia", "polynesia"} & set(map(official_key, ids)))
    return found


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
        return np.array([_by_name(kind, text) for text in _without_note_numbers(ids)], np.int64)
    keys = [text.upper() if _CODE.fullmatch(text) else "" for text in ids]  # "Ben" is no code
    index = _index(kind, scheme.column) if any(keys) else {}
    return np.array([index.get(key, -1) for key in keys], dtype=np.int64)


def _without_note_numbers(ids: Sequence[str]) -> list[str]:
    """Texas2 is Texas, unless most ids are numbered, or there is a Texas1 and no plain Texas."""
    stems = {text: found[1] for text in ids if (found := _FOOTNOTED.fullmatch(text))}
    uses = Counter(stems.values() if 2 * len(stems) <= len(ids) else ())
    noted = {stem for stem, count in uses.items() if count == 1} | (set(uses) & set(ids))
    return [stems[text] if stems.get(text) in noted else text for text in ids]


def _by_name(kind: str, text: str) -> int:
    """Also beside a code of the same place: "EL:Greece"."""
    index = _index(kind, "name")
    if (row := index.get(official_key(text))) is not None:
        return row
    code, name = code_and_name(text)
    row = index.get(official_key(name), -1) if name else -1
    coded = [s.column for s in (*_TEXT_SCHEMES[kind], _NUMBER_SCHEMES[kind]) if s != _NAME]
    return row if row >= 0 and any(_index(kind, c).get(code) == row for c in coded) else -1


@cache
def _index(kind: str, column: str) -> dict[str, int]:
    table = gazetteer(kind)
    row_of = {code: row for row, code in enumerate(table["id"])}
    if column != "name":
        others = aliases.CODES.get(column, {}) if kind == "countries" else {}
        codes = {code: row for row, code in enumerate(table[column]) if code}
        if kind == "countries":
            codes.pop("CHI", None)  # no ISO code: the Channel Islands, Chile or China, by office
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
