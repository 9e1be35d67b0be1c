"""Opening a frame or a file of any supported format as a table."""

import os
from collections.abc import Collection
from importlib import import_module
from pathlib import Path
from typing import Any

import geopandas
import pandas as pd

from geobundle._base.errors import InputError
from geobundle._inputs.formats.delimited import read_delimited
from geobundle._inputs.formats.excel import read_excel
from geobundle._inputs.formats.geodata import read_gdal, read_parquet
from geobundle._model.table import Table

_TEXT = ("", ".csv", ".tsv", ".psv", ".txt", ".dat")
PACKED = {".gz": "gzip", ".bz2": "bz2", ".xz": "lzma"}
_EXCEL = (".xlsx", ".xlsm")
PARQUET = (".parquet", ".geoparquet", ".pq")
_LAYER_SUFFIX = "|layername="  # as QGIS spells a layer's source


def open_table(
    source: Any, role: str, layer: str | None = None, wanted: Collection[str] = ()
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
    try:
        if not name or not path.exists():
            raise InputError(f"{role}: there is no file {name or repr(name)}")
        return _read_file(path, name, role, layer or suffixed or None, wanted)
    except OSError as error:
        raise InputError(f"cannot read {name}: {error.strerror or error}") from error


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
    path: Path, name: str, role: str, layer: str | None, wanted: Collection[str]
) -> Table:
    extension = path.suffix.lower()
    if path.is_file() and not path.stat().st_size:
        raise InputError(f"{name} is empty")
    if extension in _EXCEL:
        return read_excel(path, name, role, layer, wanted)
    if extension == ".xls":
        raise InputError(f"{name} is in the old Excel format; save it as .xlsx or .csv")
    if extension not in PARQUET and not is_delimited(path):
        return read_gdal(path, name, role, layer)
    if layer is not None:
        raise InputError(f"layer {layer!r} was asked for, but {name} has no layers")
    if extension in PARQUET:
        return read_parquet(path, name)
    data = path.read_bytes()
    if packer := PACKED.get(extension):
        try:
            data = import_module(packer).decompress(data)
        except Exception as error:  # each module has errors of its own
            raise InputError(f"cannot unpack {name}: {error}") from error
    return read_delimited(data, name, wanted)
