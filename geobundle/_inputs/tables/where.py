"""Picking rows by the values in their columns."""

import dataclasses
import re
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from geobundle._base.errors import InputError
from geobundle._base.wording import listed, shown
from geobundle._inputs.columns import named_column
from geobundle._inputs.tables.ids import id_texts, loose_key, spell
from geobundle._model.table import Table


class Condition(NamedTuple):
    column: Any
    values: list[Any]
    keeps: bool


class _Rows(Table):
    """Rows that came from another table, and are named in messages as they stand there."""

    parent: Table
    rows: np.ndarray

    def where(self, row: int | np.integer) -> str:
        return self.parent.where(self.rows[row])


def derived(table: Table, frame: pd.DataFrame, rows: np.ndarray) -> Table:
    """``frame``, whose rows stand for these ``rows`` of the table."""
    fields = {field.name: getattr(table, field.name) for field in dataclasses.fields(Table)}
    part = _Rows(**fields | {"frame": frame})
    part.parent, part.rows = table, rows
    return part


def conditions(where: Any) -> list[Condition]:
    """From a mapping, or from texts such as "year=2020" and "origin!=World"."""
    if where is None:
        return []
    if isinstance(where, Mapping):
        return [
            Condition(column, list(value) if pd.api.types.is_list_like(value) else [value], True)
            for column, value in where.items()
        ]
    found: dict[tuple[str, bool], list[str]] = {}
    for text in where if isinstance(where, list | tuple) else [where]:
        parts = (
            re.fullmatch(r"([^<>=]+?)(!=|==?)(.*)", text, re.S) if isinstance(text, str) else None
        )
        if parts is None:
            raise InputError(
                "where must be COLUMN=VALUE, COLUMN!=VALUE or a mapping such as {'year': 2020}, "
                f"not {shown(text)}"
            )
        found.setdefault((parts[1].strip(), parts[2] != "!="), []).append(parts[3])
    return [Condition(column, values, keeps) for (column, keeps), values in found.items()]


def pick_rows(table: Table, wanted: list[Condition]) -> Table:
    if not wanted:
        return table
    kept = np.ones(len(table.frame), dtype=bool)
    for column, values, keeps in wanted:
        label = named_column(table, column, "where")
        codes, texts = pd.factorize(id_texts(table.column(label)))
        kept &= _among(texts, values, f"column {shown(label)} of {table.name}")[codes] == keeps
    asked = " and ".join(
        f"{column} is {'' if keeps else 'not '}{listed(values)}" for column, values, keeps in wanted
    )
    if not kept.any():
        raise InputError(f"where: {table.name} has no row in which {asked}")
    table.notes.append(f"{kept.sum():,} of {len(kept):,} rows were read: those in which {asked}")
    frame = table.frame[kept]
    if table.is_file and frame.index.names == [None]:
        frame = frame.reset_index(drop=True)
    return derived(table, frame, np.flatnonzero(kept))


def _among(texts: np.ndarray, values: Iterable[Any], column: str) -> np.ndarray:
    """Which texts are among the values. A value that no row has is a slip, so it is an error."""
    keys = np.array([_key(text) for text in texts], dtype=object)
    found = np.zeros(len(texts), dtype=bool)
    for value in values:
        whole = "" if value is None else spell(value)
        for part in [whole] if (keys == _key(whole)).any() else whole.split(","):
            hits = texts == part if (texts == part).any() else keys == _key(part)
            if not hits.any():
                raise InputError(
                    f"where: {column} has no value {shown(part)}; "
                    f"it has {listed(sorted(texts), 20)}"
                )
            found |= hits
    return found


def _key(text: str) -> str:
    return loose_key(text.removesuffix(" 00:00:00"))
