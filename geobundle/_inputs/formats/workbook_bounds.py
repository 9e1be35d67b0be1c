"""Measuring a workbook's sheets before they are loaded.

Calamine sets aside memory for every cell from the first to the last, and ends the process if there
is none. One space in a far corner of a sheet would be enough. It also gives a cell with an error as
an empty one, so those are noted on the way.
"""

import re
import struct
import zipfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from xml.parsers import expat

from geobundle._base.errors import InputError
from geobundle._base.limits import EMPTY_CELLS, SHEET_CELLS
from geobundle._inputs.formats.unpacking import check_unpacked, check_zip
from geobundle._inputs.formats.xls_records import SIGNATURE, records, text_lengths, workbook_stream
from geobundle._model.numbers import CELL_ERRORS

_Attributes = dict[str, str]
Errors = dict[tuple[int, int], str]
"""The cells that hold an error, by row and column from 1."""
_SHORT_TEXT = 100  # letters, which take little room however many cells repeat them
# Records of the old format: those of a cell begin with its row and column.
_XLS_CELLS = {0x0006, 0x00BD, 0x00D6, 0x00FD, 0x0203, 0x0204, 0x0205, 0x027E}
_XLS_RUN, _XLS_DIMENSIONS, _XLS_SHEET = 0x00BD, 0x0200, 0x0809
_XLS_TEXTS, _XLS_SHARED_TEXT = 0x00FC, 0x00FD
_XLS_FORMULA, _XLS_FLAG = 0x0006, 0x0205
_XLS_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}
_WORKSHEET = b"\x10\x00"  # the kind of part that a record of _XLS_SHEET begins


class _Extent:
    """The cells of the sheets that are loaded together."""

    def __init__(self, path: Path, name: str) -> None:
        self._name, self._size = name, path.stat().st_size
        self._area = self._filled = self._rows = self._columns = self.letters = 0
        self.errors: list[Errors] = []  # for each sheet

    def fill(self, row: int, column: int, count: int = 1) -> None:
        """Rows and columns count from 1."""
        self._filled += count
        if row > self._rows:
            self._rows = row
        if column > self._columns:
            self._columns = column

    def errors_of(self, title: str, number: int) -> Errors:
        return self.errors[number] if number < len(self.errors) else {}

    def end_sheet(self) -> None:
        self._area += self._rows * self._columns
        where = f"{self._name}, whose cells reach row {self._rows:,} and column {self._columns:,}"
        EMPTY_CELLS.check_in(self._area - self._filled, where)
        SHEET_CELLS.check_in(self._area, where)
        check_unpacked(self.letters, self._size, self._name)
        self._rows = self._columns = 0


def check_workbook(path: Path, name: str) -> Callable[[str, int], Errors]:
    """Checks what is loaded on opening. Returns the check to make before loading a sheet, which
    takes its title and its number among the worksheets."""
    extent = _Extent(path, name)
    with path.open("rb") as file:
        is_old = file.read(len(SIGNATURE)) == SIGNATURE
    if is_old:
        check_unpacked(size := path.stat().st_size, size, name)
        _measure_xls(workbook_stream(path.read_bytes()), extent)
        return extent.errors_of
    if not zipfile.is_zipfile(path):
        raise InputError(f"{name} is not a workbook; if it is text, give it the extension .csv")
    with zipfile.ZipFile(path) as archive:
        check_zip(archive, name)
    if _members(path, "content.xml"):
        _measure_ods(path, extent)
        return extent.errors_of
    parts, lengths = _sheet_parts(path), _shared_lengths(path, name)
    return cache(lambda title, _: _measure_xlsx(path, parts[title], lengths, _Extent(path, name)))


def _members(path: Path, ending: str) -> list[str]:
    with zipfile.ZipFile(path) as archive:
        names = archive.namelist()
    return [n for n in names if f"/{n}".replace("\\", "/").lower().endswith(f"/{ending.lower()}")]


def _scan(
    path: Path,
    ending: str,
    start: Callable[[str, _Attributes], object],
    text: Callable[[str], object] | None = None,
) -> None:
    """Tags come without their prefix."""

    def refuse_entities(*declaration: object) -> None:
        raise ValueError("its XML declares entities")

    for member in _members(path, ending):
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.EntityDeclHandler = refuse_entities
        parser.StartElementHandler = lambda tag, found: start(tag.rpartition(":")[2], found)
        parser.CharacterDataHandler = text
        with zipfile.ZipFile(path) as archive, archive.open(member) as stream:
            while block := stream.read(1 << 20):
                parser.Parse(block)


def _sheet_parts(path: Path) -> dict[str, str]:
    targets, parts = {}, {}

    def start(tag: str, found: _Attributes) -> None:
        if tag == "Relationship":
            targets[found["Id"]] = found["Target"].lstrip("/")
        elif tag == "sheet":
            link = next((value for key, value in found.items() if key.endswith(":id")), "")
            parts[found["name"]] = targets.get(link, "")

    _scan(path, "workbook.xml.rels", start)
    _scan(path, "workbook.xml", start)
    if not parts:
        raise ValueError("it has no sheets; save it as .xlsx")
    return parts


def _shared_lengths(path: Path, name: str) -> dict[str, int]:
    """Of the long texts that cells refer to by number. Each such cell gets its own copy."""
    lengths = [0]

    def start(tag: str, found: _Attributes) -> None:
        if tag == "si":
            lengths.append(0)
        elif tag == "sst":
            SHEET_CELLS.check_in(int(found.get("uniqueCount") or 0), name)

    def text(letters: str) -> None:
        lengths[-1] += len(letters)

    _scan(path, "sharedStrings.xml", start, text)
    return {str(i): length for i, length in enumerate(lengths[1:]) if length > _SHORT_TEXT}


@cache
def _column_number(letters: str) -> int:
    if not re.fullmatch("[A-Za-z]{1,3}", letters):
        raise ValueError(f"it has a cell in column {letters[:10]!r}")
    return sum((ord(c) - 64) * 26**i for i, c in enumerate(reversed(letters.upper())))


def _measure_xlsx(path: Path, part: str, lengths: dict[str, int], extent: _Extent) -> Errors:
    row = column = 0
    cell: _Attributes = {}
    errors: Errors = {}

    def start(tag: str, found: _Attributes) -> None:
        nonlocal row, column, cell
        if tag == "c":
            cell, at = found, found.get("r", "")
            letters = at.rstrip("0123456789")
            column = _column_number(letters) if at else column + 1
            row = int(at[len(letters) :]) if at else row
        elif tag in ("v", "is"):
            extent.fill(row, column)
            if cell.get("t") == "e":
                errors[row, column] = "#N/A"
        elif tag == "row":
            row, column = int(found.get("r", row + 1)), 0

    def text(value: str) -> None:
        if cell.get("t") == "s":
            extent.letters += lengths.get(value.lstrip("0") or "0", 0)
        elif cell.get("t") == "e" and value in CELL_ERRORS:
            errors[row, column] = value

    _scan(path, part, start, text)
    extent.end_sheet()
    return errors


def _measure_ods(path: Path, extent: _Extent) -> None:
    row = column = 0
    rows = columns = 1  # how often the row and the cell are repeated

    def start(tag: str, found: _Attributes) -> None:
        nonlocal row, column, rows, columns
        if tag in ("table-cell", "covered-table-cell"):
            columns = abs(int(found.get("table:number-columns-repeated", 1)))
            column += columns
            if any(key.startswith("office:") for key in found):
                extent.fill(row, column, columns)
                text(found.get("office:string-value", ""))
            if found.get("calcext:value-type") == "error" and extent.errors:
                extent.errors[-1][row, column] = "#N/A"
        elif tag == "table-row":
            rows = abs(int(found.get("table:number-rows-repeated", 1)))
            row, column = row + rows, 0
        elif tag == "s":  # a run of spaces
            extent.letters += abs(int(found.get("text:c", 1))) * rows * columns
        elif tag == "table":
            extent.end_sheet()
            extent.errors.append({})
            row = 0

    def text(letters: str) -> None:
        extent.letters += len(letters.strip()) * rows * columns

    _scan(path, "content.xml", start, text)
    extent.end_sheet()


def _measure_xls(stream: bytes, extent: _Extent) -> None:
    lengths: list[int] = []
    for kind, (data, *continued) in records(stream):
        if kind in _XLS_CELLS:
            row, column = struct.unpack_from("<2H", data)
            count = max(len(data) - 6, 6) // 6 if kind == _XLS_RUN else 1
            extent.fill(row + 1, column + count, count)
            if extent.errors and (code := _xls_error(kind, data)) is not None:
                extent.errors[-1][row + 1, column + 1] = _XLS_ERRORS.get(code, "#N/A")
            if kind == _XLS_SHARED_TEXT:
                number = int.from_bytes(data[6:10], "little")
                extent.letters += sum(lengths[number : number + 1])
        elif kind == _XLS_TEXTS:
            lengths = text_lengths([data[8:], *continued])
        elif kind == _XLS_DIMENSIONS and len(data) == 14:  # room is reserved for what they state
            top, bottom, left, right = struct.unpack_from("<2I2H", data)
            if not (top <= bottom <= 2**16 and left <= right <= 2**8 + 1):
                raise ValueError("a sheet states an impossible size")
        elif kind == _XLS_SHEET:
            extent.end_sheet()
            if data[2:4] == _WORKSHEET:
                extent.errors.append({})
    extent.end_sheet()


def _xls_error(kind: int, data: bytes) -> int | None:
    if kind == _XLS_FORMULA and data[6:7] == b"\2" and data[12:14] == b"\xff\xff":
        return data[8]
    return data[6] if kind == _XLS_FLAG and data[7:8] == b"\1" else None
