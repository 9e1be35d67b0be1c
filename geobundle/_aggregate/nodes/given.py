"""The caller's nodes or zones, under the ids that the flows use."""

from collections.abc import Hashable
from typing import Any

import geopandas
import numpy as np
import pandas as pd
import pyarrow as pa

from geobundle._aggregate.log.chunk_values import coded, decoded
from geobundle._aggregate.tally.counting import add_up_flows
from geobundle._base.names import name_key
from geobundle._inputs.columns import SIDES, named_column
from geobundle._inputs.evidence import told
from geobundle._inputs.nodes.layer import NodesFile, node_frame, open_places, require_place
from geobundle._inputs.tables.join import join
from geobundle._inputs.tables.node_ids import own_ids
from geobundle._inputs.tables.node_rows import one_row_each
from geobundle._model.table import Table


class GivenNodes:
    def __init__(self, source: Any, role: str, node_id: Any) -> None:
        """Fails now on what would fail after the log has been read."""
        self._table = open_places(NodesFile(source), role, None, node_id, by_id=role == "nodes")
        self._placed = require_place(self._table)
        self._node_id = None if node_id is None else named_column(self._table, node_id, "node_id")
        self.name = self._table.name

    def under_own_ids(self) -> geopandas.GeoDataFrame:
        return self._frame(*own_ids(self._table, self._node_id))

    def joined(self, tally: pa.Table, log: Table) -> tuple[pa.Table, geopandas.GeoDataFrame]:
        """The flows with their ids spelled as the nodes have them, and the nodes."""
        ends = [decoded(tally[side]) for side in SIDES]
        named = np.column_stack([np.array([*texts, ""], object)[codes] for codes, texts in ends])
        flows = Table(pd.DataFrame(), log.name)
        joined = join(flows, named, self._table, self._node_id)
        told(flows.notes)
        for side, (codes, texts), rows in zip(SIDES, ends, joined.ends.T, strict=True):
            spelled = np.array(texts, dtype=object)
            spelled[codes[rows >= 0]] = joined.node_ids[rows[rows >= 0]]
            column = tally.column_names.index(side)
            tally = tally.set_column(column, side, coded(codes, spelled.tolist()))
        return add_up_flows(tally), self._frame(joined.column, joined.node_ids)

    def _frame(self, label: Hashable | None, node_ids: np.ndarray) -> geopandas.GeoDataFrame:
        frame = node_frame(self._table, self._placed, label)
        rivals = [column for column in frame.columns if name_key(column) == "id"]
        frame = frame.drop(columns=[label] if label in rivals else [])
        frame = frame.rename(columns={column: f"{column}_input" for column in rivals})
        frame = frame.reset_index(drop=True)
        frame.insert(0, "id", node_ids)
        return one_row_each(frame, node_ids, self._table)[0].reset_index(drop=True)
