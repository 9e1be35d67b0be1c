"""The linear-time ordering: delete the hubs one by one, then put them back.

Deleting a hub joins the edges on either side of each turn into a new edge. Two routes that must
cross do so at whichever of their common hubs is deleted last.
"""

from typing import NamedTuple

import numpy as np

from geobundle._core.arrays import group_by
from geobundle._core.bundle_graph import BundleGraph, Links
from geobundle._core.jit import helper, kernel


class _Forest(NamedTuple):
    """A port whose edge was replaced has the new edges' ports as children, anticlockwise."""

    first_child: np.ndarray
    last_child: np.ndarray
    sibling: np.ndarray
    slot: np.ndarray  # a port's place round the hub being deleted


class _Chains(NamedTuple):
    """The routes as they shrink. Side 2s of step s faces backward, side 2s + 1 forward."""

    port: np.ndarray  # of each side
    facing: np.ndarray  # the side at the other end of that port's edge
    new_port: np.ndarray  # what the facing side's port becomes
    next_in_slot: np.ndarray
    first_in_slot: np.ndarray
    stack: np.ndarray


def linear_ranks(bundles: BundleGraph, hubs: np.ndarray) -> np.ndarray:
    """Each step's place on the edge it leaves by, from the right as seen from the even port."""
    links, moves, steps = bundles.links, bundles.moves, len(bundles.leaving)
    ports = len(links.vertex) + 2 * len(bundles.passages)
    forest = _Forest(*np.full((4, ports), -1, dtype=np.int32))
    chains = _Chains(*np.full((6, 2 * steps), -1, dtype=np.int32))
    chains.port[2 * moves + 1] = bundles.leaving[moves]
    chains.port[2 * moves + 2] = bundles.leaving[moves] ^ 1
    chains.facing[2 * moves + 1], chains.facing[2 * moves + 2] = 2 * moves + 2, 2 * moves + 1
    first_step, steps_at = group_by(bundles.routes.vertices, len(links.points))
    ports = _delete_hubs(links, hubs, first_step, steps_at, forest, chains)

    # Every route is now one edge. Routes that share theirs coincide, so any order of them will do.
    routed = np.flatnonzero(np.diff(bundles.routes.start))
    edges = chains.port[2 * bundles.routes.start[routed] + 1] >> 1
    first, order = group_by(edges.astype(np.int64), ports // 2)
    begin, count = first[:-1].copy(), np.diff(first)
    listed = np.empty(len(routed) + 2 * steps, dtype=np.int32)
    listed[: len(routed)] = routed[order]
    _restore_hubs(forest, begin, count, listed, len(routed))

    first_move, by_edge = group_by(bundles.leaving[moves] >> 1, len(links.width))
    rank, scratch = np.zeros(steps, dtype=np.int64), np.empty_like(bundles.routes.start)
    _rank(first_move, moves[by_edge], bundles.path, begin, listed, scratch, rank)
    return rank


@helper
def _number_ports(links: Links, hub: int, forest: _Forest, stack: np.ndarray) -> int:
    """Give slots, anticlockwise, to the ports that the hub has now."""
    slots = 0
    for index in range(links.first[hub], links.first[hub + 1]):
        stack[0], depth = links.ports[index], 1
        while depth:
            depth -= 1
            port = stack[depth]
            if forest.sibling[port] >= 0:
                stack[depth] = forest.sibling[port]
                depth += 1
            if forest.first_child[port] >= 0:
                stack[depth] = forest.first_child[port]
                depth += 1
            else:
                forest.slot[port] = slots
                slots += 1
    return slots


@kernel
def _delete_hubs(
    links: Links,
    hubs: np.ndarray,
    first_step: np.ndarray,
    steps_at: np.ndarray,
    forest: _Forest,
    chains: _Chains,
) -> int:
    ports = len(links.vertex)
    for hub in hubs:
        slots = _number_ports(links, hub, forest, chains.stack)
        for slot in range(slots):
            chains.first_in_slot[slot] = -1
        for index in range(2 * first_step[hub], 2 * first_step[hub + 1]):
            side = 2 * steps_at[index >> 1] + (index & 1)
            exit_slot = forest.slot[chains.port[side ^ 1]]
            chains.next_in_slot[side] = chains.first_in_slot[exit_slot]
            chains.first_in_slot[exit_slot] = side

        # Going round twice visits each port's exits anticlockwise, starting from that port.
        for turned in range(2 * slots):
            side, oldest = chains.first_in_slot[turned - slots * (turned >= slots)], ports
            while side >= 0:
                parent, slot = chains.port[side] ^ 1, forest.slot[chains.port[side]]
                if slot < turned < slot + slots:
                    youngest = forest.last_child[parent]
                    if turned >= slots:
                        child = chains.new_port[side ^ 1] ^ 1
                    elif youngest >= oldest:
                        child = youngest
                    else:
                        child = ports
                        ports += 2
                    if youngest < 0:
                        forest.first_child[parent] = child
                    elif youngest != child:
                        forest.sibling[youngest] = child
                    forest.last_child[parent] = chains.new_port[side] = child
                side = chains.next_in_slot[side]

        for index in range(2 * first_step[hub], 2 * first_step[hub + 1]):
            side = 2 * steps_at[index >> 1] + (index & 1)
            chains.port[chains.facing[side]] = chains.new_port[side]
            chains.facing[chains.facing[side]] = chains.facing[side ^ 1]
    return ports


@kernel
def _restore_hubs(
    forest: _Forest, begin: np.ndarray, count: np.ndarray, listed: np.ndarray, size: int
) -> None:
    """List each edge's routes by joining its children's lists, youngest edge first."""
    for edge in range(len(begin) - 1, -1, -1):
        port = 2 * edge + (forest.first_child[2 * edge] < 0)
        child = forest.first_child[port]
        if child < 0:
            continue
        while child >= 0:
            count[edge] += count[child >> 1]
            child = forest.sibling[child]
        begin[edge] = size
        size += count[edge]
        child, place = forest.first_child[port], 0
        while child >= 0:
            for index in range(count[child >> 1]):
                source = count[child >> 1] - 1 - index if child & 1 else index
                target = count[edge] - 1 - place if port & 1 else place
                listed[begin[edge] + target] = listed[begin[child >> 1] + source]
                place += 1
            child = forest.sibling[child]


@kernel
def _rank(
    first_move: np.ndarray,
    moves: np.ndarray,
    path: np.ndarray,
    begin: np.ndarray,
    listed: np.ndarray,
    place: np.ndarray,
    rank: np.ndarray,
) -> None:
    for edge in range(len(first_move) - 1):
        for index in range(first_move[edge + 1] - first_move[edge]):
            place[listed[begin[edge] + index]] = index
        for index in range(first_move[edge], first_move[edge + 1]):
            rank[moves[index]] = place[path[moves[index]]]
