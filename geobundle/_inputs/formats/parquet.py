"""A file or folder of Parquet or GeoParquet, whole or in chunks."""

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import geopandas
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.dataset
import pyarrow.parquet

from geobundle._base.errors import InputError
from geobundle._base.limits import CELLS, COLUMNS, TEXT_BYTES, Limit
from geobundle._inputs.formats.arrow import with_geometry
from geobundle._inputs.formats.unpacking import check_swelling
from geobundle._model.table import Table

BATCH_ROWS = 200_000
_HEAD_ROWS = 1000
_TEXT_TYPES = (pa.string(), pa.large_string(), pa.binary(), pa.large_binary())
_BUFFER_BYTES = 1 << 20  # without a buffer, a row group is read whole, however large


def read_parquet(path: Path, name: str, most_rows: Limit) -> Table:
    with _reading(name):
        dataset = pyarrow.parquet.ParquetDataset(path)
        files = [(part.path, part.metadata) for part in dataset.fragments]
        most_rows.check(sum(metadata.num_rows for _, metadata in files))
        stored = [column for _, metadata in files for column in _checked_columns(metadata, name)]
        CELLS.check_in(sum(column.num_values for column in stored), name)
        size = sum(column.total_uncompressed_size for column in stored)
        TEXT_BYTES.check_in(size, name)
        for file, metadata in files:
            if repeated := _dictionary_columns(metadata):
                with _open(file, repeated) as opened:
                    for batch in opened.iter_batches(columns=repeated, use_threads=False):
                        TEXT_BYTES.check_in(size := size + _spelled_out_size(batch), name)
        is_geo = b"geo" in (dataset.schema.metadata or {})
        frame = geopandas.read_parquet(path) if is_geo else pd.read_parquet(path)
    return Table(frame, name, is_file=True)


class ParquetChunks:
    """``head`` is the table's first rows. Folders named as ``year=2024`` give columns too."""

    def __init__(self, path: Path, name: str) -> None:
        self._name, self._is_folder = name, path.is_dir()
        pa.array(pd.PeriodIndex([], freq="D"))  # teaches Arrow the types that pandas stores
        with _reading(self._name):
            hive = "hive" if self._is_folder else None
            self._dataset = pyarrow.dataset.dataset(path, format="parquet", partitioning=hive)
            self._rows = self._dataset.count_rows()
        schema = self._dataset.schema
        self._geo = json.loads((schema.metadata or {}).get(b"geo", "{}"))
        first = next(self._tables(schema.names, _HEAD_ROWS), None)
        self.head = first or Table(pd.DataFrame(columns=schema.names), name)
        self.head.name = name

    def chunks(self, labels: list[Any], progress: Callable[[float], None]) -> Iterator[Table]:
        done = 0
        for table in self._tables(labels, BATCH_ROWS):
            yield table
            done += len(table.frame)
            progress(done / self._rows)

    def _tables(self, labels: list[str], rows: int) -> Iterator[Table]:
        with _reading(self._name):
            for part in self._dataset.get_fragments():
                name = part.path if self._is_folder else self._name
                keys = pyarrow.dataset.get_partition_keys(part.partition_expression)
                _checked_columns(part.metadata, name)
                repeated = _dictionary_columns(part.metadata)
                with _open(part.path, repeated) as file:
                    stored = [label for label in labels if label in file.schema_arrow.names]
                    constant = {label: keys.get(label) for label in labels if label not in stored}
                    before = 0
                    for batch in file.iter_batches(rows, columns=stored, use_threads=False):
                        TEXT_BYTES.check_in(_spelled_out_size(batch), name)
                        types = [part.physical_schema.field(label) for label in batch.schema.names]
                        frame = self._frame(batch.cast(pa.schema(types))).assign(**constant)
                        yield Table(frame, name, is_file=True, rows_before=before)
                        before += len(frame)

    def _frame(self, batch: pa.RecordBatch) -> pd.DataFrame:
        frame = batch.to_pandas(types_mapper=_pandas_type, ignore_metadata=True)
        return with_geometry(frame, batch, self._geo)


@contextmanager
def _reading(name: str) -> Iterator[None]:
    try:
        yield
    except (MemoryError, InputError):
        raise
    except (pa.ArrowException, OSError, ValueError) as error:
        raise InputError(f"cannot read {name} as Parquet: {error}") from error


def _open(path: str, as_dictionaries: list[str]) -> pyarrow.parquet.ParquetFile:
    return pyarrow.parquet.ParquetFile(
        path, buffer_size=_BUFFER_BYTES, pre_buffer=False, read_dictionary=as_dictionaries
    )


def _columns(metadata: pyarrow.parquet.FileMetaData) -> list[Any]:
    """Each column of each row group."""
    groups = map(metadata.row_group, range(metadata.num_row_groups))
    return [group.column(i) for group in groups for i in range(group.num_columns)]


def _checked_columns(metadata: pyarrow.parquet.FileMetaData, name: str) -> list[Any]:
    COLUMNS.check_in(metadata.num_columns, name)
    columns = _columns(metadata)
    packed_size = sum(column.total_compressed_size for column in columns)
    check_swelling(sum(column.total_uncompressed_size for column in columns), packed_size, name)
    return columns


def _dictionary_columns(metadata: pyarrow.parquet.FileMetaData) -> list[str]:
    """Those that store each text once, so that their size says nothing of the memory they take."""
    plain = set(metadata.schema.to_arrow_schema().names)
    texts = (c for c in _columns(metadata) if c.physical_type == "BYTE_ARRAY")
    return sorted(plain & {column.path_in_schema for column in texts if column.has_dictionary_page})


def _spelled_out_size(batch: pa.RecordBatch) -> int:
    return sum(
        pc.sum(pc.binary_length(column.dictionary).take(column.indices), min_count=0).as_py()
        for column in batch.columns
        if pa.types.is_dictionary(column.type) and column.type.value_type in _TEXT_TYPES
    )


def _pandas_type(kind: pa.DataType) -> pd.ArrowDtype | None:
    """With NumPy's integers, one null would turn long ids into floats."""
    return pd.ArrowDtype(kind) if pa.types.is_integer(kind) or pa.types.is_string(kind) else None
