"""Tables whose ends are not one column each, rewritten so that they are."""

import re
from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from geobundle._base.errors import InputError
from geobundle._base.wording import shown
from geobundle._inputs import columns
from geobundle._inputs.columns import SIDES, option
from geobundle._inputs.evidence import Doubt, flag
from geobundle._inputs.publishers import eurostat
from geobundle._inputs.tables.ids import id_texts, spell
from geobundle._inputs.tables.where import derived
from geobundle._model.numbers import readings
from geobundle._model.table import Table

_ROWS_TRIED = 1000
_MOST_COLUMNS = 50
# The plainest first, since a name may itself have a hyphen.
_BETWEEN = (r"\s*(?:->|=>|→|>)\s*", r"\s+to\s+", r"\s+[-\u2013/]\s+", r"[-\u2013_/|]")
_POSITION = re.compile(r"[(\[]?\s*([-+]?\d{1,3}\.\d+)\s*[,; ]\s*([-+]?\d{1,3}\.\d+)\s*[)\]]?")
_OPPOSITES = ({"ab", "ba"}, {"ij", "ji"}, {"12", "21"}, {"forward", "backward"}, {"fwd", "bwd"})


def with_implied_end(table: Table, named: tuple[Any, Any], places: tuple[Any, Any]) -> Any:
    """Adds a column for the end that every flow shares. Returns the columns of both ends."""
    side = 0 if places[0] is not None else 1
    if places[1 - side] is not None or named[side] is not None:
        raise InputError(
            f"{option(f'{SIDES[side]}_place')} gives every flow's {SIDES[side]}, so it goes with "
            "neither a column for that end nor a place for the other"
        )
    other = named[1 - side] or columns.end_column(table, SIDES[1 - side])
    if other is None:
        worded = [c for c in table.labels[:_MOST_COLUMNS] if _are_words(_first_texts(table, c))]
        if not worded:
            raise columns.unknown_ends(table, [SIDES[1 - side]])
        other = max(worded, key=lambda label: len(_first_texts(table, label)))
        table.notes.append(f"the {SIDES[1 - side]}s were read from {shown(other)}")
    own = _add(table, SIDES[side], spell(places[side]))
    return (other, own) if side else (own, other)


def split_pairs(table: Table, named: Any) -> tuple[Hashable, Hashable] | None:
    """Adds a column for each end, if one column has both, as in LHR-JFK."""
    labels = table.labels[:_MOST_COLUMNS]
    labels = labels if named is None else [columns.named_column(table, named, "origin")]
    firsts = {label: _first_texts(table, label) for label in labels}
    for label in sorted(labels, key=lambda label: -len(firsts[label])):
        if (named is None and not _are_words(firsts[label])) or _halves(firsts[label]) is None:
            continue
        codes, texts = pd.factorize(id_texts(table.column(label)))
        if (halves := _halves(texts)) is not None:
            table.notes.append(f"column {shown(label)} was read as an origin, then a destination")
            start, end = (_add(table, side, halves[codes, i]) for i, side in enumerate(SIDES))
            return start, end
    return None


def _halves(texts: np.ndarray) -> np.ndarray | None:
    filled = np.flatnonzero(texts != "")
    halves = np.full((len(texts), 2), "", dtype=object)
    for between in (eurostat.AIRPORT_PAIR, *_BETWEEN):
        parts = [list(filter(None, re.split(between, text[:200]))) for text in texts[filled]]
        if parts and all(len(two) == 2 for two in parts):
            halves[filled] = parts
            return halves
    return None


def split_positions(table: Table, ends: list[Hashable]) -> tuple[list[Any], list[Any]] | None:
    """Adds longitudes and latitudes, if each end's cell has both. Returns each end's two."""
    texts = [_first_texts(table, label) for label in ends]
    if not all(len(some) and all(map(_POSITION.fullmatch, some)) for some in texts):
        return None
    cells = pd.Series(np.concatenate([id_texts(table.column(label)) for label in ends]))
    pairs = cells.str.extract(f"^{_POSITION.pattern}$").astype(float).to_numpy()
    heading = str(ends[0]).casefold()
    is_said = "lat" in heading and re.search("lon|lng", heading) is not None
    is_beyond_pole = np.nanmax(np.abs(pairs), axis=0) > 90
    lon_first = is_beyond_pole[0] or re.search("(lon|lng).*lat", heading) is not None
    note = f"the ends were read as {'longitude, latitude' if lon_first else 'latitude, longitude'}"
    way_out = "; if they are the other way round, put lon_lat in both headings"
    table.notes.append(note if is_said or is_beyond_pole.any() else Doubt(note + way_out))
    lon_lat = (pairs if lon_first else pairs[:, ::-1]).reshape(2, -1, 2)
    start, end = (
        [_add(table, f"{side}_{axis}", lon_lat[i, :, j]) for j, axis in enumerate(("lon", "lat"))]
        for i, side in enumerate(SIDES)
    )
    return start, end


def both_ways(table: Table, ends: list[Hashable], weight: Any) -> tuple[Table, Any]:
    """With two columns of weights, the second runs back, and gets rows of its own."""
    if not columns.has_columns(table, weight):
        return table, weight
    there, *back = columns.named_columns(table, weight, "weight")
    worded = [pair for pair in columns.twins(table) if _are_words(_first_texts(table, pair[0]))]
    if len(ends) != 2:
        if len(worded) != 1:
            return table, weight
        ends = list(worded[0])
    if len(back) != 1:
        for other in table.labels[:_MOST_COLUMNS]:
            if not back and _are_opposite(there, other):
                table.notes.append(
                    Doubt(
                        f"column {shown(other)} seems to hold the flows the other way, and was not "
                        f"read; for both ways, give {flag('weight', f'{there},{other}')}"
                    )
                )
        return table, weight
    swapped = {ends[0]: ends[1], ends[1]: ends[0], back[0]: there}
    halves = [table.frame.drop(columns=back), table.frame.drop(columns=[there])]
    frame = pd.concat([halves[0], halves[1].rename(columns=swapped)], ignore_index=True)
    table.notes.append(f"the weights in {shown(back[0])} run from the destination to the origin")
    return derived(table, frame, np.tile(np.arange(len(table.frame)), 2)), there


def _are_opposite(label: Hashable, other: Hashable) -> bool:
    """As flow_ab and flow_ba are, or a_to_b and b_to_a."""
    own, others = (re.findall(r"[^\W_]+", str(text).casefold()) for text in (label, other))
    is_turned = own != others and sorted(own) == sorted(others)
    return is_turned or set(own) ^ set(others) in _OPPOSITES


def _first_texts(table: Table, label: Hashable) -> np.ndarray:
    texts = pd.unique(id_texts(table.column(label).head(_ROWS_TRIED)))
    return texts[texts != ""]


def _are_words(texts: np.ndarray) -> bool:
    lettered = sum(len(re.findall(r"[^\W\d_]", text[:50])) > 1 for text in texts)
    return 2 * lettered > len(texts) and not readings(texts)


def _add(table: Table, name: str, values: Any) -> str:
    while name in table.labels:
        name += "_"
    table.frame = table.frame.copy(deep=False)
    table.frame[name] = values
    return name
