"""Opening a frame or a file of any supported format as a table."""

import os
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path
from typing import Any

import geopandas
import pandas as pd

from geobundle._base.errors import InputError
from geobundle._base.gdal_paths import plain_path
from geobundle._base.limits import LAYER_ROWS, ROWS, Limit
from geobundle._base.names import name_key
from geobundle._inputs.columns import GEOMETRY_NAMES, node_coordinates
from geobundle._inputs.formats.archives import find_member
from geobundle._inputs.formats.arrow import FEATHER, from_arrow, is_arrow_frame, read_feather
from geobundle._inputs.formats.delimited import delimited_grid, read_delimited
from geobundle._inputs.formats.gis_files import read_gdal
from geobundle._inputs.formats.graphs import GRAPHML, from_graph, is_graph, read_graphml
from geobundle._inputs.formats.grid import Grid
from geobundle._inputs.formats.header import Asked
from geobundle._inputs.formats.unpacking import PACKED
from geobundle._inputs.formats.workbooks import WORKBOOKS, Worksheet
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
    header: bool | None = None,
    most_rows: Limit | None = None,
) -> Table:
    """``role`` is the argument's name; ``wanted`` are the column names that the caller gave."""
    if isinstance(source, geopandas.GeoSeries):
        source = geopandas.GeoDataFrame(geometry=source.rename("geometry"))
    elif isinstance(source, pd.Series) and source.index.nlevels > 1:  # from a groupby
        source = source.to_frame("count" if source.name is None else source.name)
    elif is_arrow_frame(source):
        source = from_arrow(source, role)
    if isinstance(source, pd.DataFrame) or is_graph(source):
        if layer is not None:
            raise InputError(f"layer {layer!r} was asked for, but {role} is a frame, not a file")
        return from_graph(source, role) if is_graph(source) else Table(_flat(source), role)
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            f"{role} must be a DataFrame, a GeoDataFrame, a graph or a path, "
            f"not {type(source).__name__}"
        )

    name, suffixed = file_and_layer(source)
    path = Path(name).expanduser()
    most_rows = most_rows or (ROWS if role in ("flows", "trips") else LAYER_ROWS)
    try:
        if not name or not path.exists():
            raise InputError(f"{role}: there is no file {name or repr(name)}")
        asked = Asked(wanted, encoding, header, most_rows)
        return _read_file(path, name, role, layer or suffixed or None, asked)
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
        return Worksheet(path, name, role, layer, Asked()).as_grid()
    if member := find_member(path, name, role, layer):
        return delimited_grid(member, name, encoding) if member.is_text else None
    return delimited_grid(path, name, encoding) if is_delimited(path) and not layer else None


def file_and_layer(source: str | os.PathLike[str]) -> tuple[str, str]:
    name, _, layer = os.fsdecode(source).partition(_LAYER_SUFFIX)
    return name, layer


def is_delimited(path: Path) -> bool:
    inner = Path(path.stem) if path.suffix.lower() in PACKED else path
    return inner.suffix.lower() in _TEXT and not path.is_dir()


def nodes_beside(flows: Any) -> Any:
    """The flows' own source, which has been read, if it places their nodes too. Otherwise None."""
    name = file_and_layer(flows)[0] if isinstance(flows, str | os.PathLike) else ""
    if is_graph(flows) or name.lower().endswith(GRAPHML):
        nodes = open_table(name or flows, "nodes")
        has_shapes = any(name_key(label) in GEOMETRY_NAMES for label in nodes.frame.columns)
        return (name or flows) if has_shapes or node_coordinates(nodes) else None
    if not name.lower().endswith(".gpkg"):
        return None
    import pyogrio

    with plain_path(Path(name).expanduser()) as path:
        return name if "nodes" in pyogrio.list_layers(path)[:, 0] else None


def is_dataset(path: Path) -> bool:
    """A file, or a folder of GIS files."""
    if not path.is_dir():
        return path.is_file()
    import pyogrio

    with suppress(pyogrio.errors.DataSourceError), plain_path(path) as folder:
        return any(pyogrio.list_layers(folder)[:, 1])
    return False


def _flat(frame: pd.DataFrame) -> pd.DataFrame:
    """Columns with several levels, as a pivot or an aggregation leaves them, get plain names."""
    if frame.columns.nlevels == 1:
        return frame
    if frame.columns.droplevel(-1).nunique() == 1:
        return frame.set_axis(frame.columns.get_level_values(-1), axis=1)
    names = ["_".join(str(part) for part in label if part != "") for label in frame.columns]
    return frame.set_axis(names, axis=1)


def _read_file(path: Path, name: str, role: str, layer: str | None, asked: Asked) -> Table:
    extension = path.suffix.lower()
    if path.is_file() and not path.stat().st_size:
        raise InputError(f"{name} is empty")
    if extension in WORKBOOKS:
        return Worksheet(path, name, role, layer, asked).as_table()
    if member := find_member(path, name, role, layer):
        if not member.is_text:
            return read_gdal(member, name, role, member.layer, asked)
        layer = member.layer
    elif extension not in (*PARQUET, *FEATHER, GRAPHML) and not is_delimited(path):
        return read_gdal(path, name, role, layer, asked)
    if layer is not None:
        raise InputError(f"layer {layer!r} was asked for, but {name} has no layers")
    if extension in PARQUET:
        from geobundle._inputs.formats.parquet import read_parquet  # Arrow's datasets load slowly

        return read_parquet(path, name, asked.most_rows)
    if extension in FEATHER:
        return read_feather(path, name, asked.most_rows)
    if extension == GRAPHML:
        return read_graphml(path, name, role, asked.most_rows)
    return read_delimited(member or path, name, asked)
