"""A table in memory as chunks, which keep the working copies small and the progress moving."""

from collections.abc import Iterator
from dataclasses import replace

from geobundle._model.table import Table

SLICE_ROWS = 200_000


def slices(table: Table) -> Iterator[Table]:
    for start in range(0, len(table.frame), SLICE_ROWS):
        rows = slice(start, start + SLICE_ROWS)
        lines = None if table.lines is None else table.lines[rows]
        yield replace(table, frame=table.frame.iloc[rows], lines=lines, rows_before=start)
