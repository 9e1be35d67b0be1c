"""The columns that the caller names, and how messages speak of them."""

from collections.abc import Hashable
from typing import Any

from geobundle._base.errors import InputError
from geobundle._base.names import matching_labels
from geobundle._base.wording import listed, shown
from geobundle._model.table import Table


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
    if matches := matching_labels(list(table.other_names), name):
        return only_column(table, list({table.other_names[str(m)] for m in matches}), argument)
    raise InputError(f"{argument}: {table.name} has no column {shown(name)}; {its_columns(table)}")


def its_columns(table: Table) -> str:
    return f"its columns are {listed(table.labels, 20)}"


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
