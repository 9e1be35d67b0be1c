"""A delimited file that is too long to hold, as a run of tables."""

import csv
import io
import warnings
from collections.abc import Callable, Collection, Generator, Iterator
from contextlib import closing
from functools import reduce
from importlib import import_module
from itertools import chain, pairwise
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from geobundle._base.errors import GeobundleWarning, InputError
from geobundle._inputs.formats import grid
from geobundle._inputs.formats.decoding import decode_blocks
from geobundle._inputs.formats.delimited import (
    clean,
    file_marks,
    find_separator,
    split_rows,
    unclosed_quote,
)
from geobundle._inputs.formats.formulas import has_guards
from geobundle._inputs.formats.sources import PACKED
from geobundle._model.table import Table

BLOCK_BYTES = 4 << 20
_HEAD_LETTERS = 500_000
_HEAD_ROWS = 2000
_LONGEST_ROW = 16 << 20


class LongText:
    """``head`` is the table's first rows. Every cell is text, as in ``read_delimited``."""

    def __init__(self, path: Path, name: str, wanted: Collection[str]) -> None:
        self._path, self._name = path, name
        self._done, self._empty_rows = 0.0, 0
        text = ""
        with closing(self._texts()) as texts, warnings.catch_warnings():
            warnings.simplefilter("ignore", GeobundleWarning)  # they come again with the rows
            while len(text) < _HEAD_LETTERS and (more := next(texts, None)):
                text += more
        self._separator, text = find_separator(
            text[: text.find("\n", _HEAD_LETTERS) + 1 or None], wanted
        )
        rows, broken = split_rows(text, self._separator)
        rows = [(line, list(map(str.strip, cells))) for line, cells in rows]
        rows = [row for row in rows if not grid.is_blank(row[1])][:_HEAD_ROWS]
        if not rows:
            raise unclosed_quote(broken, name) if broken else InputError(f"{name} is empty")
        top = grid.header_position([cells for _, cells in rows[:200]], wanted)
        self._header_line, self._header = rows[top]
        self._labels: list[str] = []
        for number, title in enumerate(self._header, start=1):
            self._labels.append(grid.free_label(title, number, self._labels))
        self.head = self._table(*self._arrange(rows[top + 1 :], 0, self._labels))
        self.head.marks = file_marks(self.head.frame, self._separator)

    def chunks(self, labels: list[Any], progress: Callable[[float], None]) -> Iterator[Table]:
        before, rest = 0, ""  # lines dealt with, and the start of a row that has not ended yet
        self._empty_rows = 0
        for text, following in pairwise(chain(self._texts(), [""])):
            text, rest = rest + text, ""
            if before < self._header_line:
                *above, text = text.split("\n", self._header_line - 1 - before)
                before += len(above)
            if not following:
                text = self._without_footer(text, before)
            count = text.count("\n")
            columns = self._parse_quickly(text, count, labels)
            if columns is not None:
                columns, lines = self._only_rows(columns, text, before)
            else:
                rows, broken = split_rows(text, self._separator)
                if broken:
                    count, rest = broken - 1, text.split("\n", broken - 1)[-1]
                    if not following or len(rest) > _LONGEST_ROW:
                        raise unclosed_quote(before + broken, self._name)
                columns, lines = self._arrange(rows, before, labels)
            before += count
            chunk = self._table(columns, lines)
            chunk.marks = self.head.marks
            yield chunk
            progress(self._done)
        if self._empty_rows:  # a spreadsheet's padding, or records of which nothing is known
            note = f"{self._name}: rows with no value at all were left out ({self._empty_rows:,})"
            warnings.warn(note, GeobundleWarning, stacklevel=2)

    def _blocks(self) -> Iterator[bytes]:
        packer = PACKED.get(self._path.suffix.lower())
        try:
            size = max(self._path.stat().st_size, 1)
            with self._path.open("rb") as file:
                stream = import_module(packer).open(file) if packer else file
                rest = b""
                while block := stream.read(BLOCK_BYTES):
                    self._done = file.tell() / size
                    block = rest + block
                    end = max(block.rfind(b"\n"), block.rfind(b"\r")) + 1
                    if len(block) - end > _LONGEST_ROW:
                        end = len(block)
                    rest = block[end:]
                    if end:
                        yield block[:end]
                yield rest
        except MemoryError:
            raise
        except Exception as error:  # each packer has errors of its own
            reason = getattr(error, "strerror", None) or error
            verb = "unpack" if packer else "read"
            raise InputError(f"cannot {verb} {self._name}: {reason}") from error

    def _texts(self) -> Generator[str, None, None]:
        """Pieces of whole lines, each of which ends in a line feed."""
        newlines, rest = io.IncrementalNewlineDecoder(None, translate=True), ""
        for text in decode_blocks(self._blocks(), self._name, []):
            text = rest + newlines.decode(text)
            end = text.rfind("\n") + 1
            rest = text[end:]
            if len(rest) > _LONGEST_ROW:
                raise InputError(f"{self._name} is not a table: it has a line that does not end")
            if end:
                yield clean(text[:end])
        if rest := clean(rest):
            yield rest + "\n"

    def _parse_quickly(self, text: str, count: int, labels: list[str]) -> pa.Table | None:
        """None unless each line is a plain row of the header's width."""
        separator = self._separator
        odd_quotes = '"' in text and (
            text.count('"') % 2 or f'{separator} "' in text or '\n "' in text
        )
        if separator == " " or not separator.isascii() or odd_quotes or has_guards(text):
            return None
        data = text.encode()
        try:
            columns = pyarrow.csv.read_csv(
                pa.BufferReader(data),
                pyarrow.csv.ReadOptions(
                    column_names=self._labels, use_threads=False, block_size=len(data) + 1
                ),
                pyarrow.csv.ParseOptions(delimiter=separator, ignore_empty_lines=False),
                pyarrow.csv.ConvertOptions(
                    include_columns=labels, column_types=dict.fromkeys(labels, pa.string())
                ),
            )
        except pa.ArrowInvalid:
            return None
        if len(columns) != count:  # a quote has joined lines
            return None
        return pa.table({label: pc.utf8_trim_whitespace(columns[label]) for label in labels})

    def _only_rows(self, columns: pa.Table, text: str, before: int) -> tuple[pa.Table, np.ndarray]:
        """Without blank lines and headers, which recur where files were joined end to end."""
        label = columns.column_names[0]
        title = self._header[self._labels.index(label)]
        blank = reduce(pc.and_, (pc.equal(pc.utf8_ltrim(c, "-"), "") for c in columns.columns))
        suspect = pc.or_(blank, pc.equal(columns[label], title))
        kept = np.ones(len(columns), dtype=bool)
        if len(suspects := np.flatnonzero(suspect)):
            lines = text.split("\n")
            rows = csv.reader((lines[row] for row in suspects), delimiter=self._separator)
            kept[suspects] = [self._keeps(list(map(str.strip, cells))) for cells in rows]
            columns = columns.filter(kept)
        return columns, before + 1 + np.flatnonzero(kept)

    def _keeps(self, cells: list[str]) -> bool:
        self._empty_rows += len(cells) > 1 and not any(cells)
        return cells != self._header and not grid.is_blank(cells)

    def _arrange(
        self, rows: list[grid.Row], before: int, labels: list[str]
    ) -> tuple[pa.Table, np.ndarray]:
        width, lines, body = len(self._header), [], []
        for line, cells in rows:
            cells = list(map(str.strip, cells))
            if self._keeps(cells):
                if len(cells) > width:
                    grid.check_width(cells, width, f"line {before + line} of {self._name}")
                lines.append(before + line)
                body.append(cells + [""] * (width - len(cells)))
        positions = {label: self._labels.index(label) for label in labels}
        columns = {c: pa.array([row[i] for row in body], pa.string()) for c, i in positions.items()}
        return pa.table(columns), np.array(lines, dtype=np.int64)

    def _without_footer(self, text: str, before: int) -> str:
        """Without a closing fence of Markdown, or a last row of totals."""
        text = text.rstrip().removesuffix("```") + "\n"
        start = text.rstrip(f' \n"{self._separator}').rfind("\n") + 1
        rows, _ = split_rows(text[start:], self._separator)
        cells = [cell.strip() for cell in rows[0][1]] if rows else []
        title, *others = [cell for cell in cells if cell] or [""]
        has_gaps = len(others) + 1 < len(self._header)
        if not (grid.TOTAL.fullmatch(title) and has_gaps and all(map(grid.is_number, others))):
            return text
        line = before + text.count("\n", 0, start) + 1
        note = f"{self._name}: line {line} holds totals and was left out"
        warnings.warn(note, GeobundleWarning, stacklevel=2)
        return text[:start]

    def _table(self, columns: pa.Table, lines: np.ndarray) -> Table:
        frame = columns.to_pandas(types_mapper=pd.ArrowDtype, use_threads=False)
        return Table(frame, self._name, is_file=True, lines=lines)
