"""Which column is which, from the names that people give them."""

import re
from collections.abc import Hashable, Iterable, Sequence
from typing import Any, NamedTuple

from geobundle._base.errors import InputError
from geobundle._base.names import matching_labels, name_key
from geobundle._base.wording import listed, shown
from geobundle._model.table import Table, distinct


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


SIDES = ("origin", "destination")
_USUAL = {
    "origin": _words("origin origins from source orig src"),
    "destination": _words("destination destinations dest to target dst"),
}
_RARER = {
    "origin": _words(
        "o start departure dep pickup home residence exporter origen origine von herkunft"
    ),
    "destination": _words(
        "d end arrival arr dropoff work workplace importer asylum destino nach ziel"
    ),
}
_WHOLE_NAMES = {
    "origin": _words("geocode1 hgeocode cooiso node1 id1 pulocationid startstationnumber"),
    "destination": _words("geocode2 wgeocode coaiso node2 id2 dolocationid endstationnumber"),
}
_ID_WORDS = _words("id code")
_PLACE_WORDS = _words("node zone location place station stop area")
ID_NAMES = _ID_WORDS | {place + word for place in (*_PLACE_WORDS, "geo") for word in _ID_WORDS}
# Marks too short to mean a side unless two columns differ in nothing else.
_MARKS = (({"0"}, {"1"}), ({"1"}, {"2"}), ({"a"}, {"b"}), ({"s"}, {"e"}), ({"h"}, {"w"}))
_EARLIER = _words("previous prior last former ago birth")
_LATER = _words("current present new residence")
_TIME_WORDS = _words("time date datetime at")
_DESCRIPTIONS = _ID_WORDS | _TIME_WORDS | _words("year month week day hour quarter period fid fips")
_MOST_TWINNED = 200
_LABEL_NAMES = ("name", "label", "title", "nameen", "nom", "nombre", "naam", "nome")
_NAMED_PLACES = _PLACE_WORDS | _words("city town airport port")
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
    """The column that the caller named, in any case and spacing if that leaves only one.

    A number that names no column counts them, from 1.
    """
    if not isinstance(name, Hashable):
        raise InputError(f"{argument} must be a column name, not a {type(name).__name__}")
    if matches := matching_labels(table.labels, name):
        return only_column(table, matches, argument)
    if str(name).isdecimal() and 0 < int(str(name)) <= len(table.labels):
        return table.labels[int(str(name)) - 1]
    raise InputError(f"{argument}: {table.name} has no column {shown(name)}; {its_columns(table)}")


def its_columns(table: Table) -> str:
    return f"its columns are {listed(table.labels, 20)}"


def is_description(label: Hashable) -> bool:
    """Whether the column, by its name, says which, when or where, and not how much."""
    return bool(name_words(label) & (_DESCRIPTIONS | _AXIS_WORDS)) or name_key(label) in ID_NAMES


def end_column(table: Table, side: str) -> Hashable | None:
    """The column of ids for ``side``, "origin" or "destination"."""
    labels = end_rivals(table)[SIDES.index(side)]
    return only_column(table, labels, side) if labels else None


def end_rivals(table: Table) -> tuple[list[Hashable], list[Hashable]]:
    """The columns that could best be the origin, and the destination, by their names."""
    origins, destinations = (_side_columns(table, side) for side in SIDES)
    if not origins or not destinations:
        words = {label: name_words(label) for label in table.labels}
        earlier = [label for label in words if words[label] & _EARLIER]
        later = [label for label in words if words[label] & _LATER and label not in earlier]
        if earlier and (destinations or later) and set(origins) <= {*earlier, *later}:
            origins, destinations = earlier, destinations or later
        elif years := [pair for pair in twins(table) if name_key(pair[0]).startswith("y1")]:
            origins, destinations = map(list, zip(*years, strict=True))
    pairs = [(o, d) for o, d in twins(table) if o in origins and d in destinations]
    if pairs:
        origins, destinations = (list(dict.fromkeys(side)) for side in zip(*pairs, strict=True))
    return origins, destinations


def twins(table: Table) -> list[tuple[Hashable, Hashable]]:
    """Pairs of columns whose names differ only in the side, as from_city and to_city do."""
    words = [(label, frozenset(name_words(label))) for label in table.labels[:_MOST_TWINNED]]
    worded = tuple(_USUAL[side] | _RARER[side] for side in SIDES)
    found = []
    for start, end in (worded, *_MARKS):
        origins, destinations = (
            [(label, own - marks) for label, own in words if own & marks] for marks in (start, end)
        )
        found += [(o, d) for o, rest in origins for d, other in destinations if rest == other]
    return list(dict.fromkeys(found))


def _side_columns(table: Table, side: str) -> list[Hashable]:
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
        [c for c, _, words in keys if words & worded and not words & (_AXIS_WORDS | _TIME_WORDS)],
    )
    return next(filter(None, tiers), [])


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
    advice = ", or name them with read_nodes(coordinates=) (--coordinates)"
    for parts in (lambda label: {name_key(label)}, name_words):
        for axes in _AXES:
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
        return _coordinates(table, [x for x, _ in pairs], [y for _, y in pairs], _AXES[0], advice)
    return None


def end_coordinates(table: Table) -> tuple[Coordinates, Coordinates] | None:
    """The four columns of a table that places each flow's ends itself."""
    worded = tuple(_USUAL[side] | _RARER[side] for side in SIDES)
    for axes in _AXES:
        for sides in (worded, *_MARKS):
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


def named_columns(table: Table, name: Any, argument: str) -> list[Hashable]:
    """The one column that the caller named, or the several in a list or in "A,B"."""
    parts = name.split(",") if isinstance(name, str) else name
    if not isinstance(parts, list | tuple) or (
        isinstance(name, Hashable) and matching_labels(table.labels, name)
    ):
        parts = [name]
    return [named_column(table, part, argument) for part in (parts if len(parts) > 1 else [name])]


def has_columns(table: Table, name: Any) -> bool:
    try:
        return name is not None and bool(named_columns(table, name, ""))
    except InputError:
        return False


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
    return bool(name_words(label) & _AXIS_WORDS)


def label_column(table: Table) -> Hashable | None:
    """The column that holds the nodes' names, if one looks like it and tells them apart."""
    keys = [(label, name_key(label)) for label in table.labels if label in table.frame.columns]
    for label in (label for wanted in _LABEL_NAMES for label, key in keys if key == wanted):
        names = distinct(table.column(label))[1]
        # Empty names say that the ids are serial numbers, which make no labels either.
        if len(names) > 1 or names == [""] or table.column(label).count() == 1:
            return label
    worded = [label for label, _ in keys if "name" in name_words(label)]
    for label in (*worded, *(label for label, key in keys if key in _NAMED_PLACES)):
        names = distinct(table.column(label))[1]
        has_words = any(re.search(r"[^\W\d]", str(name)) for name in names[:100])
        if 2 * len(names) > len(table.frame) and (has_words or label in worded):
            return label
    return None


def only_column(table: Table, labels: list[Hashable], argument: str) -> Hashable:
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
