"""CSV, TSV and their kin, whole or in chunks. Every cell stays text."""

import re
import warnings
from collections.abc import Callable, Collection, Iterable, Iterator
from functools import cached_property
from itertools import chain, pairwise
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from geobundle._base.errors import GeobundleWarning
from geobundle._base.limits import CELLS, EMPTY_CELLS
from geobundle._inputs.formats import grid
from geobundle._inputs.formats.archives import Member
from geobundle._inputs.formats.decoding import decode_lines
from geobundle._inputs.formats.header import TOP_ROWS, Asked, Header, Row, find_header, header_note
from geobundle._inputs.formats.remarks import FOOT_ROWS, foot_note, foot_start
from geobundle._inputs.formats.separators import SNIFFED_LETTERS, file_marks, find_separator
from geobundle._inputs.formats.text_rows import TextRows, text_rows
from geobundle._inputs.formats.unpacking import Blocks
from geobundle._inputs.publishers import eurostat
from geobundle._model.table import Table

_HEAD_ROWS = 2000
_SAMPLED_CELLS = 5000


class _Reading:
    """One pass through a file, which may be a pipe."""

    def __init__(self, path: Path | Member, name: str, asked: Asked, *, held: bool) -> None:
        self.name, self._asked = name, asked
        self.guesses: list[str] = []
        self.notes: list[str] = []
        self.empty_rows = self.repeated_headers = 0
        self.file = Blocks(path, name, held=held)
        texts = decode_lines(iter(self.file), name, self.guesses, asked.encoding)
        head = ""
        while len(head) < SNIFFED_LETTERS and (text := next(texts, None)):
            head += text
        if "```" in head[:100]:
            head, texts = _unfenced(head), map(_unfenced, texts)
        self.separator, head = find_separator(head, asked.columns)
        self.blocks = self._filled(text_rows(chain([head], texts), self.separator, name))

    def _filled(self, blocks: Iterator[TextRows]) -> Iterator[TextRows]:
        for rows in blocks:
            blank = rows.blank()
            self.empty_rows += int((blank & (rows.widths > 1)).sum())
            if not blank.all():
                yield rows[~blank]

    @cached_property
    def header(self) -> Header:
        seen: list[TextRows] = []
        top: list[Row] = []
        while len(top) < TOP_ROWS and (rows := next(self.blocks, None)):
            seen.append(rows)
            top += _listed(rows[: TOP_ROWS - len(top)])
        self.blocks = chain(seen, self.blocks)
        return find_header(top, self.name, self._asked)

    def body(self) -> Iterator[TextRows]:
        line = self.header.line
        blocks = filter(len, (rows[rows.lines > line] for rows in self.blocks))
        for rows, following in pairwise(chain(blocks, [None])):
            if rows and (rows := rows if following else self._without_foot(rows)):
                yield rows

    def _without_foot(self, rows: TextRows) -> TextRows:
        last = [cells for _, cells in _listed(rows[-FOOT_ROWS:])]
        end = len(rows) - len(last) + foot_start(last, len(self.header.labels))
        if end < len(rows):
            self.notes.append(foot_note(self.name, "line", rows.lines[end]))
        return rows[:end]

    def parse(self, rows: TextRows, labels: list[str]) -> tuple[pa.Table, np.ndarray]:
        """Without the header, which recurs where files were joined end to end."""
        header = self.header
        columns = rows.columns(header.labels, labels)
        if not header.is_written:
            return columns, rows.lines
        title = header.titles[header.labels.index(labels[0])]
        suspects = np.flatnonzero(pc.equal(columns[0], title))
        for label in labels[1:] if len(suspects) else ():
            title = header.titles[header.labels.index(label)]
            suspects = suspects[np.asarray(pc.equal(columns[label].take(suspects), title))]
        repeats = [row for row in suspects if rows.cells(row) == header.titles]
        if not repeats:
            return columns, rows.lines
        self.repeated_headers += len(repeats)
        kept = np.delete(np.arange(len(rows)), repeats)
        return columns.take(kept), rows.lines[kept]


def read_delimited(path: Path | Member, name: str, asked: Asked) -> Table:
    reading = _Reading(path, name, asked, held=True)
    labels = reading.header.labels
    chunks, lines, count, missing = [], [np.empty(0, np.int64)], 0, 0
    for rows in reading.body():
        count += len(rows)
        missing += np.maximum(len(labels) - rows.widths, 0).sum()
        asked.most_rows.check_in(count - 1, name)  # one may hold totals
        CELLS.check_in(count * len(labels), name)
        EMPTY_CELLS.check_in(missing - count, name)
        columns, at = reading.parse(rows, labels)
        chunks.append([_compact(column.combine_chunks()) for column in columns.columns])
        lines.append(at)
    cells = [_objects(chunk[i] for chunk in chunks) for i in range(len(labels))]
    table = grid.table_under(reading.header, cells, np.concatenate(lines), name)
    table.marks = file_marks(table.frame, reading.separator)
    table.notes[:0] = reading.guesses
    table.notes += reading.notes
    if reading.repeated_headers:
        table.notes.append(f"{name}: repeats of the header were left out")
    for guess in reading.guesses:
        warnings.warn(guess, GeobundleWarning, stacklevel=2)
    return eurostat.unpacked(table) if len(table.frame.columns) else table


def delimited_grid(path: Path | Member, name: str, encoding: str | None) -> grid.Grid | None:
    reading = _Reading(path, name, Asked(encoding=encoding), held=True)
    blocks, count, width = [], 0, 0
    for rows in reading.blocks:
        blocks.append(rows)
        count, width = count + len(rows), max(width, rows.widths.max())
        if not grid.fits_a_grid(count, width):
            return None
    found = grid.grid_of([row for rows in blocks for row in _listed(rows)], name, "line")
    if eurostat.HEADING.fullmatch(found.cells[0][0]):
        return None
    below_titles = pd.DataFrame(found.cells[len(found.cells) // 2 :], dtype=object)
    return found._replace(marks=file_marks(below_titles, reading.separator), notes=reading.guesses)


class DelimitedText:
    """A file that is too long to hold, as a run of tables. ``head`` is its first rows."""

    def __init__(self, path: Path | Member, name: str, wanted: Collection[str]) -> None:
        self._open = lambda: _Reading(path, name, Asked(wanted), held=False)
        self._warned: set[str] = set()
        reading = self._open()
        labels = reading.header.labels
        frames, lines = [pd.DataFrame(columns=labels)], [np.empty(0, np.int64)]
        for rows in reading.body():
            chunk = _chunk(reading, rows[: _HEAD_ROWS - sum(map(len, lines))], labels)
            frames.append(chunk.frame)
            lines.append(np.asarray(chunk.lines))
            if sum(map(len, lines)) >= TOP_ROWS:
                break
        frame = pd.concat(frames[1:] or frames, ignore_index=True)
        marks = file_marks(frame, reading.separator)
        self.head = Table(frame, name, is_file=True, lines=np.concatenate(lines), marks=marks)

    def chunks(self, labels: list[Any], progress: Callable[[float], None]) -> Iterator[Table]:
        reading, notes = self._open(), []
        body = reading.body()
        following = next(body, None)
        while rows := following:
            following = next(body, None)
            if following is None and grid.is_total(rows.cells(-1), len(self.head.labels), None):
                notes.append(grid.total_note(reading.name, "line", rows.lines[-1]))
                rows = rows[:-1]
            chunk = _chunk(reading, rows, labels)
            chunk.marks = self.head.marks
            yield chunk
            progress(reading.file.done)
        if reading.header.has_units or not reading.header.is_written:
            notes.append(header_note(reading.name, "line", reading.header))
        if count := reading.empty_rows:  # a spreadsheet's padding, or records that say nothing
            notes.append(f"{reading.name}: rows with no value at all were left out ({count:,})")
        for note in reading.guesses + reading.notes + notes:
            if note not in self._warned:  # a log may be read twice
                self._warned.add(note)
                warnings.warn(note, GeobundleWarning, stacklevel=2)


def _chunk(reading: _Reading, rows: TextRows, labels: list[str]) -> Table:
    columns, lines = reading.parse(rows, labels)
    frame = columns.to_pandas(types_mapper=pd.ArrowDtype, use_threads=False)
    return Table(frame, reading.name, is_file=True, lines=lines)


def _listed(rows: TextRows) -> list[Row]:
    return [(int(line), rows.cells(row)) for row, line in enumerate(rows.lines)]


def _compact(cells: pa.Array) -> pa.Array:
    """Ids and counts repeat, and equal cells can share one string. Coordinates do not."""
    sample = cells[:_SAMPLED_CELLS]
    return cells.dictionary_encode() if len(sample.unique()) < 0.95 * len(sample) else cells


def _objects(chunks: Iterable[pa.Array]) -> np.ndarray:
    """Python's strings, with None for an empty cell."""
    parts = [np.empty(0, object)]
    for chunk in chunks:
        is_coded = pa.types.is_dictionary(chunk.type)
        texts = chunk.dictionary if is_coded else chunk
        strings = texts.to_numpy(zero_copy_only=False)
        strings[np.flatnonzero(pc.equal(texts, ""))] = None
        parts.append(strings[chunk.indices.to_numpy()] if is_coded else strings)
    return np.concatenate(parts)


def _unfenced(text: str) -> str:
    """Without the fences of a block of Markdown."""
    return re.sub(r"(?m)^```\w*", "", text)
