"""Matrices in which a place has several rows: for years, groups, or estimates and errors."""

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
    beside = [id_texts(frame[j]) for j in frame.columns[side + 1 : side + 1 + _BESIDE]]
    beside = [texts for j, texts in enumerate(beside, side + 1) if _says_what(block, j, texts)]
    for texts in beside:
        # A merged cell has its text in its first row only.
        is_merged = (places == "") & (texts != "")
        places = np.where(is_merged, filled_down(places), places)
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


def _says_what(block: Block, column: int, texts: np.ndarray) -> bool:
    """Words or periods that come again for each place."""
    kinds = set(texts) - {""}
    is_repeated = 1 < len(kinds) < (texts != "").sum()
    return is_repeated and bool(block.is_label[column] or all(map(period_of, kinds)))
