"""The names of routes, on plates of their colour along their lanes."""

import numpy as np
import shapely

from geobundle._outputs.design.design import Design
from geobundle._outputs.design.drawing import Plate, Words
from geobundle._outputs.design.labels.placing import Page
from geobundle._outputs.design.paper import walk
from geobundle._outputs.design.sight import Sight
from geobundle._outputs.design.strokes import PLATE_EDGE
from geobundle._outputs.design.symbols import readable_on
from geobundle._outputs.design.wording import shortened, value_text

# In points.
_SIZE, _STEP = 6.5, 4.0
_APART = 170.0  # from one plate of a route to its next
_SOLID = 2.2  # the radius of a node that no plate may cover

_MOST_NUMBERS, _MOST_A_ROUTE = 120, 3
_UPRIGHT = 4  # letters: a longer name is turned along its lane
_REPEATED = 0.75  # of a plate, the most that lanes may cover where its route has one already
_BOX = np.array([-1 - 1j, 1 - 1j, 1 + 1j, -1 + 1j])


def most_numbers(design: Design) -> int:
    group, flows = design.flow_map.report.group, design.flow_map.flows
    if design.labels is None or design.labels.most == 0 or group not in flows:
        return 0
    return min(_MOST_A_ROUTE * int(flows[group].nunique()), _MOST_NUMBERS)


def numbers_on(sight: Sight, page: Page) -> list[Words]:
    """Where each lane has the fewest neighbours. Every route gets one before any gets a second."""
    design, lanes, size = sight.design, sight.lanes, _SIZE * sight.marks**0.25
    if not (most := most_numbers(design)) or not len(lanes.lines):
        return []
    column = design.flow_map.flows[design.flow_map.report.group].iloc[lanes.rows]
    names, route = np.unique([value_text(value) for value in column], return_inverse=True)
    steps = walk(sight.paper, lanes.lines, np.full(len(route), _STEP))
    enlarged = np.zeros(len(steps.place), dtype=bool)
    for low, high in (sight.paper.on(inset.shows) for inset in sight.insets):
        enlarged |= shapely.contains_xy(
            shapely.box(low.real, low.imag, high.real, high.imag), _xy(steps.place)
        )
    lengths = np.bincount(route[steps.lane], minlength=len(names)) * (names != "")
    spots = {
        one: np.flatnonzero((route[steps.lane] == one) & ~enlarged)
        for one in np.argsort(-lengths, kind="stable")[: min(most, np.count_nonzero(lengths))]
    }
    solid = np.isfinite(page.centres) & (page.radii >= _SOLID)
    nodes = shapely.STRtree(
        shapely.buffer(shapely.points(_xy(page.centres[solid])), page.radii[solid], quad_segs=2)
    )
    others = shapely.STRtree(shapely.points(_xy(page.centres[np.isfinite(page.centres)])))

    found: list[Words] = []
    for is_repeat in np.arange(_MOST_A_ROUTE if sight.inset is None else 1) > 0:
        for one, own in spots.items():
            if not len(own) or len(found) == most:
                continue
            text, places = shortened(str(names[one])), steps.place[own]
            half = complex(page.measure(text, size, True) / 2 + 2, 0.55 * size + 0.8)
            turns = steps.heading[own] if len(text) > _UPRIGHT else np.ones(len(own), complex)
            turns = np.where(turns.real < 0, -turns, turns)
            outline = _BOX.real * half.real + 1j * _BOX.imag * half.imag
            plates = shapely.polygons(_xy(places[:, None] + turns[:, None] * outline))
            free = page.is_free(plates)
            free[nodes.query(plates, "intersects")[0]] = False
            inked = page.ink.under(places, (1 + 1j) * size) / (4 * size**2)
            if not (free := np.flatnonzero(free & ~(is_repeat & (inked > _REPEATED)))).size:
                continue
            nearby = np.bincount(others.query(plates, "dwithin", 3 * size)[0], minlength=len(own))
            # Long names want a straight stretch; and no plate the very end of a lane.
            ahead = np.roll(places, -2) + np.roll(places, 2) - 2 * places
            harm = inked + nearby / 8 + np.abs(ahead) / (8 * _STEP)
            best = free[harm[free].round(1).argmin()]
            page.take(plates[best])
            spots[one] = own[np.abs(places - places[best]) > _APART]
            colour = lanes.colours[steps.lane[own[best]], :3]
            plate = Plate(colour, design.theme.paper, PLATE_EDGE, 0.35)
            base, turn = places[best] - 1j * turns[best] * size / 3, np.angle(turns[best], deg=True)
            words = Words(text, base, size, readable_on(colour), True, plate=plate, role="route")
            found.append(words._replace(turn=float(turn)))
    return found


def _xy(places: np.ndarray) -> np.ndarray:
    return np.stack([places.real, places.imag], axis=-1)
