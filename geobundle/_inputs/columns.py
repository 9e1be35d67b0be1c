"""Which column is which, from the names that people give them."""

import re
from collections.abc import Hashable, Iterable, Sequence
from typing import Any, NamedTuple

from geobundle._base.errors import InputError
from geobundle._base.names import name_key
from geobundle._base.wording import listed, shown
from geobundle._model.table import Table


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


SIDES = ("origin", "destination")
_USUAL = {
    "origin": _words("origin origins from source orig src"),
    "destination": _words("destination destinations dest to target dst"),
}
_RARER = {
    "origin": _words("o start departure dep pickup home residence exporter origen origine von"),
    "destination": _words("d end arrival arr dropoff work workplace importer destino nach"),
}
_WHOLE_NAMES = {
    "origin": _words("geocode1 node1 id1 pulocationid startstationnumber"),
    "destination": _words("geocode2 node2 id2 dolocationid endstationnumber"),
}
_ID_WORDS = _words("id code")
_PLACE_WORDS = _words("node zone location place station stop area")
ID_NAMES = _ID_WORDS | {place + word for place in (*_PLACE_WORDS, "geo") for word in _ID_WORDS}
_LABEL_NAMES = ("name", "label", "title", "nameen", "nom", "nombre", "naam", "nome")
WEIGHT_NAMES = _words("count weight flow flows value volume trips magnitude")
GEOMETRY_NAMES = _words("geometry wkt geom thegeom wktgeom shape")


class _Axes(NamedTuple):
    x: frozenset[str]
    y: frozenset[str]
    degrees: bool


_AXES = (
    _Axes(_words("lon lng long longitude longitud"), _words("lat latitude latitud"), True),
    _Axes(_words("x easting eastings xcoord"), _words("y northing northings ycoord"), False),
)
_AXIS_WORDS = frozenset().union(*(axes.x | axes.y for axes in _AXES))
KNOWN_NAMES = frozenset().union(
    *_USUAL.values(), ID_NAMES, WEIGHT_NAMES, GEOMETRY_NAMES, _AXIS_WORDS, _LABEL_NAMES[:2]
)


class Coordinates(NamedTuple):
    x: Hashable
    y: Hashable
    degrees: bool


def name_words(label: Any) -> set[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", str(label))
    return set(re.findall(r"[^\W\d_]+|\d+", spaced.casefold()))


def named_column(table: Table, name: Any, argument: str) -> Hashable:
    """The column that the caller named, in any case and spacing if that leaves only one."""
    if not isinstance(name, Hashable):
        raise InputError(f"{argument} must be a column name, not a {type(name).__name__}")
    if matches := _matches(table, name):
        return _only(table, matches, argument)
    raise InputError(f"{argument}: {table.name} has no column {shown(name)}; {its_columns(table)}")


def its_columns(table: Table) -> str:
    return f"its columns are {listed(table.labels, 20)}"


def end_column(table: Table, side: str) -> Hashable | None:
    """The column of ids for ``side``, "origin" or "destination"."""
    sides = _USUAL[side] | _RARER[side]
    with_id = {
        s + place + word for s in sides for place in ("", *_PLACE_WORDS) for word in _ID_WORDS
    }
    with_id |= {word + s for s in _USUAL[side] for word in _ID_WORDS} | _WHOLE_NAMES[side]
    keys = [(label, name_key(label), name_words(label)) for label in table.labels]
    worded = _USUAL[side] | {word for word in _RARER[side] if len(word) > 1}
    tiers = (
        [label for label, key, _ in keys if key in _USUAL[side]],
        [label for label, key, _ in keys if key in with_id],
        [label for label, key, _ in keys if key in _RARER[side] and not _is_time(table, label)],
        [
            label
            for label, _, words in keys
            if words & worded and not words & (_AXIS_WORDS | {"time", "date", "datetime", "at"})
        ],
    )
    return next((_only(table, tier, side) for tier in tiers if tier), None)


def check_two_ends(table: Table, labels: Sequence[Hashable]) -> None:
    if labels[0] == labels[1]:
        raise InputError(
            f"column {shown(labels[0])} of {table.name} cannot be both the origin and the "
            f"destination; name two columns with {option('origin')} and {option('destination')}"
        )


def unknown_ends(table: Table, sides: list[str]) -> InputError:
    return InputError(
        f"cannot tell which column of {table.name} is the {' and which the '.join(sides)}; "
        f"{its_columns(table)}. Choose with {' and '.join(map(option, sides))}"
    )


def end_name_column(table: Table, side: str) -> Hashable | None:
    """The only column with the name of the place at ``side``, such as start_station_name."""
    sides = _USUAL[side] | _RARER[side]
    found = [c for c in table.labels if "name" in name_words(c) and name_words(c) & sides]
    return found[0] if len(found) == 1 else None


def node_coordinates(table: Table) -> Coordinates | None:
    for parts in (lambda label: {name_key(label)}, name_words):
        for axes in _AXES:
            xs, ys = ([c for c in table.labels if parts(c) & names] for names in (axes.x, axes.y))
            if xs and ys:
                return _coordinates(table, xs, ys, axes, "")
    return None


def end_coordinates(table: Table) -> tuple[Coordinates, Coordinates] | None:
    """The four columns of a table that places each flow's ends itself."""
    worded = tuple(_USUAL[side] | _RARER[side] for side in SIDES)
    for axes in _AXES:
        for sides in (worded, ({"0"}, {"1"}), ({"1"}, {"2"}), ({"a"}, {"b"})):
            found = [
                [_axis_columns(table, side, names) for names in (axes.x, axes.y)] for side in sides
            ]
            if all(xs and ys for xs, ys in found):
                origin, destination = (
                    _coordinates(table, xs, ys, axes, f", or name them with {side}='X,Y'")
                    for (xs, ys), side in zip(found, _USUAL, strict=True)
                )
                return origin, destination
    return None


def named_coordinates(table: Table, name: Any, argument: str) -> Coordinates | None:
    """The two columns, if ``name`` is a pair or "X,Y" and not the name of one column."""
    if isinstance(name, Hashable) and (name is None or _matches(table, name)):
        return None
    pair = name.split(",") if isinstance(name, str) else name
    if not isinstance(pair, list | tuple) or len(pair) != 2:
        return None
    x, y = (named_column(table, part, argument) for part in pair)
    lon, lat, _ = _AXES[0]
    if name_words(x) & lat and name_words(y) & lon:
        x, y = y, x
    return Coordinates(x, y, bool(name_words(x) & lon and name_words(y) & lat))


def label_column(table: Table) -> Hashable | None:
    """The column that holds the nodes' names, if one looks like it."""
    keys = [(label, name_key(label)) for label in table.labels if label in table.frame.columns]
    for wanted in _LABEL_NAMES:
        for label, key in keys:
            if key == wanted:
                return label
    return next((label for label, _ in keys if "name" in name_words(label)), None)


def _matches(table: Table, name: Hashable) -> list[Hashable]:
    labels, key = table.labels, name_key(name)
    exact = [label for label in labels if label == name]
    return exact or [label for label in labels if key and name_key(label) == key]


def _only(table: Table, labels: list[Hashable], argument: str) -> Hashable:
    if len(labels) > 1:
        same = len(set(labels)) == 1
        advice = "give them different names" if same else f"choose one with {option(argument)}"
        raise InputError(
            f"more than one column of {table.name} could be the {argument}: "
            f"{listed(labels, 10)}; {advice}"
        )
    return labels[0]


def option(argument: str) -> str:
    """An argument as both Python and the command spell it."""
    return f"{argument}= (--{argument.replace('_', '-')})"


def _is_time(table: Table, label: Hashable) -> bool:
    return table.column(label).dtype.kind in "mM"


def _axis_columns(table: Table, sides: Iterable[str], names: frozenset[str]) -> list[Hashable]:
    joined = {text for side in sides for name in names for text in (side + name, name + side)}
    return [c for c in table.labels if name_key(c) in joined] or [
        c for c in table.labels if name_words(c) & names and name_words(c).intersection(sides)
    ]


def _coordinates(
    table: Table, xs: list[Hashable], ys: list[Hashable], axes: _Axes, advice: str
) -> Coordinates:
    if len(xs) > 1 or len(ys) > 1:
        raise InputError(
            f"more than one pair of columns of {table.name} could be coordinates: "
            f"{listed([*xs, *ys], 10)}; keep one pair{advice}"
        )
    return Coordinates(xs[0], ys[0], axes.degrees)
