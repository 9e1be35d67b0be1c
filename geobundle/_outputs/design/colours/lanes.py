"""Choosing what colours the lanes: one colour, categories or numbers."""

import dataclasses
import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import shapely
from matplotlib import colors

from geobundle._base.errors import InputError
from geobundle._earth.working_crs import to_plane
from geobundle._model.flow_map import FlowMap
from geobundle._outputs.design.colours.categories import (
    by_category,
    colours_in_names,
    in_own_colours,
    named_colours,
    with_route_hues,
)
from geobundle._outputs.design.colours.choice import ColourChoice, as_colormap, as_rgba
from geobundle._outputs.design.colours.colouring import Colouring
from geobundle._outputs.design.colours.numbers import by_class, by_ramp
from geobundle._outputs.design.contents import is_of_routes
from geobundle._outputs.design.phrases import Wording
from geobundle._outputs.design.themes import Theme
from geobundle._outputs.design.wording import (
    column_of,
    node_ids,
    node_labels,
    node_names,
    value_text,
)

ENDS = ("origin", "destination")
_COLOUR_COLUMN = re.compile(r"(route[ _]?)?colou?r", re.IGNORECASE)
_END_COLUMNS = (("origin", "orig", "from", "source"), ("destination", "dest", "to", "target"))


def colour_lanes(
    flow_map: FlowMap,
    rows: np.ndarray,
    choice: ColourChoice,
    theme: Theme,
    wording: Wording,
) -> Colouring:
    """Colour the flows at positions ``rows``. With no choice, the weight colours them."""
    if choice.color is not None and choice.column is not None:
        raise InputError("give either column or color, not both")
    if (own := _own_colours(flow_map, rows, choice)) is not None:
        return _by_own_colours(flow_map, rows, own, choice, theme, wording)
    if choice.color is not None:
        return _fixed(choice.color, flow_map.flows.index, rows)
    if choice.column is None and flow_map.report.group in flow_map.flows:
        choice = dataclasses.replace(choice, column=flow_map.report.group, categorical=True)
    if choice.column is not None:
        values = _values(flow_map, choice.column, rows)
    elif flow_map.weights is not None and len(np.unique(flow_map.weights[rows])) > 1:
        values = pd.Series(flow_map.weights[rows], name=flow_map.weight_column or "weight")
    else:
        lane = theme.lane if choice.cmap is None else as_colormap(choice.cmap)(0.75)
        return _fixed(lane, flow_map.flows.index, rows)

    end = None if choice.column is None else _end_named(flow_map, values, rows)
    as_numbers = any(v is not None for v in (choice.scheme, choice.norm, choice.vmin, choice.vmax))
    if _is_categorical(values, choice) or (end is not None and not as_numbers):
        colouring = _by_place_or_category(flow_map, rows, values, end, choice, theme, wording)
    else:
        numbers = values.to_numpy(dtype=float, na_value=np.nan)
        by_number = by_ramp if choice.scheme is None else by_class
        colouring = by_number(
            np.where(np.isfinite(numbers), numbers, np.nan), choice, theme, wording
        )
    title = wording.column_title(flow_map, values.name)
    return _with_missing(colouring, choice, theme, wording)._replace(title=title)


def _own_colours(flow_map: FlowMap, rows: np.ndarray, choice: ColourChoice) -> pd.Series | None:
    """The column of colours that was asked for, or else the one that routes have."""
    flows, asked = flow_map.flows, choice.column if choice.color is None else choice.color
    if choice.cmap is not None or choice.categories is not None:
        return None
    if asked is None and is_of_routes(flow_map):
        names = [name for name in flows if _COLOUR_COLUMN.fullmatch(str(name))]
    else:
        is_colour = choice.color is not None and colors.is_color_like(asked)
        names = [asked] if isinstance(asked, str) and asked in flows and not is_colour else []
    columns = [column_of(flows, name, "column", "flows").iloc[rows] for name in names]
    if asked is None and flow_map.report.group in flows:
        routes = _values(flow_map, flow_map.report.group, rows)
        # One colour for all routes is the operator's, and tells none from another.
        columns = [values for values in columns if values.nunique() > 1 or routes.nunique() < 2]
        columns.append(colours_in_names(routes))
    return next((values for values in columns if _as_colours(values) is not None), None)


def _as_colours(values: pd.Series) -> np.ndarray | None:
    is_text = values.dtype.kind == "O"
    return named_colours(values, bare="colo" in str(values.name).lower()) if is_text else None


def _by_own_colours(
    flow_map: FlowMap,
    rows: np.ndarray,
    own: pd.Series,
    choice: ColourChoice,
    theme: Theme,
    wording: Wording,
) -> Colouring:
    """The legend lists the routes, or colours that are words, such as a metro's Red and Blue."""
    group, weights = flow_map.report.group, _importance(flow_map, rows)
    if group in flow_map.flows:
        values, theme = _values(flow_map, group, rows), with_route_hues(theme)
    else:
        values = own.where([text.isalpha() for text in _texts(own)])
    hues = by_category(values, weights, {}, ColourChoice(), theme, wording, are_places=False)
    colouring = in_own_colours(hues, _as_colours(own), values, weights)  # type: ignore[arg-type]
    return colouring._replace(title=wording.column_title(flow_map, values.name))


def _importance(flow_map: FlowMap, rows: np.ndarray) -> np.ndarray:
    """Where colours run out, they go to the heaviest categories, or to the longest routes."""
    if is_of_routes(flow_map):
        lines = to_plane(flow_map.flows.geometry.iloc[rows], flow_map.report.crs)
        return shapely.length(lines.to_numpy())
    return np.ones(len(rows)) if flow_map.weights is None else flow_map.weights[rows]


def _values(flow_map: FlowMap, column: Any, rows: np.ndarray) -> pd.Series:
    flows = flow_map.flows
    if isinstance(column, list | np.ndarray | pd.Series | pd.Index | pd.Categorical):
        return _per_flow(column, flows.index, "column").iloc[rows]
    if isinstance(column, str) and column in ENDS:
        # These two need no column, and a net flow may run against its row.
        ids = np.array([*node_ids(flow_map), ""], dtype=object)[flow_map.ends[rows]]
        given = column_of(flows, column, "column", "flows").iloc[rows] if column in flows else None
        if given is None or (ids == _texts(given)[:, None]).any(axis=1).all():
            return pd.Series(ids[:, ENDS.index(column)], name=column, dtype=object)
    return column_of(flows, column, "column", "flows").iloc[rows]


def _texts(values: pd.Series) -> np.ndarray:
    return np.array([value_text(value) for value in values], dtype=object)


def _end_named(flow_map: FlowMap, values: pd.Series, rows: np.ndarray) -> int | None:
    """0 if the values stand for the flows' origins, and 1 if for their destinations."""
    if values.name is not None and values.name == flow_map.weight_column:
        return None
    texts, name = _texts(values), str(values.name).lower()
    known = [np.array([*n, ""], dtype=object) for n in (node_ids(flow_map), node_names(flow_map))]
    for end, nodes in enumerate(flow_map.ends[rows].T):
        if any((names[nodes] == texts).all() for names in known):
            return end
        pairs = len(set(zip(nodes, texts, strict=True)))
        if name in _END_COLUMNS[end] and pairs == len(set(nodes)) == len(set(texts)):
            return end
    return None


def _by_place_or_category(
    flow_map: FlowMap,
    rows: np.ndarray,
    values: pd.Series,
    end: int | None,
    choice: ColourChoice,
    theme: Theme,
    wording: Wording,
) -> Colouring:
    """A place's hue is on its symbol too."""
    weights = _importance(flow_map, rows)
    if is_of_routes(flow_map):
        return by_category(
            values, weights, {}, choice, with_route_hues(theme), wording, are_places=False
        )
    if end is None:
        return by_category(values, weights, {}, choice, theme, wording, are_places=False)
    nodes, labels = flow_map.ends[rows, end], [*node_labels(flow_map), ""]
    captions = {text: labels[node] for text, node in zip(_texts(values), nodes, strict=True)}
    colouring = by_category(values, weights, captions, choice, theme, wording, are_places=True)
    node_codes = np.full(len(labels), -1)
    node_codes[nodes] = colouring.codes
    return colouring._replace(node_codes=node_codes[:-1])


def _per_flow(values: Any, index: pd.Index, argument: str) -> pd.Series:
    if len(values) != len(index):
        raise InputError(f"{argument} has {len(values)} values for {len(index)} flows")
    if not isinstance(values, pd.Series):
        return pd.Series(list(values) if np.ndim(values) > 1 else values)
    if values.index.is_unique and index.isin(values.index).all():
        return values.reindex(index)
    return values


def _fixed(color: Any, index: pd.Index, rows: np.ndarray) -> Colouring:
    if isinstance(color, str) or not np.iterable(color) or colors.is_color_like(color):
        single = colors.to_rgba(color) if colors.is_color_like(color) else [color]
        return Colouring(as_rgba(single, "color"), np.zeros(len(rows), dtype=int))
    each = as_rgba(list(_per_flow(color, index, "color").iloc[rows]), "color")
    palette, codes = np.unique(each, axis=0, return_inverse=True)
    return Colouring(palette, codes.ravel())


def _is_categorical(values: pd.Series, choice: ColourChoice) -> bool:
    if choice.categorical or choice.categories is not None or isinstance(choice.cmap, Mapping):
        return True
    return not pd.api.types.is_numeric_dtype(values) or pd.api.types.is_bool_dtype(values)


def _with_missing(
    colouring: Colouring, choice: ColourChoice, theme: Theme, wording: Wording
) -> Colouring:
    """Flows without a value are drawn too, in a colour of their own."""
    missing = colouring.codes < 0
    if not missing.any():
        return colouring
    style = choice.missing_kwds or {}
    code = len(colouring.palette)
    colour = as_rgba(style.get("color", theme.missing), "missing_kwds")
    return colouring._replace(
        palette=np.vstack([colouring.palette, colour]),
        codes=np.where(missing, code, colouring.codes),
        entries=(*colouring.entries, (str(style.get("label", wording.say("no_value"))), code)),
    )
