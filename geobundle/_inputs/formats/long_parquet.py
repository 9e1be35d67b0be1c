"""A Parquet file or folder that is too long to hold, as a run of tables."""

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import geopandas
import pandas as pd
import pyarrow as pa
import pyarrow.dataset
import pyarrow.parquet

from geobundle._base.errors import InputError
from geobundle._model.table import Table

BATCH_ROWS = 200_000
_HEAD_ROWS = 1000
_BUFFER_BYTES = 1 << 20  # without a buffer, a row group is read whole, however large


class LongParquet:
    """``head`` is the table's first rows. Folders named as ``year=2024`` give columns too."""

    def __init__(self, path: Path, name: str) -> None:
        self._name, self._is_folder = name, path.is_dir()
        pa.array(pd.PeriodIndex([], freq="D"))  # teaches Arrow the types that pandas stores
        with self._reading():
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
        with self._reading():
            for part in self._dataset.get_fragments():
                name = part.path if self._is_folder else self._name
                keys = pyarrow.dataset.get_partition_keys(part.partition_expression)
                with pyarrow.parquet.ParquetFile(
                    part.path, buffer_size=_BUFFER_BYTES, pre_buffer=False
                ) as file:
                    stored = [label for label in labels if label in file.schema_arrow.names]
                    constant = {label: keys.get(label) for label in labels if label not in stored}
                    before = 0
                    for batch in file.iter_batches(rows, columns=stored, use_threads=False):
                        frame = self._frame(batch).assign(**constant)
                        yield Table(frame, name, is_file=True, rows_before=before)
                        before += len(frame)

    def _frame(self, batch: pa.RecordBatch) -> pd.DataFrame:
        frame = batch.to_pandas(types_mapper=_pandas_type, ignore_metadata=True)
        label = self._geo.get("primary_column")
        if label not in frame or self._geo["columns"][label]["encoding"] != "WKB":
            return frame
        crs = self._geo["columns"][label].get("crs", "OGC:CRS84")
        wkb = batch[label].to_numpy(zero_copy_only=False)
        frame[label] = geopandas.GeoSeries.from_wkb(wkb, crs=crs)
        return frame.set_geometry(label)

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except MemoryError:
            raise
        except (pa.ArrowException, OSError) as error:
            raise InputError(f"cannot read {self._name} as Parquet: {error}") from error


def _pandas_type(kind: pa.DataType) -> pd.ArrowDtype | None:
    """With NumPy's integers, one null would turn long ids into floats."""
    return pd.ArrowDtype(kind) if pa.types.is_integer(kind) or pa.types.is_string(kind) else None
