"""Which names a view should carry, in what type, and how much each may hide."""

from typing import NamedTuple

import numpy as np

from geobundle._outputs.design.contents import Labels
from geobundle._outputs.design.frame import holds
from geobundle._outputs.design.sizes import BOLD_FROM, FAINT_UNDER, label_sizes
from geobundle._outputs.design.stand_ins import stand_in_texts
from geobundle._outputs.design.symbols import readable_on
from geobundle._outputs.print.placing import Page
from geobundle._outputs.print.view import View

COVER = 0.07  # of the map, which labels that were not asked for may take
FOREMOST = 12  # the busiest nodes, which are named before values are written
MOST_STAND_INS = 24

_ALWAYS = 3  # the busiest nodes, which are named whatever they hide
_LEADING, _BUSY = 0.3, 0.1  # of the busiest node's traffic
_FEW, _MANY = 60, 100  # nodes in view
_WEDGE = 0.17  # a smaller one leaves room for a name in the symbol
_LETTER = 0.38  # the area that one takes, in squares of its size
_SMALLEST = 5.6  # points, on a small map


class Allowance(NamedTuple):
    leader: float  # the longest, in points
    hidden: float  # the share of its box that may be ink
    harm: float


ANYWHERE = Allowance(44, np.inf, np.inf)
_ON_A_SPARSE_MAP = Allowance(44, 0.35, 420)
_BUSY_NODE = Allowance(24, 0.25, 190)
_QUIET_NODE = Allowance(11, 0.12, 70)
_NAMED_IN_A_CLOSE_UP = Allowance(0, 0.08, 40)


class Name(NamedTuple):
    spot: int  # on the page: the nodes, and then the stand-ins
    text: str
    size: float
    bold: bool
    colour: str
    colour_inside: str | None  # None where it may not stand in the symbol
    allowance: Allowance


def names_in_view(view: View, labels: Labels, page: Page) -> list[Name]:
    """Stand-ins first, and then the nodes from the busiest down, one for each place."""
    texts, theme, symbols = labels.texts, view.design.theme, view.design.symbols
    traffic, centres = view.sheet.places.traffic, page.centres[: len(texts)]
    wanted = (centres.real > 0) & (centres.real < page.size.real)
    wanted &= (centres.imag > 0) & (centres.imag < page.size.imag)
    wanted &= (traffic > 0) & np.array([bool(text) for text in texts], dtype=bool)
    order = np.flatnonzero(wanted)[np.argsort(-traffic[wanted], kind="stable")]
    order = order[np.sort(np.unique(centres[order], return_index=True)[1])]

    # Many long names are set smaller, so that they do not outweigh the flows.
    ranks = label_sizes(traffic)
    needed = sum(_LETTER * ranks[node] ** 2 * len(texts[node]) for node in order[:80])
    fitting = np.sqrt(COVER / 2 * page.size.real * page.size.imag / (needed or 1))
    sizes = np.maximum(ranks * np.clip(fitting, 0.8, 1), min(ranks.min(initial=9), FAINT_UNDER))
    sizes = np.maximum(sizes * view.marks**0.35, _SMALLEST)

    stand_ins = view.sight.stand_ins
    far_style = (max(8 * view.marks**0.35, _SMALLEST), False, theme.faint_text, None, ANYWHERE)
    far = enumerate(stand_in_texts(stand_ins, texts)[:MOST_STAND_INS], len(texts))
    names = [Name(spot, text, *far_style) for spot, text in far]
    enlarged = np.zeros(len(texts), dtype=bool)
    for inset in view.sheet.insets if view.sight.framed and labels.most is None else []:
        enlarged |= holds(inset.shows, view.sheet.places.centres) & (inset.scale > 1)
    for rank, node in enumerate(order):
        allowance = _BUSY_NODE if traffic[node] >= _BUSY * traffic.max() else _QUIET_NODE
        leading = rank < _ALWAYS and traffic[node] >= _LEADING * traffic.max()
        if enlarged[node]:
            allowance = _QUIET_NODE if leading else _NAMED_IN_A_CLOSE_UP
        elif (
            leading
            or labels.most is not None
            or len(order) <= (_ALWAYS if view.caption else FOREMOST)
        ):
            allowance = ANYWHERE
        elif view.marks == 1 and not view.caption:
            limits = zip(_ON_A_SPARSE_MAP, allowance, strict=True)
            allowance = Allowance(*(np.interp(len(order), (_FEW, _MANY), pair) for pair in limits))
        colour = theme.text if ranks[node] >= FAINT_UNDER else theme.faint_text
        hides_mark = symbols.shares[node] > (_WEDGE if symbols.kind == "internal" else 0)
        inside = None if hides_mark else readable_on(symbols.fills[node])
        bold = bool(ranks[node] >= BOLD_FROM)
        names.append(Name(node, texts[node], sizes[node], bold, colour, inside, allowance))
    return names
