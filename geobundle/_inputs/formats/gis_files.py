"""GeoPackage, Shapefile, GeoJSON and all else that GDAL opens."""

import codecs
import warnings
import zipfile
from contextlib import suppress
from functools import partial
from pathlib import Path

import pandas as pd

from geobundle._base import process
from geobundle._base.errors import GeobundleWarning, InputError
from geobundle._base.gdal_paths import plain_path
from geobundle._base.limits import CELLS, TEXT_BYTES
from geobundle._base.names import name_key
from geobundle._inputs.formats.archives import Member
from geobundle._inputs.formats.decoding import decode, known_encoding
from geobundle._inputs.formats.header import Asked
from geobundle._inputs.formats.layer_choice import choose_layer
from geobundle._inputs.formats.unpacking import check_zip
from geobundle._model.table import Table

_OWN_FIDS = ("", "fid", "ogcfid")  # numbers that GDAL gave, not the user
_JSON = (".geojson", ".json", ".topojson")


def read_gdal(file: Path | Member, name: str, role: str, layer: str | None, asked: Asked) -> Table:
    import pyogrio
    import shapely

    notes: list[str] = []
    path = file.archive if isinstance(file, Member) else file
    encoding, most_rows = known_encoding(asked.encoding), asked.most_rows
    is_coded = file.name.lower().endswith((".shp", ".dbf", ".tab", ".mif"))  # others are UTF-8
    _check_size(path, name)
    is_json = path.suffix.lower() in _JSON
    given: Path | str | bytes = file.gdal_path if isinstance(file, Member) else file
    if is_json:
        given = _in_utf8(path, name, notes, encoding)
    try:
        # A flow map has no use for M values.
        with process.ignoring_warnings(r"Measured \(M\)"), plain_path(given) as source:
            titles = list(pyogrio.list_layers(source)[:, 0])
            layers = [title for title in titles if title != "layer_styles"]
            layer = choose_layer(layers, layer, name, role)
            number = titles.index(layer)  # a file in memory gets a new name at each opening
            options = {"layer": number, "encoding": encoding if is_coded else None}
            info = pyogrio.read_info(source, **options)
            most_rows.check(info["features"])
            CELLS.check_in(info["features"] * len(info["fields"]), name)
            if info["features"] < 0:  # the format does not say
                options["max_features"] = most_rows.most + 1
            read = partial(pyogrio.read_dataframe, source, **options)
            frame = read(fid_as_index=True, on_invalid="fix")
            most_rows.check_in(len(frame), name)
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


def _check_size(path: Path, name: str) -> None:
    """Of the formats that GDAL unpacks or parses whole before it can count their rows."""
    if path.suffix.lower() in (*_JSON, ".kml", ".gml"):
        TEXT_BYTES.check_in(path.stat().st_size, name)
    elif path.is_file() and zipfile.is_zipfile(path):
        with suppress(zipfile.BadZipFile), zipfile.ZipFile(path) as archive:
            check_zip(archive, name)


def _in_utf8(path: Path, name: str, notes: list[str], encoding: str | None) -> Path | bytes:
    """GDAL reads JSON only as UTF-8, which is not what Notepad and PowerShell may save."""
    data = path.read_bytes()
    if data.isascii() and b"\0" not in data[:4]:
        return path
    recoded = decode(data, name, notes, encoding).encode()
    for guess in notes:
        warnings.warn(guess, GeobundleWarning, stacklevel=2)
    return path if recoded == data.removeprefix(codecs.BOM_UTF8) else recoded
