"""Values and nodes as a reader sees them, in legends, labels and tooltips."""

import math
import re
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd

from geobundle._base.errors import InputError
from geobundle._base.wording import listed
from geobundle._model.flow_map import FlowMap

_LONGEST_TEXT, _LONGEST_NAME = 30, 50  # letters; a name may take two lines
_FEW_NODES = 20  # a map has room for this many names, however long
_CODE_COLUMNS = ("iata", "iata_code", "code", "abbr", "abbreviation", "iso3", "iso_a3", "locode")


def round_values(low: float, high: float) -> list[float]:
    """The amounts between these that begin with 1, 2 or 5, the largest first."""
    if not 0 < high < math.inf:
        return []
    powers = np.floor(np.log10(high)) - np.arange(7)
    values = [float(f"{digit}e{power:.0f}") for power in powers for digit in (5, 2, 1)]
    return [value for value in values if low <= value <= high]


def value_text(value: Any) -> str:
    """A cell of a table. Whole numbers stay as they are, since they may be years or codes."""
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return ""
    if isinstance(value, Real) and not isinstance(value, Integral):
        return f"{float(value):.12g}"
    if isinstance(value, pd.Timestamp) and value == value.normalize():
        return value.date().isoformat()
    return str(value)


def printable(text: str) -> str:
    """Without control characters, which no font has and which would make an SVG file invalid."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f\ufffe\uffff]", " ", text)


def shortened(text: str, most: int = _LONGEST_TEXT) -> str:
    line = " ".join(printable(text).split())
    return line if len(line) <= most else line[: most - 1].rstrip() + "…"


def column_of(frame: pd.DataFrame, name: Any, argument: str, table: str) -> pd.Series:
    columns = [column for column in frame.columns if column != "geometry"]
    if name not in columns:
        raise InputError(
            f"{argument}: the {table} have no column {name!r}; they have {listed(columns, 20)}"
        )
    return frame.iloc[:, list(frame.columns).index(name)]


def node_ids(flow_map: FlowMap) -> list[str]:
    return [value_text(value) for value in flow_map.nodes["id"]]


def node_names(flow_map: FlowMap) -> list[str]:
    """Each node's name, or its id where it has none."""
    ids = node_ids(flow_map)
    if not _has_names(flow_map):
        return ids
    names = flow_map.nodes[flow_map.name_column]
    return [value_text(name).strip() or id_ for name, id_ in zip(names, ids, strict=True)]


def _has_names(flow_map: FlowMap) -> bool:
    """A name that all nodes share tells none of them apart."""
    if flow_map.name_column is None:
        return False
    names = flow_map.nodes[flow_map.name_column]
    return len(names) < 2 or len({value_text(name) for name in names}) > 1


def _unnamed(flow_map: FlowMap) -> list[bool]:
    """An empty name, unlike a missing one, marks an id that is only a serial number."""
    if flow_map.name_column is None:
        return [False] * len(flow_map.nodes)
    return [isinstance(name, str) and not name for name in flow_map.nodes[flow_map.name_column]]


def names_an_end(flow_map: FlowMap, values: pd.Series, rows: np.ndarray) -> bool:
    """Whether these values of the flows at ``rows`` are their origins' or destinations' ids."""
    ids = np.array(node_ids(flow_map), dtype=object)[flow_map.ends[rows]]
    texts = np.array([value_text(value) for value in values], dtype=object)
    return bool((ids == texts[:, None]).all(axis=0).any())


def node_labels(flow_map: FlowMap, column: Any = None) -> list[str]:
    """What to write beside each node."""
    if column is not None:
        values = column_of(flow_map.nodes, column, "labels", "nodes")
        return [shortened(value_text(value), _LONGEST_NAME) for value in values]
    names = node_names(flow_map)
    if (codes := _code_column(flow_map)) is not None:
        short = flow_map.nodes[codes]
        names = [c if _is_code(c) else name for c, name in zip(short, names, strict=True)]
    named = zip(names, _unnamed(flow_map), strict=True)
    return ["" if blank else shortened(name, _LONGEST_NAME) for name, blank in named]


def label_column(flow_map: FlowMap) -> str | None:
    """The column of nodes that the default labels come from, unless they are the ids."""
    column = _code_column(flow_map) or (flow_map.name_column if _has_names(flow_map) else None)
    return flow_map.name_column if any(_unnamed(flow_map)) else column


def _are_wordy(names: list[str]) -> bool:
    return len(names) > _FEW_NODES and bool(np.percentile([len(name) for name in names], 75) > 18)


def _is_code(value: Any) -> bool:
    return isinstance(value, str) and value.isalnum() and not value.isdecimal() and len(value) <= 5


def _code_column(flow_map: FlowMap) -> str | None:
    """Long names would cover the map, and letter codes such as airports' are known to readers."""
    if not _are_wordy(node_names(flow_map)):
        return None
    nodes = flow_map.nodes
    others = [name for name in nodes.columns if str(name).lower() in _CODE_COLUMNS]
    for name in ["id", *others]:
        codes = {value for value in column_of(nodes, name, "labels", "nodes") if _is_code(value)}
        if sum(code.isalpha() for code in codes) > 0.8 * len(nodes):
            return name
    return None
