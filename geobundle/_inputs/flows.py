"""A table of flows in any published form, as one with a row for each flow."""

from collections.abc import Hashable, Mapping
from typing import Any, NamedTuple

import numpy as np

from geobundle._base.errors import InputError
from geobundle._base.limits import TooMany
from geobundle._base.names import matching_labels, name_key
from geobundle._base.wording import listed, shown
from geobundle._inputs import columns
from geobundle._inputs.columns import SIDES, WEIGHT_NAMES, option
from geobundle._inputs.formats.remarks import words_over_numbers
from geobundle._inputs.formats.sources import open_grid
from geobundle._inputs.hints import hints_of, take_back_guesses
from geobundle._inputs.nodes.layer import open_rows
from geobundle._inputs.nodes.made import are_places
from geobundle._inputs.tables import end_forms
from geobundle._inputs.tables.ids import IsNode, aliased, first_texts, no_nodes, spell
from geobundle._inputs.tables.matrix.blocks import frame_block, grid_blocks
from geobundle._inputs.tables.matrix.detection import is_long_list, is_matrix
from geobundle._inputs.tables.matrix.flows import LeftOut, matrix_flows
from geobundle._inputs.tables.matrix.layout import by_names, lay_out
from geobundle._inputs.tables.merged import fill_runs
from geobundle._inputs.tables.periods import lengthen, period_families
from geobundle._inputs.tables.where import Condition, conditions, pick_rows
from geobundle._model.numbers import readings
from geobundle._model.table import Table

ROW_SIDES = ("origins", "destinations")
_PERIOD_NAMES = ("period", "year", "quarter", "month", "time", "date")


class FlowsFile(NamedTuple):
    """A source of flows, and how to read it."""

    source: Any
    rows: str | None = None
    where: Any = None
    encoding: str | None = None
    header: bool | None = None
    decimal: str | None = None
    places: tuple[Any, Any] = (None, None)  # the end that every flow has
    aliases: Any = None


class Parts(NamedTuple):
    """The columns that play a part, as far as they are known."""

    origin: Any = None
    destination: Any = None
    weight: Any = None
    by: Any = None


def open_flows(
    asked: FlowsFile,
    layer: str | None,
    parts: Parts,
    is_node: IsNode | None,
    *,
    tidies: bool = False,
    signed: bool = False,
) -> tuple[Table, Parts, LeftOut | None]:
    """With ``tidies``, columns for periods are lengthened even if they may be no weights."""
    if asked.rows is not None and (not isinstance(asked.rows, str) or asked.rows not in ROW_SIDES):
        raise InputError(f"rows must be 'origins' or 'destinations', not {asked.rows!r}")
    if not any(asked.decimal == mark for mark in (None, ".", ",")):
        raise InputError(f"decimal must be '.' or ',', not {asked.decimal!r}")
    wanted, by = conditions(asked.where), parts.by
    asked = asked._replace(aliases=_aliases(asked.aliases))
    table, parts, left_out = _long_table(asked, layer, parts, is_node, signed)
    table.decimal, table.aliases = asked.decimal or table.decimal, table.aliases | asked.aliases
    if table.is_text and len(ends := _plain_ends(table, parts)) == 2:
        fill_runs(table, ends, wanted)
    table, parts = _with_a_column_for_each_end(table, parts, asked, is_node)
    table, parts = _with_periods(table, parts, wanted, tidies)
    table = pick_rows(table, wanted)
    if by is None and parts.by is not None and table.column(parts.by).nunique() < 2:
        parts = parts._replace(by=None)  # one period makes no series
    return table, parts, left_out


def _aliases(given: Any) -> dict[str, str]:
    """From a mapping, or from texts such as "S19=TWN"."""
    if given is None or isinstance(given, Mapping):
        return {spell(alias): spell(name) for alias, name in (given or {}).items()}
    pairs = [str(text).rpartition("=") for text in np.atleast_1d(given)]
    for alias, sign, name in pairs:
        if not (alias.strip() and name.strip()):
            raise InputError(f"an alias is ID=OTHER, as S19=TWN, not {shown(alias + sign + name)}")
    return {alias.strip(): name.strip() for alias, _, name in pairs}


def _with_a_column_for_each_end(
    table: Table, parts: Parts, asked: FlowsFile, is_node: IsNode | None
) -> tuple[Table, Parts]:
    found: Any = None
    if any(place is not None for place in asked.places):
        found = end_forms.with_implied_end(table, parts[:2], asked.places, is_node or are_places)
    elif not _ends_are_nodes(table, parts, is_node):
        found = end_forms.split_positions(table, ends := _plain_ends(table, parts))
        if len(ends) == 2 and ends[0] == ends[1]:
            found = end_forms.split_pairs(table, ends[0])
        elif parts[:2] == (None, None) and not (
            found or end_forms.has_ends(table) or columns.twins(table)
        ):
            found = end_forms.split_pairs(table, None)
    if found is not None:
        parts = parts._replace(origin=found[0], destination=found[1])
    named = [
        columns.named_columns(table, n, "") for n in parts[:2] if columns.has_columns(table, n)
    ]
    sides = named if len(named) == 2 else [[label] for label in _plain_ends(table, parts)]
    table, weight = end_forms.both_ways(table, sides if len(sides) == 2 else [], parts.weight)
    return table, parts._replace(weight=weight)


def _long_table(
    asked: FlowsFile, layer: str | None, parts: Parts, is_node: IsNode | None, signed: bool
) -> tuple[Table, Parts, LeftOut | None]:
    ends = (*parts[:2], *asked.places)
    may_be_matrix = all(end is None for end in ends) and asked.header is not False
    weight = (
        parts.weight if isinstance(parts.weight, str) and parts.weight not in SIDES else "weight"
    )
    try:
        table = open_rows(
            asked.source, "flows", layer, *parts[:3], encoding=asked.encoding, header=asked.header
        )
    except TooMany:
        raise
    except InputError:
        # Its headings may be beyond a reader of plain tables.
        if not may_be_matrix or not (matrix := _matrix(asked, layer, None, weight, is_node)):
            raise
    else:
        take_back_guesses(table, is_node, signed=signed)
        if hints := hints_of(table, Parts._fields):
            return *_as_hinted(table, parts, hints), None
        may_be_matrix = may_be_matrix and not _ends_are_nodes(table, parts, is_node)
        matrix = _matrix(asked, layer, table, weight, is_node) if may_be_matrix else None
    if matrix:
        table, left_out = matrix
        is_series = "period" in table.labels and parts.by is None
        return table, Parts(*SIDES, weight, "period" if is_series else parts.by), left_out
    if asked.rows == "destinations":
        raise InputError(
            f"rows='destinations' turns a matrix round, but {table.name} has a row for each flow; "
            f"name its columns with {option('origin')} and {option('destination')}"
        )
    if asked.header is None and table.is_text and (numbered := _headerless(table, parts, is_node)):
        table = open_rows(asked.source, "flows", layer, encoding=asked.encoding, header=False)
        parts = numbered
    return table, parts, None


def _plain_ends(table: Table, parts: Parts) -> list[Hashable]:
    """The column of each side that has just one."""
    sides = [
        columns.named_columns(table, name, "") if columns.has_columns(table, name) else found
        for name, found in zip(parts[:2], columns.end_rivals(table), strict=True)
    ]
    return [labels[0] for labels in sides if len(labels) == 1]


def _ends_are_nodes(table: Table, parts: Parts, is_node: IsNode | None) -> bool:
    """Then the plain reading holds. Numbers show nothing, as counts pass for numbered zones."""
    if is_node is None or len(set(ends := _plain_ends(table, parts))) != 2:
        return False
    texts = [first_texts(table, label) for label in ends]
    return all(not readings(some) and is_node(some).mean() > 0.5 for some in texts)


def _headerless(table: Table, parts: Parts, is_node: IsNode | None) -> Parts | None:
    """The parts by number, if the headings of both ends turn out to be nodes."""
    if is_node is None or not all(columns.has_columns(table, name) for name in parts[:2]):
        return None
    heads = [columns.named_columns(table, name, "")[0] for name in parts[:2]]
    if all(columns.end_rivals(table)) or not is_node(np.array(heads, dtype=object)).all():
        return None
    cells = table.frame.head().fillna("").map(spell).values.tolist()
    if words_over_numbers(list(map(str, table.labels)), cells):
        return None

    def numbered(name: Any) -> Any:
        if not columns.has_columns(table, name):
            return name
        labels = columns.named_columns(table, name, "")
        return ",".join(f"column_{table.labels.index(label) + 1}" for label in labels)

    return Parts(*map(numbered, parts))


def _as_hinted(table: Table, parts: Parts, hints: dict[str, Any]) -> tuple[Table, Parts]:
    """The caller's word comes first."""
    by, weight = hints.get("by"), parts.weight
    is_gone = by is not None and weight is not None and not matching_labels(table.labels, weight)
    if is_gone and str(weight) in set(map(str, table.column(by).unique())):  # a period's column
        table, parts = (
            pick_rows(table, [Condition(by, [weight], True)]),
            parts._replace(weight=None),
        )
    given = {part: label for part, label in parts._asdict().items() if label is not None}
    return table, Parts(**hints | given)


def _matrix(
    asked: FlowsFile,
    layer: str | None,
    table: Table | None,
    weight: Hashable,
    is_node: IsNode | None,
) -> tuple[Table, LeftOut] | None:
    if table is not None and is_long_list(table):
        return None
    grid = open_grid(asked.source, "flows", layer, encoding=asked.encoding)
    blocks = grid_blocks(grid) if grid else [frame_block(table)] if table else []
    for block in blocks:
        block.body.decimal = asked.decimal

    def is_place(ids: np.ndarray) -> np.ndarray:
        return (is_node or are_places)(aliased(ids, asked.aliases))

    matrices = [
        found for block in blocks if (found := lay_out(block, is_node or no_nodes, is_place))
    ]
    matrices = [by_names(found, is_place) for found in matrices]
    known = {"is_asked": asked.rows is not None, "has_nodes": is_node is not None}
    if not any(is_matrix(found, table, is_place, **known) for found in matrices):
        return None
    flows, left_out = matrix_flows(matrices, asked.rows, weight, is_place)
    source = grid or table
    flows.notes[:0] = source.notes if source else []
    return flows, left_out


def _with_periods(
    table: Table, parts: Parts, wanted: list[Condition], tidies: bool
) -> tuple[Table, Parts]:
    """Columns for periods become a series if they are the weight, or if nothing else can be."""
    if parts.weight is not None and (
        not isinstance(parts.weight, Hashable) or matching_labels(table.labels, parts.weight)
    ):
        return table, parts
    families = period_families(table)
    asked = [name for name in (parts.by, *(one.column for one in wanted)) if isinstance(name, str)]
    missing = [
        n for n in asked if name_key(n) in _PERIOD_NAMES and not matching_labels(table.labels, n)
    ]
    if parts.weight is not None:
        stems = [s for s in families if name_key(s or "weight") == name_key(parts.weight)]
    elif tidies or missing:
        stems = list(families)
    else:
        stems = [s for s in families if parts.by is None and (not s or name_key(s) in WEIGHT_NAMES)]
    if len(stems) != 1 or (parts.weight is None and len(families) > 1):
        if families and parts.weight is None:
            table.notes.append(
                f"there is a column for each period of {listed(families)}; for a series, name one "
                f"of these with {option('weight')}"
            )
        return table, parts
    period = missing[0] if missing else "period"
    weight = stems[0] or "weight"
    table = lengthen(table, families[stems[0]], period, weight)
    return table, parts._replace(weight=weight, by=parts.by or period)
