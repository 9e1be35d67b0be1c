"""The map's typeface: Source Sans Pro, unless it lacks a letter or the user has chosen another."""

from functools import cache, lru_cache
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.backends.backend_mixed import MixedModeRenderer
from matplotlib.font_manager import FontProperties
from matplotlib.ft2font import FT2Font
from matplotlib.patches import Circle, Patch, Polygon
from matplotlib.patheffects import Normal, Stroke
from matplotlib.text import Text
from matplotlib.textpath import text_to_path

from geobundle._outputs.design.drawing import Shape, Words
from geobundle._outputs.design.strokes import HALO, LINE_SPACING

FAMILY, WEIGHTS = "Source Sans Pro", (400, 600)
_FONTS = Path(__file__).with_name("fonts")
_OTHER_FONTS = 0.9  # most are larger at the same size


class HaloText(Text):
    """In a vector file it stays text, where matplotlib would draw it as outlines like its halo."""

    def draw(self, renderer: Any) -> None:
        effects = self.get_path_effects()
        is_vector = isinstance(renderer, MixedModeRenderer)
        if not (effects and self.get_visible() and bool(is_vector)):
            return super().draw(renderer)
        role = self.get_gid()
        renderer.open_group("label", role)
        for some, gid in ((effects[:1], "halo"), ([], None)):
            self.set(path_effects=some, gid=gid)
            super().draw(renderer)
        self.set(path_effects=effects, gid=role)
        return renderer.close_group("label")


def write(text: Text, words: Words) -> Text:
    text.set(text=words.text, x=words.at.real, y=words.at.imag, ha=words.align, va="baseline")
    text.set(rotation=words.turn, rotation_mode="anchor", linespacing=LINE_SPACING, bbox=None)
    text.set(path_effects=[], **lettering(words.text, words.size, words.colour, bold=words.bold))
    if words.halo is not None:
        halo = Stroke(linewidth=2 * HALO, foreground=words.halo, joinstyle="round")
        text.set_path_effects([halo, Normal()])
    if (plate := words.plate) is not None:
        box = f"round,pad={plate.padding},rounding_size={plate.rounding}"
        text.set_bbox({"boxstyle": box, "fc": plate.fill, "ec": plate.edge, "lw": plate.width})
    return text


def patch(shape: Shape) -> Patch:
    xy, filled = np.column_stack([shape.points.real, shape.points.imag]), shape.fill is not None
    style: dict[str, Any] = {"fill": filled, "fc": shape.fill, "lw": shape.width, "snap": False}
    style["ec"] = "none" if shape.edge is None else shape.edge
    if shape.radius:
        return Circle(tuple(xy[0]), shape.radius, **style)
    return Polygon(xy, closed=filled, **style)


def lettering(text: str, size: float, colour: Any, *, bold: bool = False) -> dict[str, Any]:
    """Properties for a matplotlib Text that shows ``text`` as it is."""
    style = {"color": colour, "parse_math": False, "usetex": False}
    settings = matplotlib.rcParams
    default = settings["font.family"] == ["sans-serif"] and settings["font.sans-serif"][:1] == [
        "DejaVu Sans"
    ]
    weight = "bold" if bold else "normal"
    if default and _letters().issuperset(text):
        font = FontProperties(family=FAMILY, weight=WEIGHTS[bold], size=size, fname=font_file(bold))
        return style | {"fontproperties": font}
    return style | {"fontproperties": FontProperties(weight=weight, size=size * _OTHER_FONTS)}


def true_width(text: str, size: float, bold: bool) -> float:
    """In points, without the rounding of letters to pixels."""
    font = lettering(text, 100, None, bold=bold)["fontproperties"]
    return max(_line_width(line, font) for line in text.split("\n")) * size / 100


@lru_cache(2000)
def _line_width(line: str, font: FontProperties) -> float:
    return text_to_path.get_text_width_height_descent(line, font, False)[0]


def font_file(bold: bool) -> str:
    return str(_FONTS / f"SourceSansPro-{'Semibold' if bold else 'Regular'}.ttf")


@cache
def _letters() -> frozenset[str]:
    return frozenset(["\n", *map(chr, FT2Font(font_file(bold=False)).get_charmap())])
