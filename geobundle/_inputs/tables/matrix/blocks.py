"""Parting a sheet into headings, row labels and cells."""

import dataclasses
import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from geobundle._inputs.columns import leaning
from geobundle._inputs.formats.grid import Grid
from geobundle._inputs.tables.ids import id_texts, loose_key
from geobundle._inputs.tables.matrix.headings import is_measure
from geobundle._inputs.tables.periods import period_of
from geobundle._model.numbers import readings
from geobundle._model.suppression import is_withheld, without_footnote
from geobundle._model.table import Table

# A letter such as x may be a suppression mark, but it may as well be the name of a place.
_EMPTY, _NUMBER, _MARK, _LETTER, _MARGIN_OF_ERROR, _TEXT = range(6)
_PLUS_OR_MINUS = re.compile(r"\(?(±|\+/-) ?\d[\d.,]*\)?")
_TYPESETTING = re.compile(
    r"(?:(?<=[^\W\d])|(?<=\))) *(?:(?:\. ?){3,}|…+\.*)$|"  # dots that lead to the numbers
    r"\xad\s*|(?<=\w-)\n"  # a heading broken over two lines
)
_ROWS_TRIED = 200


class Block(NamedTuple):
    heads: np.ndarray  # (levels, columns) text
    body: Table  # its columns are numbered from 0
    is_label: np.ndarray  # of each column: whether it holds words, not numbers
    remarks: tuple[str, ...] = ()  # the lines above, among and below the rows
    captions: tuple[np.ndarray, ...] = ()  # for each row, the last such line, and the last corner

    @property
    def footnotes(self) -> frozenset[str]:
        """The digits that notes begin with."""
        return frozenset(text[0] for text in self.remarks if text[0].isdecimal())


def frame_block(table: Table) -> Block:
    """Of a frame, with its index as the first columns."""
    frame = pd.DataFrame(table.frame)
    names = ["" if name is None else name for name in frame.index.names]
    columns = [pd.Series(frame.index.get_level_values(level)) for level in range(len(names))]
    is_counter = frame.index.equals(pd.RangeIndex(len(frame))) and names == [""]
    if is_counter and not (0 in frame.columns and len(frame) <= frame.shape[1]):
        names, columns = [], []
    heads = [id_texts(pd.Index([*names, *frame.columns], dtype=object, tupleize_cols=False))]
    if frame.columns.name is not None:
        heads.insert(0, np.full(len(heads[0]), "", dtype=object))
        heads[0][len(names) : len(names) + 1] = str(frame.columns.name)
    columns += [column for _, column in frame.items()]
    body = pd.DataFrame({j: column.array for j, column in enumerate(columns)}, index=frame.index)
    is_label = [
        column.dtype.kind not in "iuf" and _is_wordy(_kinds(id_texts(column.head(_ROWS_TRIED))))
        for column in columns
    ]
    return Block(np.array(heads), dataclasses.replace(table, frame=body), np.array(is_label))


def grid_blocks(grid: Grid) -> list[Block]:
    """One block for each set of headings. Where the same headings come again, it goes on."""
    cells = _plain(np.array(grid.cells, dtype=object))
    cells = cells[:, np.argmax((cells != "").any(axis=0)) :]  # without an empty left margin
    kinds = _kinds(cells)
    kinds[_settings(cells, kinds) | _banners(cells, kinds), 1:] = _EMPTY
    numbers, words = ((kinds[:, 1:] == kind).sum(axis=1) for kind in (_NUMBER, _TEXT))
    likely = (numbers > 0) & (2 * numbers >= words)
    if not likely.any():
        return []
    is_label = np.array([_is_wordy(column) for column in kinds[likely].T])
    inner = ~is_label & (np.arange(len(is_label)) > 0)
    is_head = _heading_rows(cells, kinds, inner)
    has_cells = (kinds[:, inner] != _EMPTY).any(axis=1)
    has_cells[:-1] |= _heads_sub_rows(kinds) & has_cells[1:] & ~is_head[1:]
    remarks = np.array([" ".join(filter(None, row)) for row in cells[~has_cells]], dtype=object)
    captions = (
        np.append("", remarks)[np.cumsum(~has_cells)],
        np.append("", cells[is_head, 0])[np.cumsum(is_head)],
    )

    found: dict[tuple[str, ...], tuple[np.ndarray, list[int]]] = {}
    for head, body in _stretches(is_head, has_cells & ~is_head):
        key = tuple(cells[head[is_head[head]]][-2:, inner].ravel())
        found.setdefault(key, (_with_corner(cells[head], cells[body]), []))[1].extend(body)
    blocks = []
    for heads, rows in found.values():
        frame, lines = pd.DataFrame(cells[rows], dtype=object), np.array(grid.lines)[rows]
        table = Table(frame, grid.name, True, lines, grid.line_word, marks=grid.marks)
        own = tuple(texts[rows] for texts in captions)
        blocks.append(Block(heads, table, is_label, tuple(filter(None, remarks)), own))
    return blocks


def _plain(cells: np.ndarray) -> np.ndarray:
    codes, texts = pd.factorize(cells.ravel())
    plain = [_TYPESETTING.sub("", text) for text in texts]
    return np.array(plain, dtype=object)[codes].reshape(cells.shape)


def _settings(cells: np.ndarray, kinds: np.ndarray) -> np.ndarray:
    """Lines such as "Year:", "2011" above the table."""
    is_pair = (kinds != _EMPTY).sum(axis=1) == 2
    found = is_pair & np.array([text.endswith(":") for text in cells[:, 0]])
    return found & ~np.logical_or.accumulate(~found & (kinds[:, 1:] == _NUMBER).any(axis=1))


def _banners(cells: np.ndarray, kinds: np.ndarray) -> np.ndarray:
    """Rows with nothing but a period or a measure, over the cells that it holds for."""
    found = ((kinds != _EMPTY).sum(axis=1) == 1) & (cells[:, 0] == "") & (cells.shape[1] > 2)
    texts = [max(row) for row in cells[found]]
    found[found] = [not leaning(t) and bool(period_of(t) or is_measure(t)) for t in texts]
    return found


def _heads_sub_rows(kinds: np.ndarray) -> np.ndarray:
    """Rows that end in a label under which the next row begins. Their cells may all be empty."""
    is_filled = kinds != _EMPTY
    first, last = is_filled.argmax(axis=1), kinds.shape[1] - 1 - is_filled[:, ::-1].argmax(axis=1)
    return (first < last)[:-1] & (last[:-1] == first[1:])


def _kinds(cells: np.ndarray) -> np.ndarray:
    codes, texts = pd.factorize(cells.ravel())
    kinds = [_NUMBER if text.replace(".", "", 1).isdecimal() else _kind(text) for text in texts]
    return np.array(kinds, dtype=np.int8)[codes].reshape(cells.shape)


def _kind(text: str) -> int:
    if not text:
        return _EMPTY
    found = readings([without_footnote(text)])
    if any(np.isfinite(values[0]) for values in found.values()):
        return _NUMBER
    if not found and not is_withheld(text):
        return _MARGIN_OF_ERROR if _PLUS_OR_MINUS.fullmatch(text) else _TEXT
    return _LETTER if text.isalpha() and not found else _MARK


def _is_wordy(kinds: np.ndarray) -> bool:
    counts = np.bincount(kinds, minlength=_TEXT + 1)
    return bool(counts[_TEXT] + counts[_MARGIN_OF_ERROR] > counts[_NUMBER] + counts[_MARK])


def _heading_rows(cells: np.ndarray, kinds: np.ndarray, inner: np.ndarray) -> np.ndarray:
    """Rows with words above the numbers, and a row of ids that are numbers themselves."""
    numbers = (kinds[:, inner] == _NUMBER).sum(axis=1)
    words, letters = ((kinds[:, inner] == kind).sum(axis=1) for kind in (_TEXT, _LETTER))
    is_head = words + letters > numbers
    for row in np.flatnonzero(is_head):
        if inner.sum() > 2 and not words[row] and len(set(cells[row, inner]) - {""}) == 1:
            is_head[row] = cells[row, 0] == ""  # else a row with nothing but an x
            continue
        above = cells[:row][is_head[:row]][:, inner]
        if cells[row, 0] and above.size and (not words[row] or cells[row, 0] in above):
            is_head[row] = (cells[:row] == cells[row]).all(axis=1).any()
    for first in np.flatnonzero(~is_head & (numbers > 0)):
        if cells[first, 0] or not all(map(period_of, filter(None, cells[first, inner]))):
            break
        is_head[first] = True
    else:
        return is_head
    ids = [loose_key(text) for text in cells[first, inner] if text]
    if cells[first, 0]:
        names_rows = ids[:3] == [loose_key(text) for text in cells[first + 1 : first + 4, 0]]
    else:
        names_rows = set(ids) <= {loose_key(text) for text in cells[first + 1 :, :3].ravel()}
    filled_above = (kinds[:first, inner] != _EMPTY).sum(axis=1).max(initial=0)
    if filled_above < min(2, inner.sum()) or (names_rows and len(set(ids)) == len(ids) > 2):
        is_head |= (cells == cells[first]).all(axis=1)
    return is_head


def _stretches(is_head: np.ndarray, is_body: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Runs of rows from a heading down to the first cells, each with the rows of cells below."""
    rows = np.flatnonzero(is_head | is_body)
    starts = rows[is_head[rows] & ~np.append(False, is_head[rows][:-1])]
    for start, end in pairwise([*starts, len(is_head)]):
        if len(body := start + np.flatnonzero(is_body[start:end])):
            yield np.arange(start, body[0]), body


def _with_corner(heads: np.ndarray, body: np.ndarray) -> np.ndarray:
    """R writes a matrix without its corner cell."""
    if heads[0, 0] and not heads[:, -1].any() and body[:, -1].any() and heads[0, 0] in body[:, 0]:
        return np.roll(heads, 1, axis=1)
    return heads
