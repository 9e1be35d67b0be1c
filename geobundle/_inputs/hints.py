"""What ``read_flows`` and ``read_nodes`` found out, kept with the frame for ``bundle``."""

from collections.abc import Iterable
from typing import Any

import pandas as pd

from geobundle._inputs.columns import has_columns
from geobundle._model.table import Marks, Table

_KEY = "geobundle"


def with_hints(frame: pd.DataFrame, table: Table, **columns: Any) -> pd.DataFrame:
    """``columns`` are those that play a part, such as the weight."""
    frame = frame.copy(deep=False)
    named = {part: label for part, label in columns.items() if label is not None}
    notes = list(dict.fromkeys(table.notes))
    frame.attrs = {_KEY: {"columns": named, "notes": notes, "marks": list(table.marks)}}
    return frame


def hints_of(table: Table, parts: Iterable[str]) -> dict[str, Any]:
    """The columns for these parts, if they are still there. Its notes go to the table."""
    hints = table.frame.attrs.get(_KEY)
    if not isinstance(hints, dict):
        return {}
    table.frame = table.frame.copy(deep=False)
    table.frame.attrs = {}
    table.notes[:0], table.marks = hints["notes"], Marks(*hints["marks"])
    named = hints["columns"]
    return {
        part: named[part] for part in parts if part in named and has_columns(table, named[part])
    }
