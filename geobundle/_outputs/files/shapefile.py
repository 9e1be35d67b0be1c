"""The Shapefile, with its many parts and its limits."""

import struct
import warnings
from pathlib import Path

import geopandas
import pandas as pd

from geobundle._base.errors import GeobundleWarning, OutputError
from geobundle._outputs.atomic import flush_to_disk, move_into_place, scratch_beside
from geobundle._outputs.files.fields import iso_times
from geobundle._outputs.files.ogr import write_layer
from geobundle._outputs.files.single_layer import flow_fields

_PARTS = (".dbf", ".shx", ".prj", ".cpg", ".qix", ".sbn", ".sbx", ".qpj")
_NAME_BYTES = 10
_TEXT_BYTES = 254


def shapefile_parts(path: Path) -> list[Path]:
    """Every file that may belong to the Shapefile, with the main one last."""
    case = str.upper if path.suffix.isupper() else str.lower
    return [*(path.with_suffix(case(extension)) for extension in _PARTS), path]


def write_shapefile(flows: geopandas.GeoDataFrame, kind: str, path: Path, overwrite: bool) -> None:
    table = _fitted(flow_fields(flows, path, _NAME_BYTES), path)
    with scratch_beside(path) as folder:
        main = folder / "draft.shp"
        write_layer(main, table, flows.geometry, kind, encoding="UTF-8")
        if not _is_complete(main, len(table)):
            raise OutputError(f"cannot write {path}: it came out incomplete. Is the disk full?")
        for draft in folder.iterdir():
            flush_to_disk(draft)  # beforehand, so that the moves take no time
        # Several files cannot be replaced at once. Without its .shp the set does not open, so
        # old lines are never read with new attributes.
        if overwrite:
            path.unlink(missing_ok=True)
        for part in shapefile_parts(path):  # of two writers, one fails at the first part
            draft = main.with_suffix(part.suffix.lower())
            if draft.exists():
                move_into_place(draft, part, overwrite=overwrite)
            elif overwrite:
                part.unlink(missing_ok=True)


def _fitted(table: pd.DataFrame, path: Path) -> pd.DataFrame:
    for name, column in list(table.items()):
        if column.dtype.kind == "M":  # a Shapefile has dates but no times
            table[name] = iso_times(column)
        elif column.dtype.kind == "O" and any(_cut(t) != t for t in column.dropna().unique()):
            table[name] = column.map(_cut, na_action="ignore")
            warnings.warn(
                f"a Shapefile holds {_TEXT_BYTES} bytes of text in a field, so longer values of "
                f"{name!r} are cut short in {path.name}; a GeoPackage keeps them whole",
                GeobundleWarning,
                stacklevel=6,
            )
    return table


def _cut(text: str) -> str:
    return text.encode()[:_TEXT_BYTES].decode(errors="ignore")


def _is_complete(main: Path, rows: int) -> bool:
    """GDAL does not report a full disk, so each part is held to the size in its header."""
    for extension in (".shp", ".shx", ".dbf"):
        part = main.with_suffix(extension)
        with part.open("rb") as file:
            header = file.read(28)
        if len(header) < 28:
            return False
        if extension == ".dbf":
            records, start, length = struct.unpack_from("<IHH", header, 4)
            whole = records == rows and part.stat().st_size == start + rows * length + 1
        else:
            whole = part.stat().st_size == 2 * struct.unpack_from(">I", header, 24)[0] > 100
        if not whole:
            return False
    return all(part.stat().st_size for part in main.parent.iterdir())
