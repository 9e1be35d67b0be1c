"""Excel workbooks."""

import datetime
import re
import unicodedata
import warnings
from collections.abc import Collection
from itertools import islice
from pathlib import Path
from typing import Any

from geobundle._base.errors import InputError
from geobundle._inputs.formats.grid import table_from_rows
from geobundle._inputs.formats.layers import choose_layer
from geobundle._model.table import Marks, Table

_PREVIEW_ROWS = 200
_POINT_OR_THOUSANDS = re.compile(r" *-?[1-9]\d{0,2}\.\d{3} *")


def read_excel(
    path: Path, name: str, role: str, layer: str | None, wanted: Collection[str]
) -> Table:
    import openpyxl

    try:
        with path.open("rb") as file, warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles that it ignores
            book = openpyxl.load_workbook(file, read_only=True, data_only=True)
            tops = {
                sheet.title: _cells(sheet, _PREVIEW_ROWS)
                for sheet in book.worksheets
                if layer is not None or sheet.sheet_state == "visible"
            }
            filled = [t for t, top in tops.items() if any(_text(c).strip() for r in top for c in r)]
            title = choose_layer(
                filled, layer, name, role, "sheet", lambda t: _table(tops[t], name, wanted)
            )
            cells = _cells(book[title], None)
    except InputError:
        raise
    except Exception as error:  # a damaged workbook fails in the zip, XML or openpyxl layer
        raise InputError(f"cannot read {name} as an Excel workbook: {error}") from error
    table = _table(cells, name if len(filled) == 1 else f"{name} ({title})", wanted)
    if layer is None and len(filled) > 1:
        table.notes.insert(0, f"the {role} were read from the sheet {title!r} of {name}")
    return table


def _cells(sheet: Any, most_rows: int | None) -> list[tuple[Any, ...]]:
    sheet.reset_dimensions()  # some programs state them wrongly
    return list(islice(sheet.iter_rows(values_only=True), most_rows))


def _table(cells: list[tuple[Any, ...]], name: str, wanted: Collection[str]) -> Table:
    width = max(map(len, cells))
    rows = [
        (number, [*map(_text, row), *[""] * (width - len(row))])
        for number, row in enumerate(cells, start=1)
    ]
    table = table_from_rows(rows, name, wanted, "row")
    # A number that is stored as text was typed in someone's own notation.
    if any(isinstance(c, str) and _POINT_OR_THOUSANDS.fullmatch(c) for row in cells for c in row):
        table.marks = Marks(point=None, comma=None)
    return table


def _text(value: Any) -> str:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    elif isinstance(value, datetime.datetime) and value.time() == datetime.time():
        value = value.date()
    return "" if value is None else unicodedata.normalize("NFC", str(value))
