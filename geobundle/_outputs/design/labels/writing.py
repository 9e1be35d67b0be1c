"""Everything that is written on one view, the most important first, while there is room."""

import copy
from typing import NamedTuple

import numpy as np
import shapely

from geobundle._outputs.design import strokes
from geobundle._outputs.design.design import Design
from geobundle._outputs.design.drawing import Measure, Plate, Words
from geobundle._outputs.design.labels.ink import Ink
from geobundle._outputs.design.labels.names import COVER, MOST_STAND_INS, Name, names_in_view
from geobundle._outputs.design.labels.placing import Page, boxes
from geobundle._outputs.design.labels.route_numbers import most_numbers, numbers_on
from geobundle._outputs.design.labels.setting import best_setting
from geobundle._outputs.design.labels.values import values_on
from geobundle._outputs.design.phrases import Wording
from geobundle._outputs.design.room import Inset
from geobundle._outputs.design.sheet import Sheet
from geobundle._outputs.design.sight import Sight
from geobundle._outputs.design.towns import MOST_TOWNS, TOWN_DOT, TOWN_SIZE, wants_towns

_MOST_NAMES = 250  # unless more are asked for
_CAPTION_SIZE, _LETTER_SIZE = 7.0, 8.0
_CHIEF_TOWNS, _TOWN_LEADER, _TOWN_HIDES = 3, 33, 0.5  # the others have no leader, and hide less
_CAPTION_AT = 2 + 3.5j


class Written(NamedTuple):
    words: list[Words]
    leaders: list[tuple[complex, complex]]  # from a symbol to its name
    towns: list[complex]


def most_texts(design: Design, sheet: Sheet) -> int:
    """No view has more than these."""
    labels, values = design.labels, min(design.look.value_count, len(sheet.lanes.rows))
    names = 0 if labels is None else min(labels.most or _MOST_NAMES, len(labels.texts))
    names += MOST_TOWNS * wants_towns(design)
    names += most_numbers(design)
    return names + values + MOST_STAND_INS * bool(sheet.far.any()) + len(sheet.insets) + 1


def write_on(sight: Sight, measure: Measure) -> Written:
    design, paper, written = sight.design, sight.paper, Written([], [], [])
    centres = np.vstack([sight.sheet.places.centres, *(one.centre for one in sight.stand_ins)])
    radii = np.append(sight.radii(), [one.radius / paper.point for one in sight.stand_ins])
    page = Page(paper.size, paper.on(centres), radii, Ink(sight), measure)
    written.words.extend(_captions(sight, page))
    names = [] if design.labels is None else names_in_view(sight, design.labels, page)
    for name in names:
        if name.is_needed:
            _write_name(name, sight, page, written)
    written.words.extend(numbers_on(sight, page))
    written.words.extend(values_on(sight, page))
    _write_towns(sight, page, written)
    room = COVER * page.size.real * page.size.imag
    for name in names[:_MOST_NAMES]:
        if not name.is_needed and page.covered < room:
            _write_name(name, sight, page, written)
    return written


def inset_caption(inset: Inset, wording: Wording) -> str:
    if inset.scale > 1:
        return f"{inset.letter}  {wording.say('enlarged', number=inset.scale)}".lstrip()
    return "" if inset.scale == 1 else wording.say("reduced", number=round(1 / inset.scale))


def _captions(sight: Sight, page: Page) -> list[Words]:
    """An inset's own, and the letters of close-ups. Names keep off these, and off the insets."""
    theme, paper, zoom, found = sight.design.theme, sight.paper, sight.marks**0.25, []
    for inset in sight.insets:
        page.take(_box(paper.on(inset.box)))
        if inset.scale > 1:
            page.take(_box(paper.on(inset.shows)).boundary)
        if inset.letter:
            middle, size = paper.on(np.array([inset.letter_at])), _LETTER_SIZE * zoom
            page.take(boxes(middle, (1 + 1j) * size / 2)[0])
            letter = Words(inset.letter, middle[0] - 1j * size / 3, size, theme.faint_text, True)
            found.append(letter._replace(halo=theme.paper, role="caption"))
    if sight.inset is not None and (text := inset_caption(sight.inset, sight.design.wording)):
        size, plate = _CAPTION_SIZE * zoom, Plate(theme.paper, "none", 0, 0)
        page.take(_box(np.array([0, _CAPTION_AT + complex(page.measure(text, size, False), size)])))
        caption = Words(text, _CAPTION_AT, size, theme.faint_text, align="left", plate=plate)
        found.append(caption._replace(role="caption"))
    return found


def _box(corners: np.ndarray) -> shapely.Geometry:
    return shapely.box(corners[0].real, corners[0].imag, corners[1].real, corners[1].imag)


def _write_towns(sight: Sight, page: Page, written: Written) -> None:
    """A square and a name in capitals, unlike a node's. A town under a symbol has no square."""
    theme, size = sight.design.theme, TOWN_SIZE * sight.marks**0.25
    for rank, town in enumerate(sight.towns):
        name, spot = town.name.upper(), sight.paper.on(town.xy[None])[0]
        with_town, is_chief = copy.copy(page), rank < _CHIEF_TOWNS
        with_town.centres = np.append(page.centres, spot)
        with_town.radii = np.append(page.radii, TOWN_DOT)
        covers = np.flatnonzero(np.abs(with_town.centres - spot) < with_town.radii + TOWN_DOT)
        half = complex(page.measure(name, size, False) / 2, 0.38 * size)
        label = with_town.beside(covers[0], half, _TOWN_LEADER * is_chief)
        if label is not None and (is_chief or label.hidden <= _TOWN_HIDES):
            page.add(label)
            base = label.middle - 1j * size / 3
            written.words.append(
                Words(name, base, size, theme.faint_text, halo=theme.land, role="town")
            )
            written.towns.extend([spot] * (len(covers) == 1))
            written.leaders.extend(filter(None, [label.leader]))


def _write_name(name: Name, sight: Sight, page: Page, written: Written) -> None:
    if (setting := best_setting(name, page, sight.marks)) is None:
        return
    theme, label = sight.design.theme, setting.label
    base = label.middle - 1j * (label.half.imag - 0.07 * setting.size)
    words = Words(setting.text, base, setting.size, name.colour_inside, name.bold)
    if setting.where == "beside":
        words = words._replace(colour=name.colour, halo=theme.paper)
    elif setting.where == "across":  # neither the symbol's rim nor a lane runs through a plate
        fill = sight.design.symbols.fills[name.spot]
        words = words._replace(plate=Plate(fill, theme.node_edge, strokes.PLATE_EDGE, 0.3))
    page.add(label)
    written.words.append(words)
    if label.leader is not None:
        written.leaders.append(label.leader)
