"""The strip below a picture: keys that are true to the scale it is drawn at, and the source line.

Lengths are in points, and places are complex numbers from the strip's upper left corner.
"""

from typing import Any, NamedTuple

import numpy as np
from matplotlib.colors import to_rgba

from geobundle._outputs.design import strokes
from geobundle._outputs.design.chevrons import CHEVRON
from geobundle._outputs.design.drawing import Measure, Shape, Words, wrapped
from geobundle._outputs.design.frame import holds
from geobundle._outputs.design.land import land_suits, scale_bar
from geobundle._outputs.design.notes import source_line
from geobundle._outputs.design.sight import Sight
from geobundle._outputs.design.sizes import head_size
from geobundle._outputs.design.symbols import MarkKey, mark_key
from geobundle._outputs.design.themes import Theme
from geobundle._outputs.design.widths import legible_steps, trace_label

TITLE_SIZE, HEADING_SIZE, TEXT_SIZE, NOTE_SIZE = 17.0, 8.5, 8.0, 7.5
ROOMY = 540.0  # in a narrower strip, type and samples are smaller
DROP = 8.0  # from the map to the strip
BASELINE = 6.3  # of the headings, below that
BAR, BAR_DROP = (150.0, 5.5), 17.0  # the colour bar's size, and how far down it lies
SWATCH = 4.0  # the width of a line that shows a colour
WIDEST_CLASSES = 440.0  # the columns of a legend of classes, together

_ROW = 28.0  # the least height of a row of samples
_WIDEST_LANE, _WIDEST_SYMBOL, _LEAST_SYMBOL = 15.0, 40.0, 3.0
_SHAFT, _LONGEST_HEAD, _WIDEST_BARB = 11.0, 12.0, 3.0
_MARKED_SYMBOL = 14.0
_BETWEEN_KEYS, _BETWEEN_SAMPLES, _BEFORE_TEXT, _LEADING = 22.0, 7.0, 3.0, 3.0
_SCALE_BAR = 75.0
_MIDDLE = 0.32  # of a text's size: the middle of its figures, above the baseline

Drawing = list[Shape | Words]


class Sample(NamedTuple):
    """Its shapes begin at the origin, and are centred on the x axis."""

    text: str
    width: float
    shapes: list[Shape]
    height: float = 0.0


class Strip(NamedTuple):
    keys: Drawing
    footer: Drawing
    keys_box: tuple[complex, complex]  # upper left and lower right
    footer_box: tuple[complex, complex]


def zoom_for(room: float) -> float:
    return float(np.clip((room / ROOMY) ** 0.5, 0.75, 1))


def lay_out_strip(
    sight: Sight, theme: Theme, room: float, used: complex, measure: Measure
) -> Strip:
    """``used`` is the width and the depth of the key to colour, with which the strip begins."""
    zoom = zoom_for(room)
    gap, wanted = _BETWEEN_KEYS * zoom**2, sight.design.look.legend and len(sight.design.rows)
    keys = [_key(*key, theme, zoom, measure) for key in _keys(sight, theme, zoom) if wanted]
    left, top = used.real + gap * bool(used), 0.0
    if left + max((size.real for _, size in keys), default=0) > room:
        left, top = 0.0, used.imag + 2 * _LEADING
    drawing: Drawing = []
    start, x, right, bottom = complex(left, -top), left, left, top
    for parts, size in keys:
        if x > left and x + size.real > room:
            x, top = left, bottom + _LEADING
        drawing += _moved(parts, complex(x, -top))
        right, bottom = max(right, x + size.real), max(bottom, top + size.imag)
        x += size.real + gap
    top = max(bottom, used.imag) + _LEADING
    footer, depth = _footer(sight, theme, room, zoom, measure)
    boxes = (start, complex(right, -bottom)), (-1j * top, complex(room, -top - depth))
    return Strip(drawing, _moved(footer, -1j * top), *boxes)


def _keys(sight: Sight, theme: Theme, zoom: float) -> list[tuple[str, list[Sample]]]:
    design, point = sight.design, sight.paper.point
    colouring, say, keys = design.colouring, design.wording.say, []
    if colouring.ramp is not None:  # the colour bar has no place for flows without a value
        keys.append(("", [_lane(t, SWATCH, colouring.palette[c]) for t, c in colouring.entries]))
    if design.widths is not None:
        keys.append((design.widths.title, _lanes(sight, theme, zoom)))
    if design.areas is not None:
        least, most = _LEAST_SYMBOL * sight.marks, _WIDEST_SYMBOL * zoom**3
        steps = legible_steps(design.areas, 1 / point, least, most)
        keys.append((design.areas.title, [_symbol(*step, design.theme) for step in steps]))
    if (marks := mark_key(design.symbols.kind, design.theme, design.wording)) is not None:
        keys.append((marks.title, _marks(marks, design.theme)))
    if sight.chevrons.are_shared:
        trunk = _lane(say("mostly_this_way"), 5.5, design.theme.lane)
        trunk.shapes.append(Shape(2.4 * CHEVRON + trunk.width / 2, design.theme.paper))
        keys.append((say("direction_key"), [trunk]))
    views = [sight.paper.corners, *(inset.shows for inset in sight.insets)]
    if any(holds(view, sight.leaders()[:, 1]).any() for view in views):
        keys.append((say("moved_key"), [_leader(say("true_position"), design.theme, theme)]))
    return [(title, samples[-2 if zoom < 0.9 else 0 :]) for title, samples in keys if samples]


def _lanes(sight: Sight, theme: Theme, zoom: float) -> list[Sample]:
    """The pale line, if it is needed, and then only steps that are wider than it."""
    design, lanes, point = sight.design, sight.lanes, sight.paper.point
    if (ladder := design.widths) is None:
        return []
    palette, (trace, strength) = design.colouring.palette, sight.trace()
    colour = palette[0] if len(palette) == 1 else theme.faint_text
    headed = lanes.widths[np.union1d(sight.heads.lane, sight.heads.waymarks.lane)]
    head = bool(headed.sum() > 0.1 * lanes.widths.sum())  # fewer would be hard to find
    steps = legible_steps(ladder, 1 / point, max(trace, strokes.FINEST), _WIDEST_LANE * zoom**2)
    samples = [_lane(text, width, colour, head=head) for text, width in steps]
    if (pale := trace_label(ladder, lanes.widths, trace * point, design.wording)) is not None:
        tint = to_rgba(lanes.colours[0], strength)
        samples.insert(0, _lane(pale, max(trace, strokes.FINEST), tint))
    return samples


def _lane(text: str, width: float, colour: Any, *, head: bool = False) -> Sample:
    length, barb = (float(size) for size in head_size(np.array(width)))
    end = _SHAFT + (min(length, _LONGEST_HEAD) if head else SWATCH)
    upper = np.array([0, _SHAFT if head else end]) + 0.5j * width
    if head:
        upper = np.append(upper, [upper[1] + 1j * min(barb, _WIDEST_BARB), end])
    return Sample(text, end, [Shape(np.append(upper, upper[::-1].conj()), colour)])


def _symbol(text: str, diameter: float, theme: Theme, fill: Any = None) -> Sample:
    fill, radius = theme.node if fill is None else fill, diameter / 2
    disc = Shape(np.array([radius + 0j]), fill, theme.node_edge, strokes.NODE_EDGE, radius)
    return Sample(text, diameter, [disc], diameter + _LEADING)


def _marks(key: MarkKey, theme: Theme) -> list[Sample]:
    kind, *columns = key.samples
    samples, middle = [], _MARKED_SYMBOL / 2
    for text, fill, share, colour in zip(key.labels, *columns, strict=True):
        mark = Shape(np.array([middle + 0j]), colour, radius=middle * np.sqrt(share))
        if kind == "internal":
            arc = 1j * np.exp(-2j * np.pi * np.linspace(0, share, 40))
            mark = Shape(middle + np.append(0, (middle - strokes.NODE_EDGE / 2) * arc), colour)
        samples.append(_symbol(text, _MARKED_SYMBOL, theme, fill))
        samples[-1].shapes.append(mark)
    return samples


def _leader(text: str, on_map: Theme, theme: Theme) -> Sample:
    symbol = _symbol(text, _MARKED_SYMBOL / 2, on_map)
    ends = symbol.width + np.array([0j, _SHAFT])
    line = Shape(ends, None, theme.faint_text, strokes.LEADER)
    dot = Shape(ends[1:], theme.faint_text, radius=strokes.TRUE_DOT + strokes.LEADER / 2)
    return Sample(text, ends[1].real + dot.radius, [*symbol.shapes, line, dot])


def _key(
    title: str, samples: list[Sample], theme: Theme, zoom: float, measure: Measure
) -> tuple[Drawing, complex]:
    """A heading over a row of samples, and its width and depth."""
    heading, size = HEADING_SIZE * zoom, TEXT_SIZE * zoom
    top, height = heading + 2, max(_ROW * zoom**2, *(sample.height for sample in samples))
    drawing: Drawing = [Words(title, -1j * BASELINE * zoom, heading, theme.text, True, "left")]
    at = -1j * (top + height / 2)
    for sample in samples:
        text = complex(sample.width + _BEFORE_TEXT, -_MIDDLE * size)
        words = Words(sample.text, text, size, theme.faint_text, align="left")
        drawing += _moved([*sample.shapes, words], at)
        at += text.real + measure(sample.text, size, False) + _BETWEEN_SAMPLES * zoom**2
    width = max(at.real - _BETWEEN_SAMPLES * zoom**2, measure(title, heading, True))
    return drawing, complex(width, top + height)


def _footer(
    sight: Sight, theme: Theme, room: float, zoom: float, measure: Measure
) -> tuple[Drawing, float]:
    """The source line, and at the right a scale bar if there is a legend. Also their depth."""
    design, corners, point = sight.design, sight.paper.corners, sight.paper.point
    crs, size = design.flow_map.report.crs, NOTE_SIZE * zoom
    scale: Drawing = []
    if design.look.legend and (bar := scale_bar(crs, corners, _SCALE_BAR * zoom**2 * point)):
        text, length = design.wording.distance(bar[0]), bar[1] / point
        ticks = np.array([0, 0, 0.5, 0.5, 0.5, 1, 1]) * length + 1j * np.array(
            [3.5, 0, 0, 2, 0, 0, 3.5]
        )
        room -= length + _BEFORE_TEXT + 1
        scale.append(
            Shape(room + _BEFORE_TEXT + 0.5 + ticks, None, theme.faint_text, strokes.FRAME)
        )
        scale.append(Words(text, room, size, theme.faint_text, align="right"))
        room -= measure(text, size, False) + _BETWEEN_KEYS
    land = design.land and land_suits(crs, corners)
    unseen = sight.sheet.unseen() if sight.framed else (0, 0)
    line = source_line(design, with_land=land, with_towns=bool(sight.towns), unseen=unseen)
    lines = wrapped(line, room, lambda text: measure(text, size, False))
    source = Words("\n".join(lines), 0, size, theme.faint_text, align="left")
    depth = size * strokes.LINE_SPACING * len(lines)
    return _moved([source, *scale], -1j * (depth - size / 4)), depth


def _moved(drawing: Drawing, by: complex) -> Drawing:
    return [
        one._replace(at=one.at + by)
        if isinstance(one, Words)
        else one._replace(points=one.points + by)
        for one in drawing
    ]
