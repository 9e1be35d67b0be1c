"""Feather files, and the frames of Polars and of all else that speaks Arrow."""

import json
import mmap
import re
from pathlib import Path
from typing import Any

import geopandas
import pandas as pd
import pyarrow as pa

from geobundle._base.errors import InputError
from geobundle._base.limits import CELLS, COLUMNS, Limit
from geobundle._inputs.formats.unpacking import check_unpacked
from geobundle._model.table import Table

FEATHER = (".feather", ".arrow", ".arrows", ".ipc")
_STREAM = b"\xff" * 4  # Arrow's other layout begins so
# A compressed buffer is its unpacked length, and then a frame of LZ4 or Zstandard.
_FRAME = re.compile(rb"\x04\x22\x4d\x18|\x28\xb5\x2f\xfd")
_LONGEST_BUFFER = 2**40  # a larger number is data that happens to look so


def is_arrow_frame(source: Any) -> bool:
    is_polars = type(source).__module__.partition(".")[0] == "polars"
    speaks_arrow = hasattr(source, "__arrow_c_stream__") or is_polars
    return speaks_arrow and not isinstance(source, pd.DataFrame | pd.Series)


def from_arrow(source: Any, role: str) -> pd.DataFrame:
    source = source.collect() if hasattr(source, "collect") else source  # a lazy frame
    try:
        # Polars streams its text as views, which older Arrow cannot hand on to pandas.
        table = pa.table(source.to_arrow() if hasattr(source, "to_arrow") else source)
    except (pa.ArrowException, TypeError, ValueError) as error:
        raise InputError(
            f"{role} is a {type(source).__name__}, and not a table: {error}"
        ) from error
    return _frame(table)


def read_feather(path: Path, name: str, most_rows: Limit) -> Table:
    import pyarrow.feather

    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        starts = [frame.start() for frame in _FRAME.finditer(data, 8) if frame.start() % 8 == 0]
        sizes = [int.from_bytes(data[start - 8 : start], "little") for start in starts]
        unpacked = sum(size for size in sizes if size < _LONGEST_BUFFER)
        is_stream = data[:4] == _STREAM
        check_unpacked(max(unpacked, len(data)), len(data), name)
    try:
        if is_stream:
            with path.open("rb") as file:
                table = pa.ipc.open_stream(file).read_all()
        else:
            table = pyarrow.feather.read_table(path)
        most_rows.check(len(table))
        COLUMNS.check_in(table.num_columns, name)
        CELLS.check_in(len(table) * table.num_columns, name)
        return Table(_frame(table), name, is_file=True)
    except InputError:
        raise
    except (pa.ArrowException, ValueError, LookupError, TypeError) as error:
        raise InputError(f"cannot read {name} as Feather: {error}") from error


def _frame(table: pa.Table) -> pd.DataFrame:
    kinds = ((field.metadata or {}).get(b"ARROW:extension:name", b"") for field in table.schema)
    if any(kind.startswith(b"geoarrow") for kind in kinds):
        return geopandas.GeoDataFrame.from_arrow(table)
    # Polars numbers its categories without a sign, which older pyarrow cannot hand to pandas.
    for index, field in enumerate(table.schema):
        if pa.types.is_dictionary(field.type):
            signed = pa.dictionary(pa.int64(), field.type.value_type, field.type.ordered)
            table = table.set_column(index, field.with_type(signed), table[index].cast(signed))
    frame = table.to_pandas(integer_object_nulls=True)  # as floats, long ids would be changed
    return with_geometry(frame, table, json.loads((table.schema.metadata or {}).get(b"geo", "{}")))


def with_geometry(
    frame: pd.DataFrame, stored: pa.Table | pa.RecordBatch, geo: dict[str, Any]
) -> pd.DataFrame:
    """``geo`` is the metadata that GeoParquet and GeoPandas' Feather files have."""
    label = geo.get("primary_column")
    if label is None or label not in frame or geo["columns"][label]["encoding"] != "WKB":
        return frame
    crs = geo["columns"][label].get("crs", "OGC:CRS84")
    wkb = stored[label].to_numpy(zero_copy_only=False)
    frame[label] = geopandas.GeoSeries.from_wkb(wkb, index=frame.index, crs=crs)
    return frame.set_geometry(label)
