"""The columns of origins and destinations."""

from collections.abc import Hashable, Sequence, Set

from geobundle._base.errors import InputError
from geobundle._base.names import name_key
from geobundle._base.wording import shown
from geobundle._inputs.columns.named import its_columns, only_column, option
from geobundle._inputs.columns.sides import leaning
from geobundle._inputs.columns.words import (
    AXIS_WORDS,
    ID_WORDS,
    MARKS,
    PLACE_WORDS,
    RARER,
    SIDES,
    TIME_WORDS,
    USUAL,
    WEIGHT_NAMES,
    name_words,
    word_set,
)
from geobundle._inputs.publishers import irs
from geobundle._model.table import Table

_WHOLE_NAMES = {
    "origin": word_set("geocode1 hgeocode cooiso node1 id1 pulocationid startstationnumber"),
    "destination": word_set(
        "geocode2 wgeocode coaiso node2 id2 dolocationid endstationnumber returnstationid"
    ),
}
_EARLIER = word_set("previous prior last former ago birth")
_LATER = word_set("current present new residence")
_NO_PLACE = AXIS_WORDS | TIME_WORDS | WEIGHT_NAMES | word_set("year age total population")
_MOST_TWINNED = 200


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
        elif years := [pair for pair in twins(table) if irs.is_origin(pair[0])]:
            origins, destinations = map(list, zip(*years, strict=True))
        elif {"i", "j"} <= set(words) and not origins and not destinations:
            origins, destinations = ["i"], ["j"]
        else:
            origins, destinations = _by_leaning(table, origins, destinations)
    pairs = [(o, d) for o, d in twins(table) if o in origins and d in destinations]
    if pairs:
        origins, destinations = (list(dict.fromkeys(side)) for side in zip(*pairs, strict=True))
    return origins, destinations


def _by_leaning(
    table: Table, origins: list[Hashable], destinations: list[Hashable]
) -> tuple[list[Hashable], list[Hashable]]:
    """The columns that speak most plainly of each side, as "Donor" and "Host country" do."""
    usual = dict.fromkeys(origins, -2) | dict.fromkeys(destinations, 2)
    sides = {
        label: side
        for label in table.labels[:_MOST_TWINNED]
        if not name_words(label) & _NO_PLACE and not _is_time(table, label)
        if (side := leaning(str(label)) or usual.get(label))
    }
    if len(set(sides.values())) < 2:
        return origins, destinations
    first, last = (
        [label for label in sides if sides[label] == extreme(sides.values())]
        for extreme in (min, max)
    )
    return first, last


def twins(
    table: Table, marks: Sequence[tuple[Set[str], Set[str]]] = ()
) -> list[tuple[Hashable, Hashable]]:
    """Pairs of columns whose names differ only in the side, as from_city and to_city do."""
    words = [(label, frozenset(name_words(label))) for label in table.labels[:_MOST_TWINNED]]
    worded = tuple(USUAL[side] | RARER[side] for side in SIDES)
    found = []
    for start, end in marks or (worded, *MARKS):
        origins, destinations = (
            [(label, own - side) for label, own in words if own & side] for side in (start, end)
        )
        found += [(o, d) for o, rest in origins for d, other in destinations if rest == other]
    return list(dict.fromkeys(found))


def paired(
    origins: list[Hashable], destinations: list[Hashable]
) -> list[tuple[Hashable, Hashable]]:
    """Columns of the two sides that are alike but for the words which each side's all share."""
    rests = []
    for labels in (origins, destinations):
        shared = set.intersection(*map(name_words, labels))
        rests.append({frozenset(name_words(label) - shared): label for label in labels})
    starts, stops = rests
    if starts.keys() != stops.keys() or not len(starts) == len(origins) == len(destinations):
        return []
    return [(label, stops[rest]) for rest, label in starts.items()]


def _side_columns(table: Table, side: str) -> list[Hashable]:
    sides = USUAL[side] | RARER[side]
    with_id = {s + place + word for s in sides for place in ("", *PLACE_WORDS) for word in ID_WORDS}
    with_id |= {word + s for s in USUAL[side] for word in ID_WORDS} | _WHOLE_NAMES[side]
    keys = [(label, name_key(label), name_words(label)) for label in table.labels]
    worded = USUAL[side] | {word for word in RARER[side] if len(word) > 1}
    tiers = (
        [label for label, key, _ in keys if key in USUAL[side]],
        [label for label, key, _ in keys if key in with_id],
        [label for label, key, _ in keys if key in RARER[side] and not _is_time(table, label)],
        [c for c, _, words in keys if words & worded and not words & (AXIS_WORDS | TIME_WORDS)],
    )
    return next(filter(None, tiers), [])


def check_two_ends(table: Table, labels: Sequence[Hashable]) -> None:
    if labels[0] == labels[1]:
        raise InputError(
            f"column {shown(labels[0])} of {table.name} cannot be both the origin and the "
            f"destination; name two columns with {option('origin')} and {option('destination')}"
        )


def unknown_ends(table: Table, sides: list[str], may_be_implied: bool = False) -> InputError:
    implied = " or ".join(option(f"{side}_place") for side in sides)
    return InputError(
        f"cannot tell which column of {table.name} is the {' and which the '.join(sides)}; "
        f"{its_columns(table)}. Choose with {' and '.join(map(option, sides))}"
        + (f", or give an end that all rows share with {implied}" if may_be_implied else "")
    )


def end_name_column(table: Table, side: str) -> Hashable | None:
    """The only column with the name of the place at ``side``, such as start_station_name."""
    sides = USUAL[side] | RARER[side]
    found = [c for c in table.labels if "name" in name_words(c) and name_words(c) & sides]
    return found[0] if len(found) == 1 else None


def _is_time(table: Table, label: Hashable) -> bool:
    return table.column(label).dtype.kind in "mM"
