"""Where the rows of delimited text lie, and their cells as Arrow parses them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from geobundle._base.errors import InputError
from geobundle._base.limits import COLUMNS, EMPTY_CELLS, LINE_BYTES
from geobundle._inputs.formats import grid
from geobundle._inputs.formats.formula_guard import has_guards, unguarded, unguarded_column
from geobundle._inputs.formats.quoting import (
    Regular,
    after_odd_count,
    bytes_among,
    regular,
    split_fields,
)

_LINE_FEED, _RETURN = b"\n\r"
_ASCII_BLANKS = b" \t\r\n\v\f-"
_ASCII_SPACES = b' \t\v\f\x1c\x1d\x1e\x1f"'  # or quotes, which may hold others
_OTHER_BLANKS = "".join(filter(str.isspace, map(chr, range(0x3001)))).encode()
_UNIT_SEPARATOR = "\x1f"  # stands in for a separator of several bytes


@dataclass(frozen=True)
class TextRows:
    """Some of the rows in a block of regular text."""

    name: str
    data: bytes
    separator: bytes
    parts: np.ndarray  # for each byte, whether it parts two fields
    spans: np.ndarray  # for each row, where it starts and ends
    widths: np.ndarray
    lines: np.ndarray
    is_whole: bool = True  # no row of the block is left out

    def __len__(self) -> int:
        return len(self.lines)

    def __getitem__(self, rows: slice | np.ndarray) -> "TextRows":
        lines = self.lines[rows]
        if len(lines) == len(self):
            return self
        spans, widths = self.spans[rows], self.widths[rows]
        return replace(self, spans=spans, widths=widths, lines=lines, is_whole=False)

    def cells(self, row: int | np.integer) -> list[str]:
        start, end = self.spans[row]
        fields = split_fields(self.data[start:end], self.separator)
        return [unguarded(field.decode().strip()) for field in fields]

    def blank(self) -> np.ndarray:
        """Call it on a whole block."""
        blanks, starts = _ASCII_BLANKS + self.separator, self.spans[:, 0]
        unsure = blanks + _OTHER_BLANKS + b'"'
        data = np.frombuffer(self.data, np.uint8)
        blank = bytes_among(data[starts + (data[starts] == ord('"'))].tobytes(), unsure)
        if blank.any():
            blank = np.logical_and.reduceat(bytes_among(self.data, unsure), starts)
            sure = np.logical_and.reduceat(bytes_among(self.data, blanks), starts)
            for row in np.flatnonzero(blank & ~sure):
                blank[row] = grid.is_blank(self.cells(row))
        return blank

    def columns(self, labels: list[str], wanted: list[str]) -> pa.Table:
        """Stripped text. ``labels`` name all the columns."""
        if not len(self):
            return pa.table({label: pa.array([], pa.string()) for label in wanted})
        is_even = self.is_whole and (self.widths == len(labels)).all()
        data = self.data if is_even else self._evened(len(labels))
        parsed = pyarrow.csv.read_csv(
            pa.BufferReader(data),
            pyarrow.csv.ReadOptions(
                column_names=labels, use_threads=False, block_size=len(data) + 1
            ),
            pyarrow.csv.ParseOptions(delimiter=self.separator.decode(), newlines_in_values=True),
            pyarrow.csv.ConvertOptions(
                include_columns=wanted,
                column_types=dict.fromkeys(wanted, pa.string()),
                check_utf8=False,
            ),
        )
        columns = parsed.columns
        if not data.isascii() or any(s in data for s in _ASCII_SPACES if s != ord(self.separator)):
            columns = list(map(pc.utf8_trim_whitespace, columns))
        if has_guards(data):
            columns = list(map(unguarded_column, columns))
        return pa.table(columns, names=wanted)

    def _evened(self, width: int) -> bytes:
        """Each row with ``width`` fields, and empty lines for all else."""
        missing = np.maximum(width - self.widths, 0)
        EMPTY_CELLS.check_in(missing.sum(), self.name)
        starts, ends = self.spans.T.copy()
        if len(wide := np.flatnonzero(self.widths > width)):
            ends[wide] = self._ends_of_wide_rows(wide, width)
        edges = np.zeros(len(self.data), dtype=bool)
        edges[starts] = True
        edges[ends] ^= True
        data = np.frombuffer(self.data, np.uint8).copy()
        data[~after_odd_count(edges)] = _LINE_FEED
        return np.insert(data, np.repeat(ends, missing), ord(self.separator)).tobytes()

    def _ends_of_wide_rows(self, wide: np.ndarray, width: int) -> np.ndarray:
        """Where their surplus fields begin, which must be empty."""
        parts = np.flatnonzero(self.parts)
        surplus = self.spans[wide]
        surplus[:, 0] = parts[np.searchsorted(parts, surplus[:, 0]) + width - 1]
        is_filler = bytes_among(self.data, b" " + self.separator)
        for row in wide[~np.logical_and.reduceat(is_filler, surplus.ravel())[::2]]:
            grid.check_width(self.cells(row), width, f"line {self.lines[row]} of {self.name}")
        return surplus[:, 0]


def text_rows(texts: Iterable[str], separator: str, name: str) -> Iterator[TextRows]:
    """Each of the texts ends with a line. Empty lines are not rows."""
    mark = (separator if separator.isascii() else _UNIT_SEPARATOR).encode()
    line, rest = 1, b""  # the start of a row that has not ended yet, and its line
    for text in texts:
        text = text if separator.isascii() else text.replace(separator, _UNIT_SEPARATOR)
        block = regular(rest + text.encode(), mark)
        rows, end, line = _find_rows(block, mark, line, name)
        rest = block.data[end:] + block.rest
        if len(rows):
            COLUMNS.check_in(rows.widths.max(), name)
            yield rows
        if block.is_broken or len(rest) > LINE_BYTES.most:
            break
    if rest:
        raise InputError(
            f"line {line} of {name} has a quotation mark that is not closed at the end of its field"
        )


def _find_rows(block: Regular, mark: bytes, line: int, name: str) -> tuple[TextRows, int, int]:
    """The rows that end in the block, then the position and the line of what follows them."""
    data = np.frombuffer(block.data, np.uint8)
    ends_line, is_return, parts = data == _LINE_FEED, data == _RETURN, data == ord(mark)
    ends_row = ends_line | is_return
    is_return[:-1] &= ~ends_line[1:]
    ends_line |= is_return
    if block.quoted is not None:
        ends_row &= ~block.quoted
        parts &= ~block.quoted
    end = ends_row.tobytes().rfind(1) + 1
    spans = np.flatnonzero(np.diff(ends_row[:end], prepend=True)).reshape(-1, 2)
    line_ends = np.flatnonzero(ends_line[:end])
    is_plain = len(line_ends) == len(spans)
    lines = line + (np.arange(len(spans)) if is_plain else np.searchsorted(line_ends, spans[:, 0]))
    widths = 1 + np.add.reduceat(parts[:end].view(np.uint8), spans[:, 0], dtype=np.int32)
    rows = TextRows(name, block.data[:end], mark, parts[:end], spans, widths, lines)
    return rows, end, line + len(line_ends)
