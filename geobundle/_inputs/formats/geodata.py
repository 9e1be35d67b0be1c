"""Parquet, GeoParquet and all that GDAL opens."""

import codecs
import warnings
from functools import partial
from pathlib import Path

import geopandas
import pandas as pd

from geobundle._base.errors import InputError
from geobundle._base.names import name_key
from geobundle._inputs.formats.decoding import decode
from geobundle._inputs.formats.layers import choose_layer
from geobundle._model.table import Table

_OWN_FIDS = ("", "fid", "ogcfid")  # numbers that GDAL gave, not the user
_JSON = (".geojson", ".json", ".topojson")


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

    notes: list[str] = []
    source = _in_utf8(path, name, notes)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Measured \\(M\\)")  # a flow map has no use for them
            titles = list(pyogrio.list_layers(source)[:, 0])
            layers = [title for title in titles if title != "layer_styles"]
            layer = choose_layer(layers, layer, name, role)
            number = titles.index(layer)  # a file in memory gets a new name at each opening
            info = pyogrio.read_info(source, layer=number)
            read = partial(pyogrio.read_dataframe, source, layer=number)
            frame = read(fid_as_index=True, on_invalid="fix")
            if "geometry" in info["fields"] and info["geometry_type"]:
                # pyogrio puts the geometry over a field of that name.
                field = read(columns=["geometry"], read_geometry=False)["geometry"]
                frame = frame.rename_geometry(_free_name("geom", frame))
                frame.insert(0, "geometry", field.array)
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
    return Table(
        frame, name if len(layers) == 1 else f"{name} ({layer})", is_file=True, notes=notes
    )


def _free_name(name: str, frame: pd.DataFrame) -> str:
    return _free_name(f"{name}_", frame) if name in frame else name


def _in_utf8(path: Path, name: str, notes: list[str]) -> Path | bytes:
    """GDAL reads JSON only as UTF-8, which is not what Notepad and PowerShell may save."""
    if path.suffix.lower() not in _JSON:
        return path
    data = path.read_bytes()
    if data.isascii() and b"\0" not in data[:4]:
        return path
    recoded = decode(data, name, notes).encode()
    return path if recoded == data.removeprefix(codecs.BOM_UTF8) else recoded
