"""How a name is set: in its symbol, beside it or across it, on one line or on two."""

from typing import Literal, NamedTuple

import numpy as np

from geobundle._outputs.design.labels.names import Name
from geobundle._outputs.design.labels.placing import Label, Page
from geobundle._outputs.design.strokes import LINE_SPACING

_SMALLEST_INSIDE, _ON_A_PLATE = 6.0, 8.0  # points
_NEARLY_FULL, _LEAST_INSIDE = 0.8, 0.65  # of a label's size
_HARMLESS = 14.0  # with more harm beside its symbol, a name is broken or made smaller
_BREAKING_HARM = 10.0
_CONFUSING = 180.0  # harm from which a bold label is written across its node
_ACROSS = (0.6, 0.25)  # of such a label's width, that its node must span; less if it must be there
_LONG, _TOO_LONG, _SHORTEST_LINE = 10, 28, 3  # letters


class Setting(NamedTuple):
    text: str
    size: float
    where: Literal["inside", "beside", "across"]
    label: Label


def best_setting(name: Name, page: Page, marks: float) -> Setting | None:
    """None if it has no place that it is allowed."""
    if len(name.text) > _TOO_LONG:
        name = name._replace(text=(_on_two_lines(name.text) or [name.text])[0])
    if inside := _inside(name, name.text, page, _NEARLY_FULL):
        return inside
    beside = _beside(name, name.text, page, marks)
    if _harm(beside) <= _HARMLESS:
        return beside
    texts = [name.text, *_on_two_lines(name.text)]
    for text in texts:
        if inside := _inside(name, text, page, _LEAST_INSIDE):
            return inside
    for text in texts[1:]:
        broken = _beside(name, text, page, marks)
        beside = broken if _harm(broken) + _BREAKING_HARM < _harm(beside) else beside
    if _harm(beside) > _CONFUSING:
        beside = _across(name, page) or beside
    if beside is None and name.is_needed:
        return _beside(name, texts[-1], page, 1, forced=True)
    return beside


def _harm(setting: Setting | None) -> float:
    return np.inf if setting is None else setting.label.harm


def _on_two_lines(text: str) -> list[str]:
    """Broken at the space nearest to its middle, if it is long."""
    spaces = [at for at in range(_SHORTEST_LINE, len(text) - _SHORTEST_LINE) if text[at] == " "]
    if len(text) < _LONG or not spaces or "\n" in text:
        return []
    at = min(spaces, key=lambda at: abs(2 * at + 1 - len(text)))
    return [f"{text[:at]}\n{text[at + 1 :]}"]


def _half(name: Name, text: str, page: Page) -> complex:
    height = name.size * (0.76 + LINE_SPACING * text.count("\n"))
    return complex(page.measure(text, name.size, name.bold), height) / 2


def _inside(name: Name, text: str, page: Page, least: float) -> Setting | None:
    """At no less than this share of its size."""
    smallest = min(name.size, max(least * name.size, _SMALLEST_INSIDE))
    if not name.colour_inside or page.radii[name.spot] < smallest / 3:
        return None
    half = _half(name, text, page)
    for size in np.linspace(name.size, smallest, 5):
        if label := page.inside(name.spot, half * size / name.size):
            return Setting(text, size, "inside", label)
    return None


def _beside(
    name: Name, text: str, page: Page, marks: float, *, forced: bool = False
) -> Setting | None:
    allowed = name.allowance
    label = page.beside(
        name.spot, _half(name, text, page), allowed.leader * marks**0.7, forced=forced
    )
    if label is None or label.hidden > allowed.hidden or label.harm > allowed.harm:
        return None
    return Setting(text, name.size, "beside", label)


def _across(name: Name, page: Page) -> Setting | None:
    if not (name.bold and name.colour_inside):
        return None
    size = min(name.size, _ON_A_PLATE)
    half = _half(name, name.text, page) * size / name.size
    label = page.across(name.spot, half, _ACROSS[name.is_needed])
    return label and Setting(name.text, size, "across", label)
