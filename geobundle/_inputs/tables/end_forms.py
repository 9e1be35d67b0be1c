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
from geobundle._inputs.tables.coordinates import positions_in_cells, shapes_column
from geobundle._inputs.tables.ids import MOST_COLUMNS, IsNode, first_texts, id_texts, spell
from geobundle._inputs.tables.where import derived
from geobundle._model.numbers import readings
from geobundle._model.table import Table

# The plainest first, since a name may itself have a hyphen.
_BETWEEN = (r"\s*(?:->|=>|→|>)\s*", r"\s+to\s+", r"\s+[-\u2013/]\s+", r"[-\u2013_/|]")
_OPPOSITES = {"ab": "ba", "ij": "ji", "12": "21", "forward": "backward", "fwd": "bwd"}


def has_ends(table: Table) -> bool:
    """Whether its headings or its geometry show where its ends are."""
    try:
        is_placed = columns.end_coordinates(table) or shapes_column(table)
    except InputError:
        return True
    return bool(is_placed) or table.geometry is not None or all(columns.end_rivals(table))


def with_implied_end(
    table: Table, named: tuple[Any, Any], places: tuple[Any, Any], is_node: IsNode
) -> tuple[Any, Any]:
    """Adds a column for the end that every flow shares. Returns the columns of both ends."""
    side = 0 if places[0] is not None else 1
    if places[1 - side] is not None or named[side] is not None:
        raise InputError(
            f"{option(f'{SIDES[side]}_place')} gives every flow's {SIDES[side]}, so it goes with "
            "neither a column for that end nor a place for the other"
        )
    other = named[1 - side] or columns.end_column(table, SIDES[1 - side])
    if other is None:
        worded = [c for c in table.labels[:MOST_COLUMNS] if _are_words(first_texts(table, c))]
        if not worded:
            raise columns.unknown_ends(table, [SIDES[1 - side]])
        texts = {label: first_texts(table, label) for label in worded}
        other = max(worded, key=lambda label: (is_node(texts[label]).sum(), len(texts[label])))
        table.notes.append(f"the {SIDES[1 - side]}s were read from {shown(other)}")
    own = _add(table, SIDES[side], spell(places[side]))
    return (other, own) if side else (own, other)


def split_pairs(table: Table, named: Any) -> tuple[Hashable, Hashable] | None:
    """Adds a column for each end, if one column has both, as in LHR-JFK."""
    labels = table.labels[:MOST_COLUMNS]
    labels = labels if named is None else [columns.named_column(table, named, "origin")]
    firsts = {label: first_texts(table, label) for label in labels}
    for label in sorted(labels, key=lambda label: -len(firsts[label])):
        if (named is None and not _are_words(firsts[label])) or halves(firsts[label]) is None:
            continue
        codes, texts = pd.factorize(id_texts(table.column(label)))
        if (both := halves(texts)) is not None:
            table.notes.append(f"column {shown(label)} was read as an origin, then a destination")
            start, end = (_add(table, side, both[codes, i]) for i, side in enumerate(SIDES))
            return start, end
    return None


def halves(texts: np.ndarray) -> np.ndarray | None:
    filled = np.flatnonzero(texts != "")
    both = np.full((len(texts), 2), "", dtype=object)
    for between in (eurostat.AIRPORT_PAIR, *_BETWEEN):
        parts = [list(filter(None, re.split(between, text[:200]))) for text in texts[filled]]
        if parts and all(len(two) == 2 for two in parts):
            both[filled] = parts
            return both
    return None


def split_positions(table: Table, ends: list[Hashable]) -> tuple[Any, Any] | None:
    """Adds each end's longitude and latitude, if one cell has both. Returns the ends' new
    columns, unless other columns name the ends."""
    has_coordinates = sum(map(columns.is_axis, table.labels)) >= 4
    others = [] if has_coordinates else columns.twins(table)
    for pair in [ends] * (len(set(ends)) == 2) + others:
        if (lon_lat := positions_in_cells(table, pair)) is not None:
            start, end = (
                [_add(table, f"{side}_{axis}", xy[:, j]) for j, axis in enumerate(("lon", "lat"))]
                for side, xy in zip(SIDES, lon_lat, strict=True)
            )
            return (start, end) if list(pair) == ends else None
    return None


def both_ways(table: Table, ends: list[list[Hashable]], weight: Any) -> tuple[Table, Any]:
    """With two columns of weights, the second runs back, and gets rows of its own."""
    if not columns.has_columns(table, weight):
        return table, weight
    there, *back = weights = columns.named_columns(table, weight, "weight")
    for other in () if back else table.labels[:MOST_COLUMNS]:
        if pair := _there_and_back(there, other) or _there_and_back(other, there):
            outcome = "was not read" if pair[0] == there else "was drawn from the origin"
            table.notes.append(
                Doubt(
                    f"column {shown(pair[1])} seems to hold the flows back to the origin, but "
                    f"{outcome}; for both ways, give {flag('weight', f'{pair[0]},{pair[1]}')}"
                )
            )
    if len(back) != 1:
        return table, weight
    # Whatever describes one end changes sides: its id, its name and its coordinates.
    swapped: dict[Hashable, Hashable] = {}
    for a, b in (*zip(*ends, strict=False), *columns.twins(table)):
        if {a, b}.isdisjoint([*weights, *swapped]):
            swapped |= {a: b, b: a}
    if not swapped and table.geometry is None:
        raise columns.unknown_ends(table, list(SIDES))
    turned = table.frame.drop(columns=[there]).rename(columns=swapped | {back[0]: there})
    if table.geometry is not None:
        turned = turned.set_geometry(table.geometry.reverse())
    frame = pd.concat([table.frame.drop(columns=back), turned], ignore_index=True)
    table.notes.append(f"the weights in {shown(back[0])} run from the destination to the origin")
    return derived(table, frame, np.tile(np.arange(len(table.frame)), 2)), there


def _there_and_back(there: Hashable, back: Hashable) -> tuple[Hashable, Hashable] | None:
    """Both, if they are as flow_ab and flow_ba, or a_to_b and b_to_a."""
    own, other = (re.findall(r"[^\W_]+", str(text).casefold()) for text in (there, back))
    differing = [(a, b) for a, b in zip(own, other, strict=False) if a != b]
    if len(own) != len(other) or not differing:
        return None
    a, b = differing[0]
    is_turned = differing[1:] == [(b, a)] and (columns.side_of(a), a) < (columns.side_of(b), b)
    return (there, back) if is_turned or differing == [(a, _OPPOSITES.get(a))] else None


def _are_words(texts: np.ndarray) -> bool:
    lettered = sum(len(re.findall(r"[^\W\d_]", text[:50])) > 1 for text in texts)
    return 2 * lettered > len(texts) and not readings(texts)


def _add(table: Table, name: str, values: Any) -> str:
    while name in table.labels:
        name += "_"
    table.frame = table.frame.copy(deep=False)
    table.frame[name] = values
    return name
