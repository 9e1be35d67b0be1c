"""A finished flow map: what a result holds and what every output draws or stores."""

from dataclasses import dataclass
from typing import NamedTuple

import geopandas
import numpy as np

from geobundle._model.corridor_graph import CorridorGraph
from geobundle._model.report import Report

DRAWN_WEIGHT = "drawn_weight"  # the column of flows with each lane's sum or net flow


class InputNodes(NamedTuple):
    """Every node of the input, those without a lane too, which a page lists as partners."""

    ends: np.ndarray  # (flows, 2) positions among them; -1 where there is no such node
    names: np.ndarray  # or ids, where they have none


@dataclass(frozen=True, eq=False)
class FlowMap:
    """All layers are in one CRS, the nodes'. Widths are in units of ``report.crs``."""

    flows: geopandas.GeoDataFrame  # the input's columns, plus width, status, geometry
    nodes: geopandas.GeoDataFrame  # id, attributes, total_in, total_out, total_internal, geometry
    bundles: geopandas.GeoDataFrame  # count, weight, width, squeeze, flows, geometry
    zones: geopandas.GeoDataFrame | None  # polygons that symbols stand in for: id, geometry
    barriers: geopandas.GeoDataFrame | None  # geometry only
    report: Report
    ends: np.ndarray  # (flows, 2) row positions in nodes; -1 where the node is not among them
    weights: np.ndarray | None  # floats, one a flow
    weight_column: str | None  # in flows
    name_column: str | None  # in nodes
    network: geopandas.GeoDataFrame | None = None  # the lines that flows travel along
    graph: CorridorGraph | None = None  # of which bundles is the table; None in an old file
    input_nodes: InputNodes | None = None  # None once it has been through a file
    cost: geopandas.GeoDataFrame | None = None  # cost, and the ground that costs at least so much
