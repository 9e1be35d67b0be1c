"""Rows of a long table that hold a total, such as those to "World" or to a code for all states."""

import re

import numpy as np
import pandas as pd

from geobundle._inputs.evidence import ROUNDING, is_no_chance
from geobundle._inputs.formats.grid import says_total
from geobundle._inputs.place_names import total_names
from geobundle._inputs.publishers import irs
from geobundle._inputs.tables.ids import heaviest_first, id_texts
from geobundle._model.table import Table

_REMAINDER = re.compile(
    r"(all )?others?( (countries|places|areas|states))?|unknown|unspecified|various|stateless|"
    r"not (stated|specified|known)|rest of (the )?world|foreign( countr(y|ies))?|abroad",
    re.IGNORECASE,
)
_IDS_TRIED = 30


def find_totals(
    flows: Table,
    end_ids: np.ndarray,
    ends: np.ndarray,
    weights: np.ndarray | None,
    known: np.ndarray | None,
) -> np.ndarray:
    """Which ends are totals: unknown ids that say so, or whose rows sum the others.

    ``known`` are flows with a total at one end, going by the built-in places.
    """
    totals = np.zeros(ends.shape, dtype=bool)
    for side in (0, 1):
        unknown = ends[:, side] < 0
        if unknown.any():
            ids = end_ids[:, side]
            names = pd.unique(ids[unknown])
            found = {*names[total_names(names)], *filter(says_total, names)}
            found |= irs.sums_of_counties(flows.labels, list(names))
            if known is not None:
                found |= set(ids[unknown & known]) - set(ids[unknown & ~known])
            found |= _described_as_totals(flows, ids, unknown)
            if weights is not None:
                found |= _sums(ids, ends[:, side], ends[:, 1 - side], np.nan_to_num(weights), found)
            found |= {name for name in names if _REMAINDER.fullmatch(name)}
            totals[unknown, side] = pd.Index(ids[unknown]).isin(found - {""})
    return totals


def _described_as_totals(flows: Table, ids: np.ndarray, unknown: np.ndarray) -> set[str]:
    """Those with a name such as "AL Total Migration" beside each of their rows."""
    found: set[str] = set()
    for label in flows.labels:
        column = flows.column(label)
        if column.dtype.kind in "biufmM":
            continue
        says = _say_total(column[unknown])
        if says.any() and not _say_total(column[~unknown].head(1000)).any():
            found |= set(ids[unknown][says]) - set(ids[unknown][~says])
    return found


def _say_total(column: pd.Series) -> np.ndarray:
    codes, texts = pd.factorize(id_texts(column))
    return np.array(
        ["total" in text.casefold() and says_total(text) for text in texts], dtype=bool
    )[codes]


def _sums(
    ids: np.ndarray, own: np.ndarray, other: np.ndarray, weights: np.ndarray, totals: set[str]
) -> set[str]:
    """The unknown ids whose flow with each node is the sum of that node's other flows."""
    kept = (other >= 0) & ~pd.Index(ids).isin(totals)
    ids, own, other, weights = ids[kept], own[kept], other[kept], weights[kept]
    found = set()
    counted = np.ones(len(ids), dtype=bool)
    tried = heaviest_first(ids[:, None], own[:, None] < 0, weights)[:_IDS_TRIED]
    for text in tried:
        its = ids == text
        stated = np.bincount(other, weights * its)
        for among in (own >= 0, counted & ~its):
            for parts in (among, among & (own != other)):
                parts = parts & (stated[other] != 0) & (weights != 0)
                summed, terms = np.bincount(other, weights * parts), np.bincount(other, parts)
                is_near = np.abs(summed - stated).sum() <= ROUNDING * np.abs(stated).sum()
                if is_near and is_no_chance(stated, summed, terms, len(tried)):
                    found.add(text)
        counted &= ~its | (text not in found)
    return found
