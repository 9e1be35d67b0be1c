"""The weights of the largest flows, each on its lane and in its colour."""

import numpy as np
import shapely

from geobundle._outputs.design.drawing import Plate, Words
from geobundle._outputs.design.labels.placing import Page
from geobundle._outputs.design.paper import Paper
from geobundle._outputs.design.sight import Sight
from geobundle._outputs.design.strokes import PLATE_EDGE
from geobundle._outputs.design.symbols import readable_on

_SIZE = 7.5  # points
_CLEAR = 5.0  # points: a chevron next to a number would read as "greater than"
_ALONG = 0.5 + np.array([0, *np.outer(np.arange(1, 11), [1, -1]).ravel()]) / 24
_ASIDE = (0, 1, -1, 1.6, -1.6, 0.1)  # heights of the text, where the lane itself has no room
_BOX = np.array([-1 - 1j, 1 - 1j, 1 + 1j, -1 + 1j])


def values_on(sight: Sight, page: Page) -> list[Words]:
    """Each where its lane has the fewest neighbours, and near the middle."""
    design, lanes, paper = sight.design, sight.lanes, sight.paper
    if design.flow_map.weights is None or not design.look.value_count:
        return []
    heads, size, found = sight.heads, _SIZE * sight.marks**0.25, []
    on_plane = [*heads.corners, *heads.waymarks.corners, *heads.necks]
    outlines = [paper.on(_xy(one)) for one in on_plane] + list(sight.chevrons.outlines)
    marks = shapely.STRtree([shapely.Polygon(_xy(one)) for one in outlines])
    for lane in np.sort(np.unique(lanes.rows, return_index=True)[1])[::-1][
        : design.look.value_count
    ]:
        text, colour = design.wording.number(lanes.weights[lane]), lanes.colours[lane, :3]
        half = complex(page.measure(text, size, True) / 2 + 1.5, 0.6 * size)
        if (spot := _spot(paper, page, marks, lanes.lines[lane], half)) is None:
            continue
        middle, heading = spot
        words = Words(text, middle - 1j * heading * size / 3, size, readable_on(colour), True)
        if lanes.widths[lane] / paper.point < 1.05 * size:
            words = words._replace(plate=Plate(colour, design.theme.paper, PLATE_EDGE, 0.45))
        found.append(words._replace(turn=np.degrees(np.angle(heading)), role="value"))
    return found


def _xy(places: np.ndarray) -> np.ndarray:
    return np.stack([places.real, places.imag], axis=-1)


def _spot(
    paper: Paper, page: Page, marks: shapely.STRtree, line: shapely.Geometry, half: complex
) -> tuple[complex, complex] | None:
    reach = min(half.real * paper.point, line.length / 2)
    before, middles, after = (
        paper.on(shapely.get_coordinates(shapely.line_interpolate_point(line, at)))
        for at in ((_ALONG * line.length + step).clip(0) for step in (-reach, 0, reach))
    )
    headings = np.exp(1j * np.angle(after - before))
    headings[headings.real < 0] *= -1
    for aside in _ASIDE:
        places = middles + 2j * headings * aside * half.imag
        outline = _BOX.real * half.real + 1j * _BOX.imag * half.imag
        corners = places[:, None] + headings[:, None] * outline
        shapes = shapely.polygons(_xy(corners))
        known = np.isfinite(page.centres)
        nodes = shapely.points(page.centres[known].real, page.centres[known].imag)
        apart = shapely.distance(shapes[:, None], nodes) > page.radii[known]
        free = page.is_free(shapes) & apart.all(axis=1)
        if aside != _ASIDE[-1]:
            free[marks.query(shapes, "dwithin", 0 if aside else _CLEAR)[0]] = False
        if free.any():
            harm = page.ink.under(places, (1 + 1j) * 2 * half.imag) + 60 * np.abs(_ALONG - 0.5)
            harm += 40 * np.abs(middles - (before + after) / 2)  # on a bend
            best = np.flatnonzero(free)[harm[free].argmin()]
            page.take(shapes[best])
            return places[best], headings[best]
    return None
