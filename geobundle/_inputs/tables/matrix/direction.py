"""Which way a matrix runs, going by its headings, title and footnotes."""

import re
from collections.abc import Iterable

from geobundle._inputs.columns import leaning, side_of

_AXIS = re.compile(
    r"(\brows\b|\(row\)|\(down\)|\bzeilen\b|\ben lignes?\b|\bfilas\b|↓|▼)|"
    r"(\bcolumns\b|\(column\)|\(across\)|\bspalten\b|\ben colonnes?\b|\bcolumnas\b|→|►)",
    re.IGNORECASE,
)
_HALVES = re.compile(r"([^\\/|]+?)([\\/|→]| - | to )([^\\/|]+)")
_OF_SUMS = re.compile(r"\b(sum|add|total|round)", re.IGNORECASE)


def destinations_in_rows(corner: list[str], above: list[str], remarks: Iterable[str]) -> str | None:
    """The text which shows that the rows are destinations, if one does.

    ``corner`` are the texts over the row labels, top down, ``above`` those over the places, and
    ``remarks`` the lines above and below the table.
    """
    for text in (*corner, *above, *remarks):
        if stated := _stated(text):
            return text if stated > 0 else None
    *upper, of_rows = corner or [""]
    if (is_turned := _by_halves(of_rows)) is not None:
        return of_rows if is_turned else None
    of_columns = next(filter(leaning, above), "")
    if of_columns:
        of_rows = next(filter(leaning, reversed(corner)), "")
    elif leaning(of_rows):  # a pivot table has the columns' heading over that of the rows
        of_columns = next(filter(leaning, upper), "")
    rows, columns = leaning(of_rows), leaning(of_columns)
    if rows <= columns or (rows <= 0 and columns > -2):
        return None
    return of_rows if rows > 0 else of_columns


def _by_halves(corner: str) -> bool | None:
    """Whether the rows are destinations, if the corner names them and then the columns."""
    if parts := _HALVES.fullmatch(corner):
        rows, columns = side_of(parts[1]), side_of(parts[3])
        if rows and columns:
            return rows > columns
        if columns and (parts[2] != "/" or " of " not in parts[3]):  # "Country/area of asylum"
            return columns < 0 and parts[2] == "\\"
    splits = (found.start() for found in re.finditer(r"[\W_]+", corner[:200]))
    runs_on = any(side_of(corner[:at]) < 0 < side_of(corner[at:]) for at in splits)
    return False if runs_on or corner.endswith(("→", "►")) else None


def is_in_doubt(corner: str) -> bool:
    """Whether it has origin over destination: across a diagonal, the upper word is the columns'."""
    upper, _, lower = corner.partition("\n")
    return leaning(upper) < 0 < leaning(lower) and lower == lower.lstrip() and not _stated(corner)


def _stated(text: str) -> int:
    """Above 0 for "Origin (across), destination (down)", below for "rows are origins", or 0."""
    axes = list(_AXIS.finditer(text))
    if len(axes) == 1:
        if axes[0][0] in "→►" or _OF_SUMS.search(text):  # "from → to", "rows may not add up"
            return 0
    elif len(axes) != 2 or axes[0].lastindex == axes[1].lastindex:
        return 0
    parts = [leaning(part) for part in _AXIS.split(text)[::3]]
    sides = parts[1:] if parts[-1] else parts[:-1]  # the words follow their axis, or precede it
    if len(sides) == 1 and abs(sides[0]) < 2:
        return 0
    return sum(side if axis[1] else -side for axis, side in zip(axes, sides, strict=True))
