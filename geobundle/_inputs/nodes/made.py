"""Nodes for flows that come without any: at their own positions, or at the places they name."""

import numpy as np
import pandas as pd

from geobundle._base.errors import InputError
from geobundle._base.wording import listed, shown
from geobundle._inputs.columns import name_words, option, twins
from geobundle._inputs.evidence import Doubt, flag
from geobundle._inputs.nodes.layer import Linked
from geobundle._inputs.place_names import (
    Found,
    countries_named,
    find_places,
    kinds_of_sides,
    suggested,
)
from geobundle._inputs.publishers import comtrade
from geobundle._inputs.tables.end_columns import Ends
from geobundle._inputs.tables.ends import nodes_at_ends
from geobundle._inputs.tables.ids import aliased, heaviest_first, id_texts
from geobundle._inputs.tables.join import require_a_flow
from geobundle._model.table import Table


def make_nodes(
    flows: Table, ends: Ends, weights: np.ndarray | None, kind: str | None, *, is_named: bool
) -> Linked:
    """``is_named``: the caller chose the columns of the ends."""
    if ends.positions is not None:
        nodes, rows = nodes_at_ends(flows, ends.positions, ends.ids)
        node_ids = nodes["id"].to_numpy(dtype=object)
        return Linked(nodes, node_ids, rows, "id", "name" if "name" in nodes else None)
    ids = np.asarray(ends.ids)
    ids = aliased(ids, comtrade.own_codes(flows, ids))
    try:
        if (found := find_places(ids, weights, flows.name, kind, ends.columns)) is None:
            raise InputError(
                f"{flows.name} names its origins and destinations but does not say where they "
                f"are, and {listed(heaviest_first(ids, ids != '', weights), 3)} are not known as "
                f"countries, US states or airports: give {option('nodes')}, or flows with lines or "
                "coordinates such as origin_lon"
            )
    except InputError as error:
        raise InputError(f"{error}{suggested(pd.unique(ids.ravel()))}") from None
    require_a_flow(flows, ids, found.ends, weights, f"the built-in {found.kind}")
    if found.kind == "countries" and (names := _by_names(flows, ends, ids, found, is_named)):
        better = find_places(aliased(ids, names), weights, flows.name, found.kind, ends.columns)
        if better is not None and len(better.unknown) < len(found.unknown):
            found = better
            flows.notes.append(f"the codes {listed(names)} were placed by the names beside them")
    flows.notes += found.notes
    node_ids = found.nodes["id"].to_numpy(dtype=object)
    return Linked(found.nodes, node_ids, found.ends, "id", "name", found.totals)


def kinds_of_ends(flows: Table, ends: Ends) -> list[str]:
    """Two kinds of built-in places, as for origin_state beside destination_country, or none."""
    kinds = kinds_of_sides(np.asarray(ends.ids), ends.columns) if len(ends.columns) == 2 else []
    if kinds:
        flows.notes.append(
            f"the origins were read as {kinds[0]}, and the destinations as {kinds[1]}"
        )
    return kinds


def _by_names(
    flows: Table, ends: Ends, ids: np.ndarray, found: Found, is_named: bool
) -> dict[str, str]:
    """The countries named beside unknown codes. An office's own codes may also pass for ISO's:
    to UNHCR, AUS is Austria. Its names show that."""
    rows, sides = np.divmod(np.flatnonzero(~pd.Index(ids.ravel()).duplicated()), 2)
    places, unknown = np.append(found.nodes["id"], "")[found.ends[rows, sides]], {}
    for pair in twins(flows):
        texts = [id_texts(flows.column(label).iloc[rows]) for label in pair]
        names = np.where(sides == 0, *texts)
        if pair[0] in ends.columns or len(set(names[places != ""])) < len(found.nodes):
            continue
        for at, named in enumerate(countries_named(names.tolist())):
            text = ids[rows[at], sides[at]]
            if not named or named == places[at] or text in flows.aliases.values():
                continue
            if text in found.unknown and named not in places:
                unknown[text] = names[at]
            if not places[at]:
                continue
            place = found.nodes["name"].iloc[found.ends[rows[at], sides[at]]]
            doubt = (
                f"{shown(text)} on {flows.where(rows[at])} would be {place}, but column "
                f"{shown(pair[sides[at]])} has {shown(names[at])}. Go by the names with "
                f"{flag('origin', pair[0])} {flag('destination', pair[1])}, or keep the code with "
                f"{flag('alias', f'{text}={places[at]}')}"
            )
            # "Congo" beside COD may well be short for its name.
            if not is_named or not name_words(names[at]) & name_words(place):
                raise InputError(doubt)
            flows.notes.append(Doubt(doubt))
    return unknown


def are_places(ids: np.ndarray) -> np.ndarray:
    """Which of the ids are built-in places, if together they fit a kind."""
    try:
        found = find_places(np.column_stack([ids, ids]), None, "")
    except InputError:  # they fit two
        return np.ones(len(ids), dtype=bool)
    return np.zeros(len(ids), dtype=bool) if found is None else found.ends[:, 0] >= 0
