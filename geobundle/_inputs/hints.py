"""What ``read_flows`` and ``read_nodes`` found out, kept with the frame for ``bundle``."""

import json
import zlib
from collections.abc import Hashable, Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from geobundle._base.wording import listed
from geobundle._inputs.columns import SIDES, has_columns
from geobundle._inputs.evidence import Doubt, told
from geobundle._inputs.tables.ids import IsNode
from geobundle._model.table import Marks, Table

_KEY = "geobundle"


class Guesses(NamedTuple):
    """Those of ``read_flows`` that the nodes, or a net direction, may prove wrong."""

    weight: Hashable
    names: list[str]  # left out of a matrix
    totals: dict[str, list[Any]]  # the columns of the flows that were taken for totals
    codes: list[tuple[int, float]]  # the rows whose -1 or -9 was taken for a suppressed value


def with_hints(
    frame: pd.DataFrame, table: Table, guesses: Guesses | None = None, **columns: Any
) -> pd.DataFrame:
    """``columns`` are those that play a part, such as the weight."""
    frame = frame.copy(deep=False)
    hints = {
        "columns": {part: label for part, label in columns.items() if label is not None},
        "notes": list(told(table.notes)),
        "marks": list(table.marks),
        "decimal": table.decimal,
        "aliases": table.aliases,
    }
    if guesses and (guesses.names or guesses.codes):  # as text, which pandas does not keep copying
        hints["guesses"] = json.dumps([_checksum(frame, guesses.weight), *guesses], default=str)
    frame.attrs = {_KEY: hints}
    return frame


def hints_of(table: Table, parts: Iterable[str]) -> dict[str, Any]:
    """The columns for these parts, if they are still there. Its notes go to the table."""
    hints = table.frame.attrs.get(_KEY)
    if not isinstance(hints, dict):
        return {}
    table.frame = table.frame.copy(deep=False)
    table.frame.attrs = {}
    table.notes[:0], table.marks = hints["notes"], Marks(*hints["marks"])
    table.decimal, table.aliases = hints.get("decimal"), dict(hints.get("aliases") or {})
    named = hints["columns"]
    return {
        part: named[part] for part in parts if part in named and has_columns(table, named[part])
    }


def take_back_guesses(table: Table, is_node: IsNode | None, *, signed: bool) -> None:
    """Gives the table the flows of nodes that were taken for totals, and its net flows."""
    hints = table.frame.attrs.get(_KEY)
    if not isinstance(hints, dict) or "guesses" not in hints:
        return
    checksum, *values = json.loads(hints["guesses"])
    guesses, frame = Guesses(*values), table.frame
    is_unchanged = checksum == _checksum(frame, guesses.weight)
    if signed and guesses.codes and is_unchanged:
        rows, codes = zip(*guesses.codes, strict=True)
        weights = frame[guesses.weight].to_numpy(float, copy=True)
        weights[list(rows)] = codes
        table.frame = frame = frame.copy(deep=False)
        frame[guesses.weight] = weights
    if is_node is None or not guesses.names or not set(SIDES) <= set(frame.columns):
        return
    ids = np.array([*guesses.names, *pd.unique(frame[list(SIDES)].to_numpy(str).ravel())], object)
    is_known = dict(zip(ids, is_node(ids), strict=True))
    lost = [name for name in guesses.names if is_known[name]]
    if lost and is_unchanged and list(guesses.totals) == list(frame.columns):
        totals = pd.DataFrame(guesses.totals)
        back = totals[~totals[list(SIDES)].isin(set(guesses.names) - set(lost)).any(axis=1)]
        if found := [name for name in lost if back[list(SIDES)].isin([name]).any(axis=None)]:
            table.frame = pd.concat([frame, back], ignore_index=True)
            table.frame.attrs = frame.attrs
            table.notes.append(f"the flows of {listed(found)} were put back, since they are nodes")
        lost = [name for name in lost if name not in found]
    if lost:
        table.notes.append(
            Doubt(
                f"read_flows left {listed(lost)} out of the matrix, but there are such nodes; "
                "give the matrix itself to bundle"
            )
        )


def _checksum(frame: pd.DataFrame, weight: Hashable) -> int:
    parts = frame.loc[:, frame.columns.isin([*SIDES, weight])].astype(str)
    return zlib.crc32(pd.util.hash_pandas_object(parts).to_numpy().tobytes())
