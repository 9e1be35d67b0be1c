"""The columns of coordinates."""

import re
from collections.abc import Hashable, Iterable, Sequence
from typing import Any, NamedTuple

from geobundle._base.errors import InputError
from geobundle._base.names import name_key
from geobundle._base.wording import listed
from geobundle._inputs.columns.named import named_columns
from geobundle._inputs.columns.words import (
    AXES,
    AXIS_WORDS,
    MARKS,
    RARER,
    SIDES,
    USUAL,
    Axes,
    name_words,
)
from geobundle._model.table import Table


class Coordinates(NamedTuple):
    x: Hashable
    y: Hashable
    degrees: bool


def node_coordinates(table: Table) -> Coordinates | None:
    advice = ", or name them with read_nodes(coordinates=) (--coordinates)"
    for parts in (lambda label: {name_key(label)}, name_words):
        for axes in AXES:
            xs, ys = ([c for c in table.labels if parts(c) & names] for names in (axes.x, axes.y))
            if xs and ys:
                return _coordinates(table, xs, ys, axes, advice)
    # Names that are run together, such as INTPTLAT and INTPTLONG, differ in nothing else.
    keys = {name_key(label): label for label in table.labels}
    ys = [label for key, label in keys.items() if "lat" in key]
    pairs = [
        (keys[twin], y)
        for y in ys
        for lon in ("lon", "long", "lng")
        if (twin := lon.join(name_key(y).rsplit("lat", 1))) in keys
    ]
    if pairs:
        return _coordinates(table, [x for x, _ in pairs], [y for _, y in pairs], AXES[0], advice)
    return None


def end_coordinates(table: Table) -> tuple[Coordinates, Coordinates] | None:
    """The four columns of a table that places each flow's ends itself."""
    worded = tuple(USUAL[side] | RARER[side] for side in SIDES)
    for axes in AXES:
        for sides in (worded, *MARKS):
            found = [
                [_axis_columns(table, side, names) for names in (axes.x, axes.y)] for side in sides
            ]
            if all(xs and ys for xs, ys in found):
                origin, destination = (
                    _coordinates(table, xs, ys, axes, f", or name them with {side}='X,Y'")
                    for (xs, ys), side in zip(found, USUAL, strict=True)
                )
                return origin, destination
    return None


def named_coordinates(table: Table, name: Any, argument: str) -> Coordinates | None:
    """The two columns, if ``name`` is a pair or "X,Y" and not the name of one column."""
    if name is None or len(pair := named_columns(table, name, argument)) != 2:
        return None
    return as_coordinates(pair)


def as_coordinates(pair: Sequence[Hashable]) -> Coordinates:
    """X and Y, in degrees if their names say so, and then in either order."""
    is_lon, is_lat = (
        [bool(re.search(word, name_key(label))) for label in pair] for word in ("lon|lng", "lat")
    )
    if is_lat[0] and is_lon[1] and not (is_lon[0] and is_lat[1]):
        return Coordinates(pair[1], pair[0], True)
    return Coordinates(pair[0], pair[1], is_lon[0] and is_lat[1])


def is_axis(label: Hashable) -> bool:
    return bool(name_words(label) & AXIS_WORDS)


def _axis_columns(table: Table, sides: Iterable[str], names: frozenset[str]) -> list[Hashable]:
    joined = {text for side in sides for name in names for text in (side + name, name + side)}
    return [c for c in table.labels if name_key(c) in joined] or [
        c for c in table.labels if name_words(c) & names and name_words(c).intersection(sides)
    ]


def _coordinates(
    table: Table, xs: list[Hashable], ys: list[Hashable], axes: Axes, advice: str
) -> Coordinates:
    if len(xs) > 1 or len(ys) > 1:
        raise InputError(
            f"more than one pair of columns of {table.name} could be coordinates: "
            f"{listed([*xs, *ys], 10)}; keep one pair{advice}"
        )
    return Coordinates(xs[0], ys[0], axes.degrees)
