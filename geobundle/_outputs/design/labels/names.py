"""Which names a view should carry, in what type, and how much each may hide."""

from typing import NamedTuple

import numpy as np

from geobundle._outputs.design.contents import Labels, is_of_routes
from geobundle._outputs.design.frame import holds
from geobundle._outputs.design.labels.placing import Page
from geobundle._outputs.design.phrases import Wording
from geobundle._outputs.design.sight import Sight
from geobundle._outputs.design.sizes import ALWAYS_NAMED, BOLD_FROM, FAINT_UNDER, label_sizes
from geobundle._outputs.design.stand_ins import StandIn
from geobundle._outputs.design.symbols import readable_on

COVER = 0.07  # of the map, which labels that were not asked for may take
MOST_STAND_INS = 24

_NEVER_FAINT = 20  # the busiest places in view
_FAINT = 0.1  # of the traffic of the last place that is always named
_BUSY = 0.3  # likewise: a name is worth hiding some lanes for
_FEW = 80  # nodes in view
_WEDGE = 0.17  # a smaller one leaves room for a name in the symbol
_LETTER = 0.38  # the area that one takes, in squares of its size
_SMALLEST, _STAND_IN_SIZE = 5.6, 8.0  # points
_STAND_IN_LETTERS = 22


class Allowance(NamedTuple):
    leader: float  # the longest, in points
    hidden: float  # the share of its box that may be ink
    harm: float


ANYWHERE = Allowance(60, np.inf, np.inf)
_PROMINENT = Allowance(60, 0.5, np.inf)
_ON_A_SPARSE_MAP = Allowance(44, 0.35, 420)
_BUSY_NODE = Allowance(33, 0.35, 300)
_QUIET_NODE = Allowance(11, 0.15, 80)


class Name(NamedTuple):
    spot: int  # on the page: the nodes, and then the stand-ins
    text: str
    size: float
    bold: bool
    colour: str
    colour_inside: str | None  # None where it may not stand in the symbol
    allowance: Allowance

    @property
    def is_needed(self) -> bool:
        return self.allowance == ANYWHERE


def names_in_view(sight: Sight, labels: Labels, page: Page) -> list[Name]:
    """Stand-ins first, and then the nodes from the busiest down, but for the faint ones."""
    texts, theme, symbols = labels.texts, sight.design.theme, sight.design.symbols
    traffic, zoom = sight.sheet.places.traffic, sight.marks**0.35
    allowances = _allowances(sight, labels)

    # Many long names are set smaller, so that they do not outweigh the flows.
    ranks = label_sizes(traffic)
    needed = sum(_LETTER * ranks[node] ** 2 * len(texts[node]) for node in [*allowances][:80])
    fitting = np.sqrt(COVER / 2 * page.size.real * page.size.imag / (needed or 1))
    sizes = np.maximum(ranks * np.clip(fitting, 0.8, 1), min(ranks.min(initial=9), FAINT_UNDER))
    sizes = np.maximum(sizes * zoom, _SMALLEST)

    far_style = (max(_STAND_IN_SIZE * zoom, _SMALLEST), False, theme.faint_text, None, ANYWHERE)
    far = stand_in_texts(sight.stand_ins, texts, sight.design.wording)[:MOST_STAND_INS]
    names = [Name(spot, text, *far_style) for spot, text in enumerate(far, len(texts))]
    for node, allowance in allowances.items():
        colour = theme.text if ranks[node] >= FAINT_UNDER else theme.faint_text
        hides_mark = symbols.shares[node] > (_WEDGE if symbols.kind == "internal" else 0)
        is_bar = is_of_routes(sight.design.flow_map)  # a stop's mark is too thin for a name
        inside = None if hides_mark or is_bar else readable_on(symbols.fills[node])
        bold = bool(ranks[node] >= BOLD_FROM)
        names.append(Name(node, texts[node], sizes[node], bold, colour, inside, allowance))
    return names


def _allowances(sight: Sight, labels: Labels) -> dict[int, Allowance]:
    """The nodes to name, one for each place and the busiest first."""
    places, lanes = sight.sheet.places, sight.sheet.lanes
    traffic = places.traffic
    has_text = np.array([bool(text) for text in labels.texts], dtype=bool)
    order = np.flatnonzero(holds(sight.paper.corners, places.centres) & (traffic > 0) & has_text)
    order = order[np.argsort(-traffic[order], kind="stable")]
    order = order[np.sort(np.unique(places.centres[order], axis=0, return_index=True)[1])]
    if labels.most is not None or not len(order):
        return dict.fromkeys(order[: labels.most].tolist(), ANYWHERE)

    # A place stands out by its symbol, or by its lanes: not all of its flows may be drawn.
    drawn = np.bincount(lanes.ends.ravel() + 1, lanes.weights.repeat(2), len(traffic) + 1)[1:]
    is_reduced = sight.inset is not None and sight.inset.scale < 1
    count = ALWAYS_NAMED // 3 if is_reduced else ALWAYS_NAMED
    by_lanes = order[np.argsort(-drawn[order], kind="stable")][:count]
    foremost = {*order[:count], *by_lanes[drawn[by_lanes] > 0]}
    enlarged = np.zeros(len(traffic), dtype=bool)
    for inset in sight.insets:
        enlarged |= holds(inset.shows, places.centres) & (inset.scale > 1)
    shares, allowances = traffic / traffic[order[:count][-1]], {}
    for rank, node in enumerate(order.tolist()):
        allowance = _BUSY_NODE if shares[node] >= _BUSY else _QUIET_NODE
        if enlarged[node]:  # it is named in the close-up
            if rank < count // 3:
                allowances[node] = _QUIET_NODE
        elif node in foremost:
            allowances[node] = ANYWHERE
        elif labels.are_codes and len(order) > _NEVER_FAINT and shares[node] < 1:
            continue  # a bare code is worth the room only at the busiest places
        elif rank < _NEVER_FAINT or shares[node] >= _FAINT:
            if sight.marks == 1 and not is_reduced:
                if rank < _NEVER_FAINT and shares[node] >= _BUSY:
                    allowance = _PROMINENT
                elif len(order) <= _FEW:
                    allowance = _ON_A_SPARSE_MAP
            allowances[node] = allowance
    return allowances


def stand_in_texts(stand_ins: list[StandIn], labels: list[str], wording: Wording) -> list[str]:
    """Such as "← Hawaii", or "↑ ANC, FAI, JNU +2". A place's list is spelled out only once."""
    texts, named = [], set()
    for stand_in in stand_ins:
        names = [labels[node] for node in stand_in.nodes if labels[node]]
        fitting = int((np.cumsum([len(name) + 2 for name in names]) <= _STAND_IN_LETTERS).sum())
        names = names[: 1 if stand_in.nodes[0] in named else np.clip(fitting, 1, 3)]
        named.update(stand_in.nodes[:3])
        text, more = ", ".join(names), len(stand_in.nodes) - len(names)
        if more:
            text = wording.say("and_more" if names else "beyond", name=text, count=more)
        texts.append(f"{text} →" if stand_in.arrow == "→" else f"{stand_in.arrow} {text}")
    return texts
