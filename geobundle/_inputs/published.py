"""`read_flows` and `read_nodes`: published tables as frames that `bundle` takes."""

import datetime
from collections.abc import Collection, Hashable, Mapping, Sequence
from typing import Literal, TypeAlias

import geopandas
import numpy as np
import pandas as pd

from geobundle._base.names import name_key
from geobundle._base.sources import ColumnNames, TableSource
from geobundle._inputs import columns
from geobundle._inputs.columns import SIDES
from geobundle._inputs.flows import FlowsFile, Parts, open_flows
from geobundle._inputs.hints import Guesses, with_hints
from geobundle._inputs.nodes.layer import NodesFile, node_frame, open_layer
from geobundle._inputs.tables.end_columns import find_ends
from geobundle._inputs.tables.ids import no_nodes
from geobundle._inputs.tables.matrix.flows import LeftOut
from geobundle._inputs.tables.weights import read_weights, weight_column
from geobundle._model.numbers import compact, typed
from geobundle._model.suppression import read_cells
from geobundle._model.table import Table

_Value: TypeAlias = str | int | float | datetime.date | None


def read_flows(
    path: TableSource,
    *,
    rows: Literal["origins", "destinations"] | None = None,
    where: Mapping[str, _Value | Collection[_Value]] | str | Sequence[str] | None = None,
    origin: ColumnNames | None = None,
    destination: ColumnNames | None = None,
    weight: ColumnNames | None = None,
    layer: str | None = None,
    encoding: str | None = None,
    header: bool | None = None,
    decimal: Literal[".", ","] | None = None,
    origin_place: str | int | None = None,
    destination_place: str | int | None = None,
    aliases: Mapping[str, str | int] | Mapping[int, str | int] | None = None,
) -> pd.DataFrame:
    """Read a table of flows as it was published, into a frame with one row for each flow.

    Parameters
    ----------
    path : path or DataFrame
        A list of flows, a matrix, or a wide table with a column for each period.
    rows : {"origins", "destinations"}, optional
        What a matrix has in its rows. Left out, origins, unless a heading says otherwise.
    where : mapping, str or list of str, optional
        The rows to keep, as ``{"year": 2020, "sex": ["F", "M"]}``, or as ``"year=2020"`` and
        ``"origin!=World"``. Values are compared as ids are; nothing is evaluated.
    origin, destination : str, int or list, optional
        The columns of the ends, by name or by number from 1, and several for an id in parts. Their
        ids are put in the columns ``origin`` and ``destination``.
    weight : str, int or pair, optional
        The column of weights, or the name that the columns of a wide table share. Of two columns,
        the second has the flows from the destination to the origin.
    layer : str, optional
        The layer or sheet to read from a file that has several.
    encoding : str, optional
        Of a text file, such as "cp1250". Detected when left out.
    header : bool, optional
        Whether the first row names the columns. Detected when left out.
    decimal : {".", ","}, optional
        The decimal mark of the weights. Detected when left out.
    origin_place, destination_place : str, optional
        The one end that all the flows share, where the table only implies it.
    aliases : mapping, optional
        Ids that stand for others, as ``{"S19": "TWN"}``.

    Returns
    -------
    DataFrame
        A matrix gives the columns ``origin``, ``destination`` and ``weight``, and a wide table
        ``period`` and ``weight``. The frame's ``attrs`` tell ``bundle`` about these columns, and
        hold the notes for its report.

    Raises
    ------
    InputError
        If an argument, file, column or row cannot be used.

    Examples
    --------
    >>> import geobundle, pandas
    >>> matrix = pandas.DataFrame({"Destination": ["a", "b"], "a": [0, 5], "b": [2, 0]})
    >>> geobundle.read_flows(matrix).values.tolist()
    [['b', 'a', 2], ['a', 'b', 5]]
    """
    implied = (origin_place, destination_place)
    asked = FlowsFile(path, rows, where, encoding, header, decimal, implied, aliases)
    parts = Parts(origin, destination, weight)
    table, parts, left_out = open_flows(asked, layer, parts, None, tidies=True)
    numbers, named, guesses = {}, {"by": parts.by}, None
    if parts.weight is not None:
        label = named["weight"] = weight_column(table, parts.weight)
        numbers[label] = read_weights(table, label)
        guesses = _guesses(table, label, numbers[label], left_out)
    as_text = [label for side in columns.end_rivals(table) for label in side]
    own = {}
    if parts.origin is not None or parts.destination is not None:
        ends = find_ends(table, *parts[:2], no_nodes, has_nodes=True)
        as_text += ends.columns
        if ends.ids is None:
            named |= {"origin": parts.origin, "destination": parts.destination}
        else:
            named |= {side: side for side in SIDES}
            own = {} if tuple(ends.columns) == SIDES else dict(zip(SIDES, ends.ids.T, strict=True))
    frame = typed(table, as_text, numbers).copy()
    for label in set(numbers) & set(frame.columns):
        frame[label] = compact(numbers[label])
    for position, (side, ids) in enumerate(own.items()):
        if side in frame.columns and ends.columns[position] == side and len(ends.columns) == 2:
            continue
        frame = frame.rename(columns={side: f"{side}_input"})
        frame.insert(position, side, ids)
    return with_hints(frame, table, guesses, **named)


def _guesses(
    table: Table, label: Hashable, weights: np.ndarray, left_out: LeftOut | None
) -> Guesses:
    cells = read_cells(table, label)[0]
    coded = np.flatnonzero(np.isnan(weights) & ~np.isnan(cells))
    names, totals = left_out or ([], pd.DataFrame())
    columns = {str(name): values.tolist() for name, values in totals.items()}
    return Guesses(label, names, columns, [(int(row), cells[row]) for row in coded])


def read_nodes(
    path: TableSource,
    *,
    coordinates: ColumnNames | None = None,
    group: str | None = None,
    layer: str | None = None,
    encoding: str | None = None,
) -> geopandas.GeoDataFrame:
    """Read a layer or a table of nodes as it was published.

    Parameters
    ----------
    path : path, DataFrame or GeoDataFrame
        Points or polygons, a table with coordinates or WKT, or built-in places, as "regions:JP".
    coordinates : str or pair of str, optional
        The two columns, as ``"X,Y"``. They are WGS 84 if their names have "lon" and "lat" in them,
        and otherwise have no CRS. Found from the usual names when left out.
    group : str, optional
        A column, such as the town of each census block. ``bundle`` joins the flows to the rows,
        and then makes one node of the rows that share a value, and one lane of their flows.
    layer : str, optional
        The layer or sheet to read from a file that has several.
    encoding : str, optional
        Of a text file or a Shapefile, such as "cp1250". Detected when left out.

    Returns
    -------
    GeoDataFrame
        With every row and column.

    Raises
    ------
    InputError
        If an argument, file, column or row cannot be used.

    Examples
    --------
    >>> import geobundle, pandas
    >>> table = pandas.DataFrame({"id": ["a"], "E": [530000], "N": [180000]})
    >>> geobundle.read_nodes(table, coordinates="E,N").set_crs(27700).geometry.x.tolist()
    [530000.0]
    """
    table, placed, _, label = open_layer(NodesFile(path, coordinates, group, encoding), None, layer)
    usual = [c for c in table.labels if name_key(c) in columns.ID_NAMES]
    return with_hints(node_frame(table, placed, label, *usual), table, group=label)
