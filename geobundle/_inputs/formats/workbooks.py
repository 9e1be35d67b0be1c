"""Workbooks of Excel, old and new, and OpenDocument."""

import datetime
import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from geobundle._base.errors import InputError
from geobundle._inputs.formats import grid
from geobundle._inputs.formats.header import TOP_ROWS, Asked, Row, find_header
from geobundle._inputs.formats.layer_choice import choose_layer
from geobundle._inputs.formats.remarks import FOOT_ROWS, foot_note, foot_start
from geobundle._inputs.formats.workbook_bounds import Errors, check_workbook
from geobundle._model.table import Marks, Table

WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")
_POINT_OR_THOUSANDS = re.compile(r" *-?[1-9]\d{0,2}\.\d{3} *")


class Worksheet:
    """The sheet that was asked for, or that suits the role."""

    def __init__(self, path: Path, name: str, role: str, layer: str | None, asked: Asked) -> None:
        from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

        self._asked = asked
        with _reading(name), path.open("rb") as file:
            check_sheet = check_workbook(path, name)
            book = CalamineWorkbook.from_filelike(file)  # by its content, whatever its extension

            sheets = [s for s in book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]

            def load(title: str) -> tuple[Any, Errors]:
                errors = check_sheet(title, [sheet.name for sheet in sheets].index(title))
                return book.get_sheet_by_name(title), errors

            @cache
            def top(title: str) -> list[Row]:
                return list(islice(_rows(*load(title)), TOP_ROWS))

            titles = [
                sheet.name
                for sheet in sheets
                if layer is not None or sheet.visible == SheetVisibleEnum.Visible
            ]
            if layer is None and len(titles) > 1 and role not in titles:
                titles = [title for title in titles if top(title)]
            title = choose_layer(
                titles, layer, name, role, "sheet", lambda t: _table(top(t), name, asked)
            )
            self._sheet, self._errors = load(title)
        self._name = name if len(titles) == 1 else f"{name} ({title})"
        note = f"the {role} were read from the sheet {title!r} of {name}"
        self._notes = [note] if layer is None and len(titles) > 1 else []

    def as_table(self) -> Table:
        most_rows = self._asked.most_rows
        with _reading(self._name):
            rows = list(islice(_rows(self._sheet, self._errors), most_rows.most + TOP_ROWS))
            most_rows.check_in(len(rows) - TOP_ROWS + 1, self._name)
            table = _table(rows, self._name, self._asked)
            table.marks = self._marks()
        table.notes[:0] = self._notes
        return table

    def as_grid(self) -> grid.Grid | None:
        rows: list[Row] = []
        with _reading(self._name):
            for row in _rows(self._sheet, self._errors):
                rows.append(row)
                if not grid.fits_a_grid(len(rows), len(row[1])):
                    return None
            found = grid.grid_of(rows, self._name, "row")
            return found._replace(marks=self._marks(), notes=self._notes)

    def _marks(self) -> Marks:
        """A number that is stored as text was typed in someone's own notation."""
        texts = (c for row in self._sheet.iter_rows() for c in row if isinstance(c, str))
        return Marks(None, None) if any(map(_POINT_OR_THOUSANDS.fullmatch, texts)) else Marks()


@contextmanager
def _reading(name: str) -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError):
        raise
    except BaseException as error:  # damage shows in the zip, in the XML or as a panic of Rust
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        raise InputError(f"cannot read {name} as a workbook: {error}") from error


def _rows(sheet: Any, errors: Errors) -> Iterator[Row]:
    """Those that are not blank, from column A on."""
    if sheet.start is None:
        return
    for number, row in enumerate(sheet.iter_rows(), start=1):
        if row.count("") < len(row) and not grid.is_blank(cells := list(map(_text, row))):
            cells = [""] * (sheet.end[1] + 1 - len(cells)) + cells
            if errors:
                cells = [errors.get((number, j), cell) for j, cell in enumerate(cells, start=1)]
            yield number, cells


def _table(rows: list[Row], name: str, asked: Asked) -> Table:
    header = find_header(rows[:TOP_ROWS], name, asked)
    body = [row for row in rows if row[0] > header.line]
    last = [cells for _, cells in body[-FOOT_ROWS:]]
    end = len(body) - len(last) + foot_start(last, sum(map(bool, header.titles)))
    body, foot = body[:end], body[end:]
    cells = np.full((len(body), len(header.titles)), "", dtype=object)
    if body:
        cells[:, : len(body[0][1])] = [row for _, row in body]
    cells[cells == ""] = None
    lines = np.array([line for line, _ in body], dtype=np.int64)
    table = grid.table_under(header, list(cells.T), lines, name, "row")
    table.notes += [foot_note(name, "row", line) for line, _ in foot[:1]]
    return table


def _text(value: Any) -> str:
    if isinstance(value, str):
        return unicodedata.normalize("NFC", value).strip()
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    elif isinstance(value, datetime.datetime) and value.time() == datetime.time():
        value = value.date()
    return str(value)
