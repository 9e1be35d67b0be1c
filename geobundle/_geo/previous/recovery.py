"""The corridor graph of a map that did not store one, as those of releases 0.1 and 0.2."""

from itertools import chain

import numpy as np
import shapely
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from geobundle._geo.previous.plane import Former
from geobundle._model.corridor_graph import CorridorGraph

_ROUNDS = 30
_DAMPING = 1e-3  # holds a hub whose corridors are all in line, and so do not say where it is


def recovered_graph(former: Former) -> CorridorGraph:
    """Corridors that follow each other along a flow's line meet in a hub."""
    table, lines = former.flow_map.bundles, former.flow_map.flows.geometry.to_numpy()
    axes = table.geometry.to_numpy()
    xy, row = shapely.get_coordinates(axes, return_index=True)
    xy = xy[
        np.column_stack(
            [np.searchsorted(row, range(len(axes)), side) for side in ("left", "right")]
        )
        - [0, 1]
    ]
    graph = CorridorGraph(
        former.on_plane(xy.reshape(-1, 2)).reshape(-1, 2),
        axes,
        table["width"].to_numpy(dtype=float),
        table["squeeze"].to_numpy(dtype=float),
        np.append(0, np.cumsum([len(flows) for flows in table["flows"]], dtype=np.int64)),
        np.fromiter(chain.from_iterable(table["flows"]), np.int64),
    )
    along = shapely.line_locate_point(lines[graph.flows, None], shapely.points(xy)[graph.corridor])
    step = np.diff(graph.hubs)[:, 0]
    is_usable = np.isfinite(step) & (step == former.nearest_copy(step)) & (step != 0)
    is_kept = is_usable[graph.corridor] & np.isfinite(along).all(axis=1)
    graph, along = graph.keeping(is_kept), along[is_kept]
    if not len(graph.flows):
        return graph
    hub = _joints(graph, along)
    return graph._replace(hubs=_hub_places(graph.hubs.ravel(), hub, graph.widths).reshape(-1, 2))


def _joints(graph: CorridorGraph, along: np.ndarray) -> np.ndarray:
    """A hub's number for both ends of each corridor. ``along`` places each lane's on its line."""
    order = np.lexsort((along.sum(axis=1), graph.flows))
    entry, ends = (2 * graph.corridor + (along[:, 0] > along[:, 1]))[order], graph.hubs.ravel()
    left, entered = entry[:-1] ^ 1, entry[1:]
    # Next to the inner side of a bend, a line does not say which way a short corridor runs.
    gaps = np.abs(ends[left[:, None] ^ [0, 0, 1, 1]] - ends[entered[:, None] ^ [0, 1, 0, 1]])
    meet = (np.diff(graph.flows[order]) == 0) & (gaps.argmin(axis=1) == 0)
    meet &= gaps[:, 0] <= 2 * graph.widths.max() + 1e-6 * np.ptp(ends.real)
    joints = sparse.coo_array((meet[meet], (left[meet], entered[meet])), (len(ends),) * 2)
    return connected_components(joints, directed=False)[1]


def _hub_places(ends: np.ndarray, hub: np.ndarray, widths: np.ndarray) -> np.ndarray:
    """An axis starts beside its hub, at a right angle to the way to the next: by least squares."""

    def total(values: np.ndarray) -> np.ndarray:
        return (np.bincount(hub, values.real) + 1j * np.bincount(hub, values.imag))[hub]

    weight = np.repeat(widths**2 + 1e-12, 2)
    places = middle = total(weight * ends) / total(weight)
    even, offset = (1 + _DAMPING) * np.bincount(hub)[hub], ends - middle
    for _ in range(_ROUNDS):
        twice = np.exp(2j * np.angle(np.diff(places.reshape(-1, 2)))).repeat(2)
        skew, pull = total(twice), total(offset + twice * offset.conj())
        best = middle + (even * pull - skew * pull.conj()) / (even**2 - np.abs(skew) ** 2)
        places = (places + best) / 2
    return np.where(np.abs(places - middle) <= widths.max(), places, middle)
