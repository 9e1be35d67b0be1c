"""The formats that a library reads for us: Excel, Parquet and all that GDAL opens."""

import datetime
import unicodedata
import warnings
from collections.abc import Collection
from pathlib import Path
from typing import Any

import geopandas
import pandas as pd

from geobundle._errors import InputError
from geobundle._inputs.columns import name_key, option
from geobundle._inputs.grid import Row, table_from_rows
from geobundle._inputs.table import Table, listed

_USUAL_LAYERS = {"flows": ("flows", "edges", "od"), "nodes": ("nodes", "locations", "zones")}
_OWN_FIDS = ("", "fid", "ogcfid")  # numbers that GDAL gave, not the user


def read_excel(
    path: Path, name: str, role: str, layer: str | None, wanted: Collection[str]
) -> Table:
    import openpyxl

    def rows_of(sheet: Any) -> list[Row]:
        sheet.reset_dimensions()  # some programs state them wrongly
        rows = enumerate(sheet.iter_rows(values_only=True), start=1)
        return [(number, list(map(_cell_text, cells))) for number, cells in rows]

    try:
        with path.open("rb") as file, warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles that it ignores
            book = openpyxl.load_workbook(file, read_only=True, data_only=True)
            filled = [
                sheet.title
                for sheet in book.worksheets
                if (layer is not None or sheet.sheet_state == "visible")
                and any(any(cell is not None for cell in row) for row in sheet.values)
            ]
            sheet = _choose_layer(filled, layer, name, role, "sheet")
            rows = rows_of(book[sheet])
    except InputError:
        raise
    except Exception as error:  # a damaged workbook fails in the zip, XML or openpyxl layer
        raise InputError(f"cannot read {name} as an Excel workbook: {error}") from error
    width = max(len(cells) for _, cells in rows)
    rows = [(number, cells + [""] * (width - len(cells))) for number, cells in rows]
    return table_from_rows(rows, name if len(filled) == 1 else f"{name} ({sheet})", wanted, "row")


def read_parquet(path: Path, name: str) -> Table:
    import pyarrow.parquet

    try:
        is_geo = b"geo" in (pyarrow.parquet.ParquetDataset(path).schema.metadata or {})
        frame = geopandas.read_parquet(path) if is_geo else pd.read_parquet(path)
    except (pyarrow.ArrowException, ValueError) as error:
        raise InputError(f"cannot read {name} as Parquet: {error}") from error
    return Table(frame, name, is_file=True)


def read_gdal(path: Path, name: str, role: str, layer: str | None) -> Table:
    import pyogrio
    import shapely

    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Measured \\(M\\)")  # a flow map has no use for them
            layers = [title for title, _ in pyogrio.list_layers(path) if title != "layer_styles"]
            layer = _choose_layer(layers, layer, name, role, "layer")
            info = pyogrio.read_info(path, layer=layer)
            frame = pyogrio.read_dataframe(path, layer=layer, fid_as_index=True, on_invalid="fix")
            if "geometry" in info["fields"] and info["geometry_type"]:
                # pyogrio puts the geometry over a field of that name.
                plain = pyogrio.read_dataframe(
                    path, layer=layer, columns=["geometry"], read_geometry=False
                )
                frame = frame.rename_geometry(_free_name("geom", frame))
                frame.insert(0, "geometry", plain["geometry"].array)
    except pyogrio.errors.DataSourceError as error:
        reason = str(error).partition("; It might help")[0]
        raise InputError(f"cannot read {name}: {reason}") from error
    except (pyogrio.errors.DataLayerError, shapely.errors.ShapelyError, UnicodeError) as error:
        raise InputError(f"cannot read {name}: {error}") from error

    key = info["fid_column"]
    frame = frame.rename_axis(key or None)
    if name_key(key) not in _OWN_FIDS and key not in frame:  # a primary key such as "id"
        frame = frame.reset_index()
    elif role != "nodes" or key in frame:  # flows may refer to nodes by feature id
        frame = frame.reset_index(drop=True)
    return Table(frame, name if len(layers) == 1 else f"{name} ({layer})", is_file=True)


def _free_name(name: str, frame: pd.DataFrame) -> str:
    return _free_name(f"{name}_", frame) if name in frame else name


def _choose_layer(layers: list[str], asked: str | None, name: str, role: str, word: str) -> str:
    if not layers:
        raise InputError(f"{name} is empty")
    if asked in layers or (asked is None and len(layers) == 1):
        return asked or layers[0]
    for wanted in _USUAL_LAYERS.get(role, (role,)) if asked is None else (asked,):
        matches = [title for title in layers if name_key(title) == name_key(wanted)]
        if len(matches) == 1:
            return matches[0]
    if asked is not None:
        raise InputError(f"{name} has no {word} {asked!r}; it has {listed(layers, 20)}")
    how = option(f"{role}_layer") if role in _USUAL_LAYERS else f"'{name}|layername=NAME'"
    raise InputError(
        f"{name} has several {word}s ({listed(layers, 20)}); choose the {role} with {how}"
    )


def _cell_text(value: Any) -> str:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    elif isinstance(value, datetime.datetime) and value.time() == datetime.time():
        value = value.date()
    return "" if value is None else unicodedata.normalize("NFC", str(value))
