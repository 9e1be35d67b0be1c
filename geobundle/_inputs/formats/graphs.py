"""Graphs of networkx, and GraphML: the edges are flows, and the nodes are nodes."""

from pathlib import Path
from typing import Any
from xml.parsers import expat

import geopandas
import numpy as np
import pandas as pd

from geobundle._base.errors import InputError
from geobundle._base.limits import CELLS, EMPTY_CELLS, Limit
from geobundle._inputs.columns import SIDES
from geobundle._inputs.formats.unpacking import check_unpacked
from geobundle._model.table import Marks, Table

GRAPHML = ".graphml"
_UNDIRECTED = "the graph is undirected, so the direction of each flow means nothing"
_Record = dict[Any, Any]


def is_graph(source: Any) -> bool:
    return all(hasattr(type(source), name) for name in ("is_directed", "edges", "nodes"))


def from_graph(graph: Any, role: str) -> Table:
    if role in ("flows", "trips"):
        edges = graph.edges(data=True)
        records = [_record(dict(zip(SIDES, map(_id, ends), strict=True)), d) for *ends, d in edges]
        notes = [] if graph.is_directed() else [_UNDIRECTED]
        return Table(_frame(records, SIDES, role).infer_objects(), role, notes=notes)
    records = [_record({"id": _id(node)}, _with_xy(data)) for node, data in graph.nodes(data=True)]
    frame = _frame(records, ("id",), role).infer_objects()
    return Table(_placed(frame, graph.graph.get("crs"), role), role)


def read_graphml(path: Path, name: str, role: str, most_rows: Limit) -> Table:
    """Every value is text, as in a CSV file."""
    check_unpacked(size := path.stat().st_size, size, name)
    has_ends = role in ("flows", "trips")
    reader = _GraphML("edge" if has_ends else "node", name, most_rows)
    try:
        with path.open("rb") as file:
            while block := file.read(1 << 20):
                reader.parser.Parse(block)
            reader.parser.Parse(b"", True)
    except InputError:
        raise
    except (expat.ExpatError, LookupError, ValueError) as error:
        raise InputError(f"cannot read {name} as GraphML: {error}") from error
    CELLS.check_in(len(reader.rows) * len(reader.defaults), name)
    records = [_record(own, reader.defaults | data) for own, data in reader.rows]
    frame = _frame(records, SIDES if has_ends else ("id",), name)
    if not has_ends and reader.graph.get("crs"):
        return Table(_placed(frame, reader.graph["crs"], name), name, is_file=True)
    notes = [_UNDIRECTED] if has_ends and reader.is_undirected else []
    lines = np.array(reader.lines, dtype=np.int64)
    return Table(frame, name, is_file=True, lines=lines, marks=Marks(True, False), notes=notes)


class _GraphML:
    """Gathers one kind of element."""

    def __init__(self, element: str, name: str, most_rows: Limit) -> None:
        self._element, self._name, self._most_rows = element, name, most_rows
        self.rows: list[tuple[_Record, _Record]] = []  # ids, and attributes
        self.lines: list[int] = []
        self.defaults: _Record = {}
        self.graph: _Record = {}
        self.is_undirected = False
        self._titles: dict[str, str] = {}
        self._owners: list[_Record] = []  # of the data inside each open element
        self._key, self._text = "", [""]
        self.parser = expat.ParserCreate(namespace_separator=" ")
        self.parser.buffer_text = True
        self.parser.StartElementHandler, self.parser.EndElementHandler = self._start, self._end
        self.parser.CharacterDataHandler = self._text.append
        self.parser.EntityDeclHandler = self._refuse_entities

    def _start(self, tag: str, found: dict[str, str]) -> None:
        tag, owner = tag.rpartition(" ")[2], dict[str, str]()
        self._text.clear()
        if tag == "key":
            self._key = found["id"]
            self._titles[self._key] = found.get("attr.name", self._key)
            owner = self.defaults if found.get("for", "all") in ("all", self._element) else {}
        elif tag == "data":
            self._key = found["key"]
        elif tag == "graph":
            owner = self.graph
            self.is_undirected |= found.get("edgedefault") == "undirected"
        elif tag == "hyperedge":
            raise ValueError("it has hyperedges, and a flow has only two ends")
        elif tag == self._element:
            if tag == "edge":
                own = dict(zip(SIDES, (found["source"], found["target"]), strict=True))
            else:
                own = {"id": found["id"]}
            self.rows.append((own, owner))
            self.lines.append(self.parser.CurrentLineNumber)
            self._most_rows.check_in(len(self.rows), self._name)
        self._owners.append(owner)

    def _end(self, tag: str) -> None:
        self._owners.pop()
        if tag.rpartition(" ")[2] in ("data", "default") and (text := "".join(self._text).strip()):
            self._owners[-1][self._titles.get(self._key, self._key)] = text
        self._text.clear()

    def _refuse_entities(self, *declaration: object) -> None:
        raise ValueError("it declares entities")


def _id(node: Any) -> Any:
    return node if isinstance(node, str | int | float | np.generic) else str(node)


def _record(own: _Record, attributes: _Record) -> _Record:
    return own | {f"{key}_input" if key in own else key: v for key, v in attributes.items()}


def _with_xy(attributes: _Record) -> _Record:
    """networkx keeps a position under the name pos."""
    position = attributes.get("pos")
    if (
        "x" in attributes
        or not isinstance(position, tuple | list | np.ndarray)
        or len(position) < 2
    ):
        return attributes
    others = {key: value for key, value in attributes.items() if key != "pos"}
    return others | {"x": position[0], "y": position[1]}


def _frame(records: list[_Record], own: tuple[str, ...], name: str) -> pd.DataFrame:
    labels = dict.fromkeys([*own, *(label for record in records for label in record)])
    EMPTY_CELLS.check_in(len(records) * len(labels) - sum(map(len, records)), name)
    columns = {label: pd.Series([r.get(label) for r in records], dtype=object) for label in labels}
    return pd.DataFrame(columns)


def _placed(nodes: pd.DataFrame, crs: Any, name: str) -> pd.DataFrame:
    """OSMnx and momepy give the graph the CRS of its nodes' x and y."""
    if crs is None or not {"x", "y"} <= set(nodes.columns):
        return nodes
    try:
        points = geopandas.points_from_xy(nodes["x"], nodes["y"], crs=crs)
    except (ValueError, RuntimeError) as error:
        raise InputError(f"cannot place the nodes of {name} by x, y and crs: {error}") from error
    return geopandas.GeoDataFrame(nodes.drop(columns="geometry", errors="ignore"), geometry=points)
