"""Eurostat's TSV: its dimensions share the first column, and its values carry flags."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from geobundle._base.errors import InputError
from geobundle._base.wording import counted, listed
from geobundle._model.table import Marks, Table, distinct

HEADING = re.compile(r"(\w+(?:,\w+)+)\\\w+")  # as in freq,partner,geo\TIME_PERIOD
AIRPORT_PAIR = r"^[A-Z]{2}_(?=\w{4}_)|_[A-Z]{2}_"  # what is round the codes in BE_EBBR_ES_LEMD
COUNTRY_CODES = {"UK": "GBR", "EL": "GRC"}
GROUPS = {"AFR", "AME", "ASI", "EUR", "OCE", "EEA", "TOT", "_T"}
_FLAGGED = re.compile(r"(:|-?[\d.]+(?:[eE][+-]?\d+)?) *([A-Za-z@|][A-Za-z@| ]*)")


def unpacked(table: Table) -> Table:
    """A column for each dimension, and values without flags. Any other table is left alone."""
    first, *periods = table.frame.columns
    if not (heading := HEADING.fullmatch(first)):
        return table
    dimensions = heading[1].split(",")
    keys = [(key or "").split(",") for key in table.frame[first]]
    for row, key in enumerate(keys):
        if len(key) != len(dimensions):
            raise InputError(f"{table.where(row)} must begin with a code for each of {heading[1]}")
    columns = dict(
        zip(dimensions, np.array(keys, object).reshape(-1, len(dimensions)).T, strict=True)
    )
    flags, flagged = set(), 0
    for period in periods:
        codes, texts = distinct(table.frame[period])
        matches = list(map(_FLAGGED.fullmatch, texts))
        bare = [match[1] if match else text for match, text in zip(matches, texts, strict=True)]
        columns[period] = np.array([*bare, None], object)[codes]
        flags |= {match[2] for match in matches if match}
        flagged += int(np.array([*map(bool, matches), False])[codes].sum())
    note = f"{table.name}: {counted(flagged, 'value')} had flags ({listed(sorted(flags))})"
    return replace(
        table,
        frame=pd.DataFrame(columns, dtype=object),
        marks=Marks(point=True, comma=False),
        notes=table.notes + [note] * bool(flags),
    )
