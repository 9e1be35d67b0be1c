"""Choosing among the layers or sheets of one file."""

from collections.abc import Callable

from geobundle._base.errors import InputError
from geobundle._base.names import name_key
from geobundle._base.wording import listed
from geobundle._inputs import columns
from geobundle._inputs.columns import option
from geobundle._inputs.formats.remarks import is_number
from geobundle._model.table import Table

_USUAL = {"flows": ("flows", "edges", "od"), "nodes": ("nodes", "locations")}


def choose_layer(
    layers: list[str],
    asked: str | None,
    name: str,
    role: str,
    word: str = "layer",
    preview: Callable[[str], Table] | None = None,
) -> str:
    """The one asked for, the only one, the one named for its role, or the only one that fits."""
    if not layers:
        raise InputError(f"{name} is empty")
    if asked in layers or (asked is None and len(layers) == 1):
        return asked or layers[0]
    for wanted in _USUAL.get(role, (role,)) if asked is None else (asked,):
        matches = [title for title in layers if name_key(title) == name_key(wanted)]
        if len(matches) == 1:
            return matches[0]
    if asked is not None:
        raise InputError(f"{name} has no {word} {asked!r}; it has {listed(layers, 20)}")
    if preview is not None:
        matches = [title for title in layers if _fits(preview, title, role)]
        if not matches and role == "flows":  # a matrix, among sheets of contents and notes
            matches = [title for title in layers if _has_numbers(preview(title))]
        if len(matches) == 1:
            return matches[0]
    how = f"'{name}|layername=NAME'"
    if role in ("flows", "nodes", "barriers"):
        how += f", or when routing with {option(f'{role}_layer')}"
    raise InputError(
        f"{name} has several {word}s ({listed(layers, 20)}); choose the {role} with {how}"
    )


def _fits(preview: Callable[[str], Table], title: str, role: str) -> bool:
    try:
        table = preview(title)
        ends = {columns.end_column(table, side) for side in columns.SIDES} - {None}
        has_ends = columns.end_coordinates(table) is not None or len(ends) == 2
        if role in ("flows", "trips"):
            return has_ends
        return not has_ends and columns.node_coordinates(table) is not None
    except InputError:  # it has rival columns, so it may well be the one
        return True


def _has_numbers(table: Table) -> bool:
    """In two columns or more, besides the first."""
    filled = [column.dropna() for _, column in table.frame.iloc[:, 1:20].items()]
    return sum(any(map(is_number, cells)) for cells in filled) > 1
