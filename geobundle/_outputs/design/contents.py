"""What a picture or a page shows of a flow map, and in what order."""

from typing import Any, NamedTuple

import geopandas
import numpy as np
import pandas as pd
import shapely

from geobundle._base.errors import InputError
from geobundle._model.flow_map import FlowMap
from geobundle._outputs.design.land import is_the_land
from geobundle._outputs.design.look import extent_sides
from geobundle._outputs.design.themes import THEMES, Theme
from geobundle._outputs.design.wording import node_labels


class Backdrop(NamedTuple):
    shapes: geopandas.GeoSeries
    fill: str  # the theme's colour for its polygons
    frames: bool  # whether a picture should show all of it that holds a node


class Labels(NamedTuple):
    texts: list[str]  # one a node
    most: int | None  # None leaves it to the room there is
    are_codes: bool = False  # whether most are serial numbers or blank, which tell a reader little


def drawn_rows(flow_map: FlowMap) -> np.ndarray:
    """Positions of the flows that have a line, the heaviest last so that they lie on top."""
    lines = flow_map.flows.geometry.to_numpy()
    rows = np.flatnonzero(~shapely.is_missing(lines) & ~shapely.is_empty(lines))
    if flow_map.weights is None:
        return rows
    return rows[np.argsort(flow_map.weights[rows], kind="stable")]


def is_directed(flow_map: FlowMap) -> bool:
    """A lane for the sum of both directions, or for all lines of a group, points neither way."""
    report = flow_map.report
    return report.direction != "sum" and (report.group is None or report.weight is not None)


def is_of_routes(flow_map: FlowMap) -> bool:
    """Whether the lines' courses were given, so that they are the subject and not their ends."""
    return flow_map.report.tolerance is not None


def lane_widths(flow_map: FlowMap, rows: np.ndarray) -> np.ndarray:
    return flow_map.flows["width"].to_numpy(dtype=float, na_value=0.0)[rows]


def node_ranking(flow_map: FlowMap) -> np.ndarray:
    """Positions of the nodes, the busiest first."""
    return np.argsort(-node_traffic(flow_map), kind="stable")


def node_traffic(flow_map: FlowMap) -> np.ndarray:
    """What ranks the nodes. On a map of routes, interchanges come first and plain stops last."""
    traffic = flow_map.nodes[["total_in", "total_out"]].sum(axis=1).to_numpy(dtype=float)
    if not is_of_routes(flow_map) or "kind" not in flow_map.nodes:
        return traffic
    ranks = flow_map.nodes["kind"].map({"interchange": 1.0, "terminus": 0.7})
    return ranks.to_numpy(dtype=float, na_value=0.15) * (
        1 + traffic / (traffic.max(initial=0) or 1) / 3
    )


def overall_totals(flow_map: FlowMap) -> pd.DataFrame:
    """Each node's weight "in", "out" and "internal"."""
    sides = {f"total_{side}": side for side in ("in", "out", "internal")}
    return pd.DataFrame(flow_map.nodes[list(sides)]).rename(columns=sides).fillna(0)


def fitted_theme(flow_map: FlowMap, name: str) -> Theme:
    """Symbols are drawn like stations, but true outlines are part of the ground."""
    theme = THEMES[name]
    if flow_map.report.footprint == "point":
        return theme
    return theme._replace(node=theme.barrier, node_edge=theme.neutral)


def choose_labels(flow_map: FlowMap, labels: bool | int | str | None) -> Labels | None:
    if labels is None or labels is False:
        return None
    if isinstance(labels, str):
        return Labels(node_labels(flow_map, labels), None)
    if not isinstance(labels, int | np.integer) or labels < 0:
        raise InputError(f"labels must be True, False, a count or a column's name, not {labels!r}")
    texts = node_labels(flow_map)
    codes = sum(not text or any(map(str.isdigit, text)) for text in texts)
    return Labels(texts, None if labels is True else int(labels), 2 * codes > len(texts))


def choose_backdrops(flow_map: FlowMap, backdrop: Any) -> list[Backdrop]:
    """From the bottom up: the given layers, or else the zones; then costs and barriers."""
    if backdrop is False:
        return []
    layers = []
    if isinstance(backdrop, list):
        for shapes in backdrop:
            if shapes.crs is None:
                shapes = shapes.set_crs(flow_map.nodes.crs)
            layers.append(Backdrop(shapes, "land", False))
    elif flow_map.zones is not None:
        layers.append(Backdrop(flow_map.zones.geometry, "land", True))
    if flow_map.cost is not None:
        layers.append(Backdrop(flow_map.cost.geometry, "cost", False))
    barriers = flow_map.barriers
    if barriers is not None and (isinstance(backdrop, list) or not is_the_land(barriers.geometry)):
        layers.append(Backdrop(barriers.geometry, "barrier", False))
    if flow_map.network is not None:
        layers.append(Backdrop(flow_map.network.geometry, "land", False))
    return layers


def choose_extent(flow_map: FlowMap, extent: Any) -> geopandas.GeoSeries | None:
    """The shapes that the view must hold."""
    crs = flow_map.nodes.crs
    if extent is None or (isinstance(extent, str) and extent == "all"):
        return None
    if isinstance(extent, geopandas.GeoDataFrame | geopandas.GeoSeries):
        if not shapely.get_num_coordinates(extent.geometry.to_numpy()).any():
            raise InputError("extent has no geometry")
        return extent.geometry if extent.crs is not None else extent.geometry.set_crs(crs)
    in_degrees = crs is not None and crs.is_geographic
    sides = extent_sides(extent, wraps=in_degrees)
    if in_degrees and max(-sides[1], sides[3]) > 90:
        raise InputError(
            f"extent is in the nodes' CRS, so it must be (west, south, east, north) in degrees, "
            f"not {extent!r}"
        )
    return geopandas.GeoSeries([shapely.box(*sides)], crs=crs)
