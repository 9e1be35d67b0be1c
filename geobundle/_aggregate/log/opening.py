"""A trip log in a frame or in files, gone through one chunk at a time."""

import os
from collections.abc import Callable, Collection, Hashable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, Protocol

from geobundle._aggregate.log.dask_log import DaskLog
from geobundle._aggregate.log.slices import slices
from geobundle._aggregate.log.trip_columns import TripColumns
from geobundle._aggregate.tally.summary import Summary, folded
from geobundle._base.errors import InputError
from geobundle._inputs.columns import named_column
from geobundle._inputs.formats.archives import find_member
from geobundle._inputs.formats.delimited import DelimitedText
from geobundle._inputs.formats.parquet import ParquetChunks
from geobundle._inputs.formats.sources import PARQUET, file_and_layer, is_delimited, open_table
from geobundle._model.numbers import decimal_marks
from geobundle._model.table import Table

Told = Callable[[float], None]


class Log(Protocol):
    head: Table  # the first rows, or none, with every column

    def summarise(
        self, columns: TripColumns, summary_of: Callable[[Table], Summary], progress: Told
    ) -> Summary: ...


class _Source(Protocol):
    head: Table

    def chunks(self, labels: list[Hashable], progress: Told) -> Iterator[Table]: ...


def open_log(trips: Any, wanted: Collection[str]) -> Log:
    """``wanted`` are column names that the caller asked for, which help to find the header."""
    if (
        hasattr(trips, "__dask_graph__")
        and getattr(trips, "ndim", None) == 2
        and hasattr(trips, "columns")
    ):
        return DaskLog(trips)
    parts = trips if isinstance(trips, list | tuple) else [trips]
    if not parts:
        raise InputError("there are no trips: the list of files is empty")
    return _LocalLog([_open(part, wanted) for part in parts])


class _LocalLog:
    def __init__(self, sources: list[_Source]) -> None:
        self._sources = sources
        self.head = sources[0].head

    def summarise(
        self, columns: TripColumns, summary_of: Callable[[Table], Summary], progress: Told
    ) -> Summary:
        return folded(map(summary_of, self._chunks(columns, progress)))

    def _chunks(self, columns: TripColumns, progress: Told) -> Iterator[Table]:
        # All at once, so that a last file without a column fails before the first is read.
        spellings = [
            {
                label: label if label == columns.lines else named_column(one.head, label, "trips")
                for label in columns.labels
            }
            for one in self._sources
        ]
        for done, (source, own) in enumerate(zip(self._sources, spellings, strict=True)):
            head, marks = source.head, source.head.marks
            if head.is_text:
                marks = decimal_marks(head.frame[[own[c] for c in columns.numbers]]) or marks

            def tell(share: float, done: int = done) -> None:
                progress((done + share) / len(self._sources))

            respelled = {theirs: label for label, theirs in own.items() if theirs != label}
            for chunk in source.chunks(list(own.values()), tell):
                frame = chunk.frame.rename(columns=respelled) if respelled else chunk.frame
                if len(frame):
                    yield replace(chunk, frame=frame, marks=marks)


class _Loaded:
    """A frame, or a file in a format that is read whole."""

    def __init__(self, table: Table) -> None:
        self.head = table

    def chunks(self, labels: list[Hashable], progress: Told) -> Iterator[Table]:
        for chunk in slices(self.head):
            yield chunk
            progress((chunk.rows_before + len(chunk.frame)) / len(self.head.frame))


def _open(source: Any, wanted: Collection[str]) -> _Source:
    if isinstance(source, str | os.PathLike):
        name, layer = file_and_layer(source)
        path = Path(name).expanduser()
        try:
            member = find_member(path, name, "trips", layer or None)
            if member and member.is_text and member.layer is None:
                return DelimitedText(member, name, wanted)
            if name and not layer and path.exists():
                if not (path.is_file() or path.is_dir()):
                    raise InputError(f"{name} is read more than once, so it cannot be a pipe")
                if is_delimited(path):
                    return DelimitedText(path, name, wanted)
                if path.suffix.lower() in PARQUET or (path.is_dir() and _holds_parquet(path)):
                    return ParquetChunks(path, name)
        except OSError as error:
            raise InputError(f"cannot read {name}: {error.strerror or error}") from error
    return _Loaded(open_table(source, "trips", None, wanted))


def _holds_parquet(folder: Path) -> bool:
    return any(path.suffix.lower() in PARQUET for path in folder.rglob("*"))
