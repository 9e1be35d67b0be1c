"""Connectors, which lead flows from the network to their nodes."""

import numpy as np
import shapely

from geobundle._base.batches import batches
from geobundle._core.arrays import as_points, owners, starts
from geobundle._core.drawing.lanes import cut_lines
from geobundle._core.given.junctions import reach_of
from geobundle._core.given.network import components
from geobundle._core.given.walks import Polylines, WalkGraph, end_ports
from geobundle._core.graph.obstacles import FootprintEdges

_ROOM = 1.5  # of the half widths of both bundles: a shorter connector has no room to turn
_FUNNEL = 2.0  # times the distance that its outermost lane has to come in
_MOST_OF_LANE = 0.45  # that the funnel at each end may take
_CURVE = np.linspace(0, 1, 9)


def with_connectors(
    graph: WalkGraph,
    widths: np.ndarray,
    hubs: np.ndarray,
    centres: np.ndarray,
    loads: np.ndarray,
    pairs: np.ndarray,
) -> WalkGraph:
    """With an edge from its hub to each node that lies off the bundles there.

    ``loads`` is the width of all lanes at each node, and ``pairs`` has each walk's nodes.
    """
    needed = _ROOM * (reach_of(graph, widths / 2)[hubs] + loads / 2)
    is_off = np.abs(centres - graph.points[hubs]) > needed + 1e-9 * np.abs(centres)
    points, old = np.append(graph.points, centres[is_off]), graph.shapes
    vertex = np.column_stack([hubs[is_off], np.arange(len(graph.points), len(points))]).ravel()
    first = np.append(old.first, old.first[-1] + 2 + np.arange(0, len(vertex), 2))
    ports = (len(graph.vertex) + 2 * starts(is_off)[pairs] + [1, 0])[is_off[pairs]]
    at = np.column_stack([graph.start[:-1], graph.start[1:]])[is_off[pairs]]
    return WalkGraph(
        points,
        np.append(graph.vertex, vertex),
        Polylines(np.append(old.points, points[vertex]), first),
        graph.start + starts(is_off[pairs].sum(axis=1)),
        np.insert(graph.ports, at, ports),
    )


def into_footprints(lanes: np.ndarray, pairs: np.ndarray, outlines: FootprintEdges) -> np.ndarray:
    """The lanes, narrowing towards the centres of their nodes and ending at the outlines."""
    tips = as_points(shapely.get_coordinates(shapely.get_point(lanes[:, None], [0, -1])))
    reach = np.zeros(len(outlines.centres))
    np.maximum.at(reach, pairs, _FUNNEL * np.abs(tips.reshape(-1, 2) - outlines.centres[pairs]))
    funnelled = lanes.copy()
    for some in filter(len, batches(lanes)):
        funnelled[some] = _funnelled(
            Polylines.of(lanes[some]), pairs[some], reach, outlines
        ).lines()
    return funnelled


def _funnelled(
    lanes: Polylines, pairs: np.ndarray, reach: np.ndarray, outlines: FootprintEdges
) -> Polylines:
    """``reach`` is the length of each node's funnel."""
    line, lengths, centres = owners(lanes.first), lanes.lengths(), outlines.centres[pairs]
    along = lanes.along() + line * lengths.max()  # parts each lane from the next
    funnel = np.minimum(reach[pairs], _MOST_OF_LANE * lengths[:, None]) * [1, -1]
    ends = along[np.column_stack([lanes.first[:-1], lanes.first[1:] - 1])]

    # Each point of a funnel is drawn towards the centre, the more so the nearer the end it is.
    own = np.interp(ends[..., None] + funnel[..., None] * _CURVE, along, lanes.points)
    curves = own + (centres - lanes.ends())[..., None] * (1 - _CURVE) ** 2
    is_between = (along > (ends + funnel)[line, 0]) & (along < (ends + funnel)[line, 1])
    middle = lanes.keeping(is_between)
    at = np.repeat(np.column_stack([middle.first[:-1], middle.first[1:]]), len(_CURVE))
    points = np.insert(middle.points, at, np.hstack([curves[:, 0], curves[:, 1, ::-1]]).ravel())
    first = middle.first + 2 * len(_CURVE) * np.arange(len(middle.first))

    span = np.column_stack([first[:-1], first[1:]])
    cut_lines(outlines, np.ascontiguousarray(pairs), points, span)
    line, index = owners(first), np.arange(len(points))
    is_kept = (index >= span[line, 0]) & (index < np.maximum(span[:, 1], span[:, 0] + 2)[line])
    return Polylines(points, first).keeping(is_kept)


def hubs_of(graph: WalkGraph, pairs: np.ndarray, joins: np.ndarray) -> tuple[WalkGraph, np.ndarray]:
    """The vertex at which each node's walks end, once junctions are merged.

    Nodes whose walks have no move left get a vertex where they join the network.
    """
    ports = end_ports(graph)
    moves = ports[:, 0] >= 0
    place = components(pairs[~moves], len(joins))
    first = np.unique(place, return_index=True)[1]
    hub = np.full(len(first), -1)
    hub[place[pairs[moves]]] = graph.vertex[ports[moves]]
    alone = np.flatnonzero(hub < 0)
    hub[alone] = len(graph.points) + np.arange(len(alone))
    return graph._replace(points=np.append(graph.points, joins[first[alone]])), hub[place]
