"""What the public functions take as a table, and as the names of its columns."""

import os
from collections.abc import Sequence
from typing import Protocol, TypeAlias

import pandas as pd


class ArrowFrame(Protocol):
    """A frame of Polars, pyarrow or the like."""

    def __arrow_c_stream__(self, requested_schema: None = None) -> object: ...


class LazyFrame(Protocol):
    """One of Polars."""

    def collect(self) -> ArrowFrame: ...


class DaskFrame(Protocol):
    def __dask_graph__(self) -> object: ...


class NetworkxGraph(Protocol):
    def is_directed(self) -> bool: ...


TableSource: TypeAlias = (
    pd.DataFrame | pd.Series | ArrowFrame | LazyFrame | NetworkxGraph | str | os.PathLike[str]
)
ColumnNames: TypeAlias = str | int | Sequence[str | int]  # by name, or by number from 1
