"""Matrices in which a place has several rows: for years, groups, or estimates and errors."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from geobundle._inputs.tables.ids import IsNode, filled_down, id_texts
from geobundle._inputs.tables.matrix.blocks import Block
from geobundle._inputs.tables.matrix.headings import is_error, is_no_value, is_statistic
from geobundle._inputs.tables.periods import period_of
from geobundle._inputs.tables.where import derived

_BESIDE = 2  # columns after the places that may say what each row holds


def value_rows(
    block: Block, side: int, level: int, is_node: IsNode
) -> tuple[Block, np.ndarray, list[str]]:
    """The block without its rows of errors or shares, each row's place, and what was left out."""
    frame = block.body.frame
    places = id_texts(frame[side])
    if nested := _periods_under_places(block, places, level):
        return nested
    beside = list(_sub_labels(block, side))
    for texts in beside:
        # A merged cell has its text in its first row only, and ends where those beside it recur.
        filled = filled_down(places)
        is_new = ~pd.DataFrame({"run": np.cumsum(places != ""), "text": texts}).duplicated()
        places = np.where((texts != "") & is_new, filled, places)
    across = set(block.heads[level])
    others = [t for t in set(places) if is_error(t) or (is_statistic(t) and t not in across)]
    is_other = pd.Index(places).isin([t for t in others if not is_node(np.array([t], object))[0]])
    left_out = list(places[is_other])
    for texts in (*beside, *block.captions):
        says = pd.Index(texts).isin(list(filter(is_no_value, set(texts))))
        if says.any() and set(places[says]) <= set(places[~says]):
            is_other |= says
            left_out += list(texts[says])
    if not is_other.any() or is_other.all():
        return block, places, []
    kept = np.flatnonzero(~is_other)
    body = derived(block.body, frame.iloc[kept], kept)
    captions = tuple(texts[kept] for texts in block.captions)
    return block._replace(body=body, captions=captions), places[kept], left_out


def _periods_under_places(
    block: Block, labels: np.ndarray, level: int
) -> tuple[Block, np.ndarray, list[str]] | None:
    """As `value_rows`, where each place has a line of its own over a row for each period."""
    periods = {t for t in set(labels) - set(block.heads[level]) if (p := period_of(t)) and not p[0]}
    is_period = pd.Index(labels).isin(periods)
    if is_period.sum() <= len(periods) or len(periods) < 2:
        return None
    if is_period.all():  # the places' lines have no cells
        places = block.captions[0] if block.captions else labels
    else:
        places = filled_down(np.where(is_period, "", labels))
    kept = np.flatnonzero(is_period)
    if not places[kept].all() or len(set(zip(places[kept], labels[kept], strict=True))) < len(kept):
        return None
    body = derived(block.body, block.body.frame.iloc[kept], kept)
    return block._replace(body=body, captions=(labels[kept],)), places[kept], []


def _sub_labels(block: Block, side: int) -> Iterator[np.ndarray]:
    """The columns between places and cells whose words or periods come again for each place."""
    for j in block.body.frame.columns[side + 1 : side + 1 + _BESIDE]:
        texts = id_texts(block.body.frame[j])
        kinds = set(texts) - {""}
        if not block.is_label[j] and not all(map(period_of, kinds)):
            break
        if 1 < len(kinds) < (texts != "").sum():
            yield texts
