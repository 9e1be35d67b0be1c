"""The map's typeface: Source Sans Pro, unless it lacks a letter or the user has chosen another."""

from functools import cache
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.font_manager import FontProperties
from matplotlib.ft2font import FT2Font
from matplotlib.patheffects import withStroke
from matplotlib.textpath import text_to_path

_FONTS = Path(__file__).with_name("fonts")
_OTHER_FONTS = 0.9  # most are larger at the same size


def lettering(text: str, size: float, colour: Any, *, bold: bool = False) -> dict[str, Any]:
    """Properties for a matplotlib Text that shows ``text`` as it is."""
    style = {"color": colour, "parse_math": False, "usetex": False}
    settings = matplotlib.rcParams
    default = settings["font.family"] == ["sans-serif"] and settings["font.sans-serif"][:1] == [
        "DejaVu Sans"
    ]
    weight = "bold" if bold else "normal"
    if default and _letters().issuperset(text):
        return style | {"fontproperties": FontProperties(fname=_file(bold), size=size)}
    return style | {"fontproperties": FontProperties(weight=weight, size=size * _OTHER_FONTS)}


def true_width(text: str, size: float, *, bold: bool) -> float:
    """In points, without the rounding of letters to pixels."""
    font = lettering(text, size, None, bold=bold)["fontproperties"]
    lines = text.split("\n")
    return max(text_to_path.get_text_width_height_descent(one, font, False)[0] for one in lines)


def halo(colour: Any) -> list[Any]:
    return [withStroke(linewidth=2.0, foreground=colour, alpha=0.9, joinstyle="round")]


def _file(bold: bool) -> str:
    return str(_FONTS / f"SourceSansPro-{'Semibold' if bold else 'Regular'}.ttf")


@cache
def _letters() -> frozenset[str]:
    return frozenset(["\n", *map(chr, FT2Font(_file(bold=False)).get_charmap())])
