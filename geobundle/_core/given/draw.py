"""Handing ordered walks to the drawing, and their lanes back in the caller's units."""

import numpy as np
import shapely

from geobundle._core.arrays import directions
from geobundle._core.bundle_graph import BundleGraph, next_ports, opposite
from geobundle._core.drawing.bases import Bases, place_bases
from geobundle._core.drawing.canvas import Canvas
from geobundle._core.drawing.facets import count_facets
from geobundle._core.drawing.fit import BundleFit
from geobundle._core.drawing.runs import Tracks
from geobundle._core.given.junctions import subdivided
from geobundle._core.given.order import bundle_graph_of
from geobundle._core.given.walks import Polylines, WalkGraph, WalkLanes, bundle_widths
from geobundle._core.graph.obstacles import build_obstacles
from geobundle._core.hubs.ribbons import place_ribbons
from geobundle._core.ordering.order import Ordering, lay_out
from geobundle._core.paths import PathLanes
from geobundle._core.scene import StandardPage

_PAGE = 1000.0
_ROUNDING = 0.22  # of the curve that a free bundle would take: these must stay near their lines
_HAIRLINE = 0.3  # page units of half width, below which a lane keeps more of its corners
# The drawing expects footprints, and these lanes have none: this one is far off the page.
_NO_FOOTPRINT = shapely.box(3 * _PAGE, 3 * _PAGE, 4 * _PAGE, 4 * _PAGE)
_STRAY = 0.02  # page units by which a chord may leave its arc
_U_TURN = np.exp(-1j * np.linspace(0, np.pi, 13)[1:-1])


def draw_legs(legs: WalkGraph, lanes: WalkLanes, rank: np.ndarray, mu: float) -> Polylines:
    """A lane for each leg. Those that end together stop side by side."""
    points = legs.shapes.points
    middle = complex(points.mean())
    page = StandardPage(middle, _PAGE / max(np.ptp(points.real), np.ptp(points.imag)))
    bundles, ordering = _on_page(legs, lanes, rank, page)
    links, (_, _, start, vertices) = bundles.links, bundles.routes
    count = len(start) - 1
    paths = PathLanes(np.arange(count), np.zeros(count, dtype=bool), *np.zeros((2, count)))
    obstacles = build_obstacles(np.array([_NO_FOOTPRINT]), np.empty(0, dtype=object))

    ribbons = place_ribbons(obstacles, bundles, ordering)
    rounding = _ROUNDING * (ribbons.half / _HAIRLINE).clip(1e-3, 1)
    fit = BundleFit(ribbons.shift, np.ones(len(rounding)), rounding)
    bases = place_bases(obstacles, bundles, ordering, ribbons, fit, mu)
    outer = np.column_stack([start[:-1], start[1:] - 1])
    steps = links.points[vertices]
    bases = bases._replace(corner=bases.middle)
    steps[outer] = _open_ends(bundles, ordering, bases, outer)
    tracks = Tracks(
        start=start,
        leaving=bundles.leaving,
        offset=ordering.offset,
        points=steps,
        nodes=np.zeros_like(outer),
        bases=bases,
        room=np.zeros(len(links.width)),
        keep=np.zeros(len(vertices), dtype=bool),
        doubtful=np.zeros(len(vertices), dtype=bool),
        uneven=np.zeros(len(vertices), dtype=bool),
        facets=count_facets(bundles, ordering, bases),
        tolerance=_STRAY,
    )
    canvas = Canvas(obstacles, paths)
    canvas.trace(tracks, paths.path)
    drawn = Polylines(*canvas.lines())
    moves = np.abs(np.diff(drawn.points, prepend=0)) > 1e-7
    moves[drawn.first[:-1]] = True
    moves[drawn.first[1:] - 1] |= np.add.reduceat(moves, drawn.first[:-1], dtype=np.int64) < 2
    drawn = drawn.keeping(moves)
    return drawn._replace(points=drawn.points / page.scale + page.origin)


def joined(legs: Polylines, walk: np.ndarray) -> Polylines:
    """One line for each walk that has legs, with half a circle wherever it turns back."""
    points, turns = legs.points, legs.first[1:-1][np.diff(walk) == 0]
    before, after = points[turns - 1, None], points[turns, None]
    spoke, heading = (before - after) / 2, before - points[turns - 2, None]
    arcs = spoke * np.where((spoke * heading.conj()).imag > 0, _U_TURN, _U_TURN.conj())
    points = np.insert(points, np.repeat(turns, len(_U_TURN)), (after + spoke + arcs).ravel())
    first = legs.first + len(_U_TURN) * np.searchsorted(turns, legs.first)
    return Polylines(points, first[np.diff(walk, prepend=-1, append=-1) != 0])


def _on_page(
    legs: WalkGraph, lanes: WalkLanes, rank: np.ndarray, page: StandardPage
) -> tuple[BundleGraph, Ordering]:
    """With a hub at every corner. The junctions keep their numbers."""
    corners, first = legs.shapes
    outer = np.column_stack([first[:-1], first[1:] - 1]).ravel()
    inner, number = (
        np.delete(np.arange(len(corners)), outer),
        np.empty(len(corners), dtype=np.int64),
    )
    number[outer], number[inner] = legs.vertex, len(legs.points) + np.arange(len(inner))
    tails = np.delete(np.arange(len(corners)), first[1:] - 1)
    vertex = np.column_stack([number[tails], number[tails + 1]]).ravel()
    points = page.to_page(np.append(legs.points, corners[inner]))
    segments = first - np.arange(len(first))
    fine = subdivided(legs, segments)._replace(
        points=points, vertex=vertex, shapes=Polylines.straight(points[vertex])
    )
    lanes = lanes._replace(pitch=lanes.pitch * page.scale)
    bundles = bundle_graph_of(fine, lanes.pitch)
    by_step = np.zeros(len(bundles.leaving), dtype=np.int64)
    by_step[bundles.moves] = np.repeat(rank, np.diff(segments)[legs.ports >> 1])
    ordering = lay_out(bundles, by_step)
    if (lanes.shared >= 0).any():
        links = bundles.links._replace(width=bundle_widths(fine, lanes))
        bundles = bundles._replace(links=links)
        ordering = _sharing(bundles, ordering, lanes)
    return bundles, ordering


def _sharing(bundles: BundleGraph, ordering: Ordering, lanes: WalkLanes) -> Ordering:
    """With one offset for the legs that share a lane."""
    leg, port = bundles.path[ordering.moves], bundles.leaving[ordering.moves]
    is_new = (np.diff(lanes.shared[leg], prepend=-1) != 0) | (lanes.shared[leg] < 0)
    is_new[ordering.first[:-1]] = True
    width, pitch = bundles.links.width, lanes.pitch[leg]
    middle = np.cumsum(pitch * is_new) - pitch / 2 - (np.cumsum(width) - width / 2)[port >> 1]
    offset = np.zeros_like(ordering.offset)
    offset[ordering.moves] = np.where(port & 1, -middle, middle)
    return ordering._replace(offset=offset)


def _open_ends(
    bundles: BundleGraph, ordering: Ordering, bases: Bases, outer: np.ndarray
) -> np.ndarray:
    """Where each lane begins and ends: abreast of its junction, or at a bundle across its way."""
    links, moves = bundles.links, outer - [0, 1]
    heading = directions(opposite(bases.anchor) - bases.anchor)
    across, other, following = np.zeros(len(heading)), np.arange(len(heading)), next_ports(links)
    for _ in range(np.diff(links.first).max() - 1):
        other = following[other]
        slant = np.abs((heading[other] * heading.conj()).imag)
        across = np.maximum(across, slant * links.width[other >> 1] / 2)
    setback = np.abs(bases.anchor - bases.middle)
    onward = np.maximum(setback - across, 1e-3 * setback)
    port, offset = bundles.leaving[moves] ^ [0, 1], ordering.offset[moves] * [1, -1]
    return bases.middle[port] + offset * bases.across[port] - heading[port] * onward[port]
