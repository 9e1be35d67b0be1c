"""Nodes and flows as read and joined: what the inputs hand to the geographic layer."""

from collections.abc import Hashable
from typing import NamedTuple

import geopandas
import numpy as np
import pandas as pd

from geobundle._base.limits import FLOWS, Limit


class Network(NamedTuple):
    flows: pd.DataFrame  # one row per input row: its index and every column, untouched
    nodes: geopandas.GeoDataFrame  # every node, with its columns; CRS as given, perhaps None
    node_ids: np.ndarray  # text, unique, one a row of nodes
    ends: np.ndarray  # (flows, 2) row positions in nodes; -1 where there is no such node
    end_ids: np.ndarray  # (flows, 2) the ends' ids as text, for messages
    weights: np.ndarray | None  # floats, NaN where empty; never negative or infinite
    weight_column: str | None  # the column of flows that the weights came from
    id_column: str | None  # the column of nodes that the ids came from
    name_column: str | None  # the column of nodes that labels them, if one looks like it
    notes: tuple[str, ...]  # what was guessed while reading, for the report
    totals: np.ndarray | None = None  # (flows, 2) whether the end is a total, and no place
    by: Hashable | None = None  # the column of flows that makes a series
    is_regrouped: bool = False  # pairs repeat only because their nodes were put in groups
    unknown_names: dict[str, str] | None = None  # what the table calls ids that are no nodes


def check_flows(rows: int, pairs: int, limit: Limit = FLOWS) -> None:
    """Refuses too many rows. Where pairs repeat, their sum is the first way out."""
    if pairs < rows:
        first = f"The rows hold {pairs:,} different pairs, so sum them with repeats='sum'"
        then = "Or else" if pairs <= limit.most else "Then"
        rest = limit.way_out[0].lower() + limit.way_out[1:]
        limit = limit._replace(
            way_out=f"{first} (--repeats sum) if they count the same thing. {then} {rest}"
        )
    limit.check(rows)
