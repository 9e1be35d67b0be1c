"""Wide tables, with a column for each period, as one row for each pair and period."""

import calendar
import re
from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from geobundle._base.errors import InputError
from geobundle._base.names import name_key
from geobundle._base.wording import listed, shown
from geobundle._inputs.evidence import ROUNDING, Doubt, flag
from geobundle._inputs.formats.remarks import is_number
from geobundle._inputs.tables.ids import first_texts, spell
from geobundle._inputs.tables.weights import suppression_notes
from geobundle._inputs.tables.where import derived
from geobundle._model.numbers import compact, readings
from geobundle._model.suppression import is_withheld, read_cells, without_footnote
from geobundle._model.table import Table

_YEAR = r"(?:18|19|20)\d\d"
_MONTH = "|".join(f"{name[:3]}(?:{name[3:]})?" for name in calendar.month_name[1:])
_PERIOD = re.compile(
    rf"(?<![a-z])(?:(?:{_MONTH}|Q[1-4])(?:[-_ ]?{_YEAR})?)(?![a-z\d])|"
    rf"(?<!\d){_YEAR}(?:[-\u2013/_ ]{_YEAR}|-\d\d-\d\d|"
    r"[-\u2013/_ ]?(?:[QSH][1-4]|[MW]?\d\d))?(?!\d)",
    re.IGNORECASE,
)
_TEXTS_TRIED = 20
_NO_STEM = {"", "x", "y", "yr", "year", "fy"}

Family = dict[Hashable, str]
"""The columns of one measure, each with its period."""


def period_of(label: Any) -> tuple[str, str] | None:
    """What is measured and when: "flow_1990" is ("flow", "1990"), and "1990" is ("", "1990")."""
    text = re.sub(r" ?\[(?:YR)?\d{4}\]| 00:00:00", "", spell(label))
    text = re.sub(rf"({_YEAR})\W\1", r"\1", text)
    if (found := _PERIOD.search(text)) is None:
        return None
    stem = " ".join(filter(None, (part.strip(" _-.,()") for part in text.split(found[0]))))
    return ("" if name_key(stem) in _NO_STEM else stem), found[0]


def period_families(table: Table) -> dict[str, Family]:
    """The measures that have a column for each of two or more periods."""
    families: dict[str, Family] = {}
    for label in table.frame.columns:
        found = None if _comes_again(label, table) else period_of(label)
        if found and not _holds_words(table, label):
            families.setdefault(found[0], {})[label] = found[1]
    return {stem: family for stem, family in families.items() if len(set(family.values())) > 1}


def _holds_words(table: Table, label: Hashable) -> bool:
    """Rather than numbers with a slip among them."""
    texts = [without_footnote(text) for text in first_texts(table, label)[:_TEXTS_TRIED]]
    words = sum(not readings([text]) and not is_withheld(text) for text in texts)
    return words > sum(map(is_number, texts))


def _wholes(family: Family) -> dict[Hashable, list[Hashable]]:
    """The columns whose period holds several others, as a year does its quarters, with those."""
    spans = {label: span for label, period in family.items() if (span := _months(period))}
    inside = {
        label: [
            other
            for other, (a, b) in spans.items()
            if start <= a < b <= end and b - a < end - start
        ]
        for label, (start, end) in spans.items()
    }
    wholes = {label for label, parts in inside.items() if len({spans[part] for part in parts}) > 1}
    return {c: [part for part in inside[c] if part not in wholes] for c in inside if c in wholes}


def _is_sum(table: Table, whole: Hashable, parts: list[Hashable]) -> bool:
    stated, *terms = (np.nansum(read_cells(table, label)[0]) for label in (whole, *parts))
    return bool(np.isclose(stated, sum(terms), rtol=ROUNDING))


def _months(period: str) -> tuple[int, int] | None:
    """The first month of the period, and the first after it."""
    years = [12 * int(year) for year in re.findall(_YEAR, period)]
    years = years or [0]
    rest = re.sub(rf"{_YEAR}|[\W_]", "", period).upper()
    if not rest:
        return years[0], years[-1] + 12
    names = [name[:3].upper() for name in calendar.month_name]
    digits = re.sub(r"\D", "", rest)[:2]
    number = names.index(rest[:3]) if rest[:3] in names else int(digits or 0)
    size = {"Q": 3, "S": 6, "H": 6}.get(rest[0], 1) if digits else 1
    if not 0 < number * size <= 12:
        return None
    return years[0] + (number - 1) * size, years[0] + number * size


def _comes_again(label: Hashable, table: Table) -> bool:
    """Whether this is a heading's second use, as when the years of a total go on for each sex."""
    again, labels = re.fullmatch(r"(.+)_[2-9]", str(label)), table.frame.columns
    return again is not None and again[1] in labels and f"{again[1]}_1" not in labels


def period_values(texts: list[str]) -> Any:
    """Years as numbers. Names such as those of months keep their order."""
    if all(text.isdecimal() for text in texts):
        return np.array(texts, dtype=np.int64)
    if all(text[0].isdecimal() for text in texts):
        return np.array(texts, dtype=object)
    return pd.Categorical(texts, categories=list(dict.fromkeys(texts)), ordered=True)


def lengthen(table: Table, family: Family, period: str, weight: str) -> Table:
    """One row for each of the family's cells that is not empty or zero."""
    others = table.frame.drop(columns=list(family))
    if wholes := _wholes(family):
        family = {label: text for label, text in family.items() if label not in wholes}
        note = f"left out of the series, as they span several of its periods: {listed(wholes)}"
        way_out = (
            f". They are not their sums; to map one, give {flag('weight', next(iter(wholes)))}"
        )
        are_sums = all(_is_sum(table, whole, parts) for whole, parts in wholes.items())
        table.notes.append(note if are_sums else Doubt(note + way_out))
    for name in {period, weight} & set(others.columns):
        raise InputError(
            f"{table.name} has a column for each period, and also one named {shown(name)}; "
            "rename that, or name one period's column as the weight"
        )
    cells = [read_cells(table, label) for label in family]
    values, marks = (np.stack(part) for part in zip(*cells, strict=True))
    columns, rows = np.nonzero((np.nan_to_num(values) != 0) | (marks != ""))
    if not len(rows):
        raise InputError(f"{table.name} has no flows: {listed(family)} are all empty or zero")
    frame = others.iloc[rows].reset_index(drop=others.index.names == [None])
    frame[period] = period_values(list(family.values()))[columns]
    frame[weight] = compact(values[columns, rows])
    first, *_, last = family
    table.notes.append(
        f"the columns {shown(first)} to {shown(last)} were read as {len(family)} periods: "
        f"{len(rows):,} of their {values.size:,} cells hold a flow"
    )
    if f"{first}_2" in others.columns:
        table.notes.append(f"the periods come again from {shown(f'{first}_2')} on, unread")
    table.notes += suppression_notes(marks)
    return derived(table, frame, rows)
