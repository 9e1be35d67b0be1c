"""A table as it was read, and the words to point at its parts in a message."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import geopandas
import numpy as np
import pandas as pd

from geobundle._base.wording import shown


class Marks(NamedTuple):
    """Whether the point in 1.234, and the comma in 1,234, is a decimal mark. None: not known."""

    point: bool | None = True
    comma: bool | None = None


@dataclass(eq=False)
class Table:
    frame: pd.DataFrame  # may be the caller's own, so it is never changed in place
    name: str  # the path, or "flows" or "nodes" for a frame
    is_file: bool = False
    lines: np.ndarray | None = None  # where each row stands in a file that was read as text
    line_word: str = "line"
    rows_before: int = 0  # in its file, if this is a chunk
    marks: Marks = field(default_factory=Marks)
    decimal: str | None = None  # the mark, if the caller stated it
    notes: list[str] = field(default_factory=list)
    other_names: dict[str, Hashable] = field(default_factory=dict)  # of columns, from rows above
    aliases: dict[str, str] = field(default_factory=dict)  # ids that stand for others

    @property
    def is_text(self) -> bool:
        return self.lines is not None

    @property
    def geometry(self) -> geopandas.GeoSeries | None:
        frame = self.frame
        if isinstance(frame, geopandas.GeoDataFrame) and frame.active_geometry_name in frame:
            return frame.geometry
        return None

    @property
    def labels(self) -> list[Hashable]:
        """The columns apart from the geometry, then the named levels of the index."""
        geometry = self.geometry
        columns = [c for c in self.frame.columns if geometry is None or c != geometry.name]
        return columns + [n for n in self.frame.index.names if n is not None and n not in columns]

    def column(self, label: Hashable) -> pd.Series:
        columns = list(self.frame.columns)
        if label in columns:
            return self.frame.iloc[:, columns.index(label)]
        return self.frame.index.get_level_values(label).to_series()

    def where(self, row: int | np.integer) -> str:
        if self.lines is not None:
            return f"{self.line_word} {self.lines[row]} of {self.name}"
        if self.is_file:
            return f"row {self.rows_before + row + 1} of {self.name}"
        return f"row {shown(self.frame.index[row])} of {self.name}"


def distinct(values: pd.Series | pd.Index) -> tuple[np.ndarray, list[Any]]:
    """Each value's position among the different values, or -1 for none; and those values."""
    try:
        codes, found = pd.factorize(values)
    except (TypeError, NotImplementedError):  # lists and the like
        codes, found = pd.factorize(values.map(str))
    return codes, found.tolist()
