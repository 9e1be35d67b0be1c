"""The flags of ``geobundle route`` and ``geobundle draw`` that say how the outputs look."""

import re
from argparse import _ArgumentGroup
from collections.abc import Sequence
from typing import Any


def _side(text: str) -> float | str:
    return text if text == "all" else float(text)


def _labels(text: str) -> bool | int | str:
    return int(text) if text.isdecimal() else {"all": True, "none": False}.get(text, text)


def _text_or_none(text: str) -> bool | str:
    return text != "none" and text


_side.__name__ = "number"  # argparse names the type in its error

# Flag: (placeholder, help, the rest of add_argument's arguments).
_FLAGS: dict[str, tuple[Any, str, dict[str, Any]]] = {
    "title": ("TEXT", "written above the map", {}),
    "source": ("TEXT", "begins the source line; none for no line", {"type": _text_or_none}),
    "quantity": ("TEXT", "what the weights count, such as Refugees", {}),
    "wording": ("FILE", "JSON or TOML that replaces fixed phrases and the number format", {}),
    "color": ("COLUMN", "a column to colour by, origin, destination, or one colour", {}),
    "cmap": ("NAME", "a matplotlib colormap, or colours with commas between them", {}),
    "labels": ("WHICH", "all (default), none, a count, or a column of nodes", {"type": _labels}),
    "values": ("N", "write their weights on the N largest flows", {"type": int}),
    "symbols": (
        None,
        "what symbols show beside their total: net gain or loss, or the share that stays inside",
        {"choices": ("total", "net", "internal")},
    ),
    "theme": (None, "default: light", {"choices": ("light", "dark")}),
    "legend": (None, "leave out the legend", {"action": "store_false", "default": None}),
    "backdrop": ("FILE", "a layer in place of land and zones, or none", {"type": _text_or_none}),
    "extent": (
        ("XMIN", "YMIN", "XMAX", "YMAX"),
        "the part that pictures show and pages open on, in the nodes' CRS; or the one word all",
        {"nargs": 4, "type": _side},
    ),
    "at": (
        "VALUE",
        "the map of a series that pictures show and pages open on; pictures take several",
        {"action": "append"},
    ),
    "size": (("WIDTH", "HEIGHT"), "of a picture, in inches", {"nargs": 2, "type": float}),
    "dpi": ("N", "a picture's dots per inch (default: 250)", {"type": float}),
    "tiles": ("NAME", "a page's base map: a name, a URL or none", {"type": _text_or_none}),
    "attr": ("TEXT", "the credit for tiles that are given as a URL", {}),
    "levels": (
        None,
        "never group a crowded map's places",
        {"action": "store_false", "default": None},
    ),
    "lanes": (None, "write the flows as polygons", {"action": "store_true", "default": None}),
    "resolution": ("SIZE", "cell size of a .tif", {"type": float}),
}
OUTPUT_OPTIONS = tuple(_FLAGS)


def output_flag(name: str) -> str:
    return f"--no-{name}" if name in ("legend", "levels") else f"--{name}"


def add_output_flags(group: _ArgumentGroup) -> None:
    for name, (placeholder, text, how) in _FLAGS.items():
        shown = {} if placeholder is None else {"metavar": placeholder}
        group.add_argument(output_flag(name), dest=name, help=text, **shown, **how)


def spelled_out(words: Sequence[str]) -> list[str]:
    """With ``--extent all`` and ``--size 8x6`` as the several words that argparse counts on."""
    spelled: list[str] = []
    for word in words:
        if word.startswith(("--extent=", "--size=")):
            flag, _, word = word.partition("=")
            spelled.append(flag)
        if spelled[-1:] == ["--extent"] and word == "all":
            spelled += [word] * 4
        else:
            spelled += re.split("[x,]", word) if spelled[-1:] == ["--size"] else [word]
    return spelled
