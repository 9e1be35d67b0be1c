"""Opening a frame or a file of any supported format as a table."""

import os
from collections.abc import Collection
from pathlib import Path
from typing import Any

import geopandas
import pandas as pd

from geobundle._base.errors import InputError
from geobundle._base.limits import LAYER_ROWS, ROWS, Limit
from geobundle._inputs.formats.delimited import delimited_grid, read_delimited
from geobundle._inputs.formats.gis_files import read_gdal
from geobundle._inputs.formats.grid import Grid
from geobundle._inputs.formats.unpacking import PACKED
from geobundle._inputs.formats.workbooks import WORKBOOKS, Sheet
from geobundle._model.table import Table

_TEXT = ("", ".csv", ".tsv", ".psv", ".txt", ".dat")
PARQUET = (".parquet", ".geoparquet", ".pq")
_LAYER_SUFFIX = "|layername="  # as QGIS spells a layer's source


def open_table(
    source: Any,
    role: str,
    layer: str | None = None,
    wanted: Collection[str] = (),
    *,
    encoding: str | None = None,
    most_rows: Limit | None = None,
) -> Table:
    """``role`` is the argument's name; ``wanted`` are the column names that the caller gave."""
    if isinstance(source, geopandas.GeoSeries):
        source = geopandas.GeoDataFrame(geometry=source.rename("geometry"))
    elif isinstance(source, pd.Series) and source.index.nlevels > 1:  # from a groupby
        source = source.to_frame("count" if source.name is None else source.name)
    if isinstance(source, pd.DataFrame):
        if layer is not None:
            raise InputError(f"layer {layer!r} was asked for, but {role} is a frame, not a file")
        return Table(_flat(source), role)
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            f"{role} must be a DataFrame, a GeoDataFrame or a path, not {type(source).__name__}"
        )

    name, suffixed = file_and_layer(source)
    path = Path(name).expanduser()
    most_rows = most_rows or (ROWS if role in ("flows", "trips") else LAYER_ROWS)
    try:
        if not name or not path.exists():
            raise InputError(f"{role}: there is no file {name or repr(name)}")
        return _read_file(path, name, role, layer or suffixed or None, wanted, encoding, most_rows)
    except OSError as error:
        raise InputError(f"cannot read {name}: {error.strerror or error}") from error


def open_grid(
    source: Any, role: str, layer: str | None = None, *, encoding: str | None = None
) -> Grid | None:
    """None unless the source is a small text file or sheet. ``open_table`` names what is amiss."""
    if not isinstance(source, str | os.PathLike):
        return None
    name, suffixed = file_and_layer(source)
    path, layer = Path(name).expanduser(), layer or suffixed or None
    try:
        if not path.is_file() or not path.stat().st_size:  # a pipe can be read only once
            return None
    except OSError:
        return None
    if path.suffix.lower() in WORKBOOKS:
        return Sheet(path, name, role, layer, ()).as_grid()
    return delimited_grid(path, name, encoding) if is_delimited(path) and not layer else None


def file_and_layer(source: str | os.PathLike[str]) -> tuple[str, str]:
    name, _, layer = os.fsdecode(source).partition(_LAYER_SUFFIX)
    return name, layer


def is_delimited(path: Path) -> bool:
    inner = Path(path.stem) if path.suffix.lower() in PACKED else path
    return inner.suffix.lower() in _TEXT and not path.is_dir()


def nodes_beside(flows: Any) -> str | None:
    """The path of the flows' GeoPackage, which has been read, if it has a layer named nodes."""
    if not isinstance(flows, str | os.PathLike):
        return None
    name = file_and_layer(flows)[0]
    if not name.lower().endswith(".gpkg"):
        return None
    import pyogrio

    return name if "nodes" in pyogrio.list_layers(Path(name).expanduser())[:, 0] else None


def _flat(frame: pd.DataFrame) -> pd.DataFrame:
    """Columns with several levels, as a pivot or an aggregation leaves them, get plain names."""
    if frame.columns.nlevels == 1:
        return frame
    if frame.columns.droplevel(-1).nunique() == 1:
        return frame.set_axis(frame.columns.get_level_values(-1), axis=1)
    names = ["_".join(str(part) for part in label if part != "") for label in frame.columns]
    return frame.set_axis(names, axis=1)


def _read_file(
    path: Path,
    name: str,
    role: str,
    layer: str | None,
    wanted: Collection[str],
    encoding: str | None,
    most_rows: Limit,
) -> Table:
    extension = path.suffix.lower()
    if path.is_file() and not path.stat().st_size:
        raise InputError(f"{name} is empty")
    if extension in WORKBOOKS:
        return Sheet(path, name, role, layer, wanted).as_table(most_rows)
    if extension not in PARQUET and not is_delimited(path):
        return read_gdal(path, name, role, layer, encoding, most_rows)
    if layer is not None:
        raise InputError(f"layer {layer!r} was asked for, but {name} has no layers")
    if extension in PARQUET:
        from geobundle._inputs.formats.parquet import read_parquet  # Arrow's datasets load slowly

        return read_parquet(path, name, most_rows)
    return read_delimited(path, name, wanted, encoding, most_rows)
