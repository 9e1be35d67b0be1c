"""What the design says of a map in a GIS, whose size, typeface and zoom are not known."""

from collections.abc import Hashable
from typing import NamedTuple
from unicodedata import east_asian_width

import numpy as np

from geobundle._outputs.design.design import Design
from geobundle._outputs.design.drawing import Words
from geobundle._outputs.design.labels.names import stand_in_texts
from geobundle._outputs.design.labels.writing import write_on
from geobundle._outputs.design.paper import Paper
from geobundle._outputs.design.sheet import Sheet
from geobundle._outputs.design.sight import Sight, look_at
from geobundle._outputs.design.strokes import LINE_SPACING
from geobundle._outputs.design.towns import TOWN_DOT, towns_in
from geobundle._outputs.design.widths import Ladder, legible_steps, trace_label, trace_style

USUAL_VIEW = (750, 500)  # points: a laptop's canvas, and the map on a sheet of A4
SURROUNDINGS = 0.9  # of the frame's long side, for a canvas of another shape, and for panning
RAMP_CLASSES = 6  # about as many shades as a reader can match to a legend
OUTLINE_OPACITY = 0.6  # a flow may run on a wall between two outlines
CORRIDOR_OPACITY = 0.05  # a band that lies under its lanes must not compete with them
TYPE_SCALE = 0.85  # a system's font is larger than the pictures'
TYPE_ZOOMS = (0.8, 1.25)  # between these, type grows with the map, and so stays clear of the lanes
LEADER_ZOOM = 3  # up to this, a leader grows with the map, and so ends on the same clear ground
MORE_NAMES_FROM, ALL_NAMES_FROM = 2, 8  # times the usual scale
NAME_GAP = 2.0  # points between a symbol and a name that the GIS places itself
_WIDEST_SAMPLE, _SYMBOL_SAMPLES = 15.0, (3.0, 40.0)  # points


class Keys(NamedTuple):
    widths: Ladder | None
    areas: Ladder | None
    trace: str | None  # what a lane carries that is drawn as a pale line


class PlacedName(NamedTuple):
    """Lengths are in points at the usual scale. Offsets are complex numbers."""

    words: Words
    anchor: np.ndarray  # on the plane: the middle of what it names
    to_rim: complex  # from there, which grows with the map
    from_rim: complex  # and on to the words, which grows with the type
    side: int  # whether the words begin there (1), are centred (0) or end (-1)
    has_leader: bool
    zoom: float  # of the view that it was placed for, which may be an inset


class PlacedNames(NamedTuple):
    nodes: dict[int, PlacedName]
    towns: list[PlacedName]
    far_places: list[PlacedName]  # where their flows leave the frame


def usual_scale(corners: np.ndarray) -> float:
    """Points for a unit of the plane, where a usual canvas or page shows this frame."""
    return float((USUAL_VIEW / (corners[1] - corners[0])).min())


def key_steps(design: Design, sheet: Sheet) -> Keys:
    """The keys to widths and to symbols, with the steps that suit a view of the whole map."""
    scale = usual_scale(sheet.corners)

    def legible(ladder: Ladder | None, sizes: tuple[float, float]) -> Ladder | None:
        steps = legible_steps(ladder, scale, *sizes) if ladder else []
        return (
            Ladder(ladder.title, [(a, b / scale) for a, b in steps]) if ladder and steps else None
        )

    trace, ladder = trace_style(len(design.rows))[0], design.widths
    return Keys(
        legible(ladder, (trace, _WIDEST_SAMPLE)),
        legible(design.areas, _SYMBOL_SAMPLES),
        ladder and trace_label(ladder, sheet.lanes.widths, trace / scale, design.wording),
    )


def place_names(design: Design, sheet: Sheet) -> PlacedNames:
    """Where a picture of the usual size has them. A GIS would take every lane for a hairline."""
    names = PlacedNames({}, [], [])
    if design.labels is None:
        return names
    scale, texts = usual_scale(sheet.corners), design.labels.texts
    for inset in (*sheet.insets, None):  # last, as a node has one name and the main map decides
        # A canvas has no close-ups, so what they hold is named on the main map too.
        view, zoom = sheet._replace(insets=[one._replace(scale=1) for one in sheet.insets]), 1.0
        if inset is not None:
            view = sheet._replace(corners=inset.shows, far=np.zeros_like(sheet.far), insets=[])
            zoom = inset.scale
        size = complex(*view.corners[1] - view.corners[0]) * scale * zoom
        sight = look_at(design, view, Paper(view.corners, size), 1.0, inset)
        spots = [
            _Spot(node, *own)
            for node, own in enumerate(zip(texts, sheet.places.centres, sight.radii(), strict=True))
        ]
        far = zip(
            stand_in_texts(sight.stand_ins, texts, design.wording), sight.stand_ins, strict=True
        )
        spots += [_Spot("far", text, one.centre, one.radius * scale) for text, one in far]
        if inset is None:
            towns = towns_in(design, view.corners)
            spots += [_Spot("town", town.name, town.xy, TOWN_DOT) for town in towns]
        for key, name in _written_at(spots, sight, zoom):
            if isinstance(key, int):
                names.nodes[key] = name
            else:
                (names.towns if key == "town" else names.far_places).append(name)
    return names


class _Spot(NamedTuple):
    key: Hashable
    text: str
    xy: np.ndarray
    radius: float


def _written_at(spots: list[_Spot], sight: Sight, zoom: float) -> list[tuple[Hashable, PlacedName]]:
    """The words of a view, each with the nearest spot that has its text."""
    by_text: dict[tuple[bool, str], list[_Spot]] = {}
    for spot in spots:
        if np.isfinite(spot.xy).all():
            by_text.setdefault((spot.key == "town", _letters(spot.text)), []).append(spot)
    written, found = write_on(sight, _system_width), []
    rims = np.array([rim for rim, _ in written.leaders])
    for words in written.words:
        namesakes = by_text.get((words.role == "town", _letters(words.text)))
        if not namesakes or words.role not in ("label", "town"):
            continue
        lines = words.text.count("\n")
        middle = words.at + 1j * words.size * (1 / 3 + LINE_SPACING * lines / 2)
        centres = sight.paper.on(np.array([spot.xy for spot in namesakes]))
        nearest = int(np.abs(centres - middle).argmin())
        spot, offset = namesakes[nearest], middle - centres[nearest]
        # It is held by the end that faces its spot, in case the font is narrower.
        half = _system_width(words.text, words.size, words.bold) / 2
        side = int(np.sign(offset.real)) * bool(abs(offset.real) > half)
        offset -= side * half
        to_rim = offset * min(spot.radius / (abs(offset) or 1), 1)
        has_leader = np.isclose(np.abs(rims - centres[nearest]), spot.radius).any()
        place = to_rim / zoom, offset - to_rim, side, bool(has_leader), zoom
        found.append((spot.key, PlacedName(words, spot.xy, *place)))
    return found


def _letters(text: str) -> str:
    return "".join(text.split()).upper()


def _system_width(text: str, size: float, bold: bool) -> float:
    """About that in DejaVu Sans, the widest of the fonts that systems start with."""

    def width(letter: str) -> float:
        if east_asian_width(letter) in "WF" or letter in "mwMW":
            return 0.95
        return 0.33 if letter in " fijlrt.,'I" else 0.68 if letter.isupper() else 0.62

    longest = max(sum(map(width, line)) for line in text.split("\n"))
    return longest * size * TYPE_SCALE * (1.13 if bold else 1)
