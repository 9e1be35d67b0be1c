"""Which columns of a trip log are read, and as what."""

from collections.abc import Hashable
from typing import Any, NamedTuple

import pyproj

from geobundle._base.errors import InputError
from geobundle._base.wording import shown
from geobundle._earth.crs import WGS84
from geobundle._inputs import columns
from geobundle._inputs.columns import SIDES, Coordinates, its_columns, option
from geobundle._inputs.tables.ends import has_lines
from geobundle._model.table import Table

COUNT = "count"


class TripColumns(NamedTuple):
    ids: tuple[Hashable, ...] = ()  # each of these tuples has both ends or is empty
    names: tuple[Hashable, ...] = ()
    coordinates: tuple[Coordinates, ...] = ()
    lines: Hashable | None = None
    crs: pyproj.CRS | None = None
    weight: Hashable | None = None
    by: Hashable | None = None

    @property
    def has_positions(self) -> bool:
        return bool(self.coordinates) or self.lines is not None

    @property
    def numbers(self) -> list[Hashable]:
        axes = [axis for end in self.coordinates for axis in (end.x, end.y)]
        return axes if self.weight is None else [*axes, self.weight]

    @property
    def labels(self) -> list[Hashable]:
        labels = [*self.ids, *self.names, *self.numbers, self.lines, self.by]
        return [label for label in dict.fromkeys(labels) if label is not None]


def position_columns(head: Table, given: dict[str, Any], purpose: str) -> TripColumns:
    """For trips that are placed by where they start and end."""
    named = [columns.named_coordinates(head, given[side], side) for side in SIDES]
    if any(name is not None for name in given.values()) and not all(named):
        for side, name in given.items():
            for part in name.split(",") if isinstance(name, str) else ():
                columns.named_column(head, part, side)
        raise InputError(
            f"with {option(purpose)}, origin and destination each name two columns of "
            "coordinates, as 'X,Y'"
        )
    found = _positions(head, tuple(end for end in named if end))
    if not found.has_positions:
        raise InputError(
            f"{option(purpose)} needs the coordinates of each trip's ends, and {head.name} has "
            f"none under the usual names; {its_columns(head)}. Name them as 'X,Y' with "
            f"{option('origin')} and {option('destination')}"
        )
    return found


def id_columns(head: Table, given: dict[str, Any], *, placed: bool) -> TripColumns:
    """For trips that name their ends. Unless those are ``placed``, the log may say where."""
    needs_grouping = f"group them with {option('zones')} or {option('clusters')}"
    if any(columns.named_coordinates(head, name, side) for side, name in given.items()):
        raise InputError(f"origin and destination are coordinates; {needs_grouping}")
    ids = tuple(
        columns.end_column(head, side) if name is None else columns.named_column(head, name, side)
        for side, name in given.items()
    )
    if missing := [side for side, label in zip(SIDES, ids, strict=True) if label is None]:
        if _positions(head, ()).has_positions:
            raise InputError(
                f"the trips in {head.name} have coordinates but no ids; {needs_grouping}, or name "
                f"the columns of ids with {option('origin')} and {option('destination')}"
            )
        raise columns.unknown_ends(head, missing)
    columns.check_two_ends(head, ids)
    if placed or not (found := _positions(head, ())).has_positions:
        return TripColumns(ids)
    names = tuple(columns.end_name_column(head, side) for side in SIDES)
    return found._replace(ids=ids, names=() if None in names or names == ids else names)


def with_values(found: TripColumns, head: Table, weight: Any, by: Any) -> TripColumns:
    """Add the columns that the flows keep under their own names."""
    taken = {*SIDES}
    if weight is not None:
        weight = _kept(head, weight, "weight", taken)
        taken.add(str(weight).casefold())
    if by is not None:
        by = _kept(head, by, "by", taken | {COUNT})
    return found._replace(weight=weight, by=by)


def _kept(head: Table, name: Any, argument: str, taken: set[str]) -> Hashable:
    label = columns.named_column(head, name, argument)
    if str(label).casefold() in taken:
        raise InputError(
            f"{option(argument)} cannot be {shown(label)}: the flows have another column of that "
            "name"
        )
    return label


def _positions(head: Table, named: tuple[Coordinates, ...]) -> TripColumns:
    geometry = head.geometry
    if not named and geometry is not None and has_lines(geometry.array):
        return TripColumns(lines=geometry.name, crs=geometry.crs)
    ends = named or columns.end_coordinates(head) or ()
    return TripColumns(coordinates=ends, crs=WGS84 if ends and ends[0].degrees else None)
