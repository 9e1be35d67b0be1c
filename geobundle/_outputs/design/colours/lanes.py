"""Choosing what colours the lanes: one colour, categories or numbers."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colors

from geobundle._base.errors import InputError
from geobundle._model.flow_map import FlowMap
from geobundle._outputs.design.colours.categories import by_category
from geobundle._outputs.design.colours.choice import ColourChoice, as_colormap, as_rgba
from geobundle._outputs.design.colours.colouring import Colouring
from geobundle._outputs.design.colours.numbers import by_class, by_ramp
from geobundle._outputs.design.themes import Theme
from geobundle._outputs.design.wording import (
    column_of,
    column_title,
    names_an_end,
    node_ids,
    node_labels,
)


def colour_lanes(
    flow_map: FlowMap, rows: np.ndarray, choice: ColourChoice, theme: Theme
) -> Colouring:
    """Colour the flows at positions ``rows``. With no choice, the weight colours them."""
    if choice.color is not None:
        if choice.column is not None:
            raise InputError("give either column or color, not both")
        return _fixed(choice.color, flow_map.flows.index, rows)
    if choice.column is not None:
        values = _values(flow_map.flows, choice.column).iloc[rows]
    elif flow_map.weights is not None and len(np.unique(flow_map.weights[rows])) > 1:
        values = pd.Series(flow_map.weights[rows], name=flow_map.weight_column or "weight")
    else:
        lane = theme.lane if choice.cmap is None else as_colormap(choice.cmap)(0.75)
        return _fixed(lane, flow_map.flows.index, rows)

    if _is_categorical(values, choice):
        weights = np.ones(len(rows)) if flow_map.weights is None else flow_map.weights[rows]
        captions = {}
        if names_an_end(flow_map, values, rows):
            captions = dict(zip(node_ids(flow_map), node_labels(flow_map), strict=True))
        colouring = by_category(values, weights, captions, choice, theme)
    else:
        numbers = values.to_numpy(dtype=float, na_value=np.nan)
        by_number = by_ramp if choice.scheme is None else by_class
        colouring = by_number(np.where(np.isfinite(numbers), numbers, np.nan), choice, theme)
    title = column_title(flow_map, values.name)
    return _with_missing(colouring, choice, theme)._replace(title=title)


def _values(flows: pd.DataFrame, column: Any) -> pd.Series:
    if not isinstance(column, list | np.ndarray | pd.Series | pd.Index | pd.Categorical):
        return column_of(flows, column, "column", "flows")
    return _per_flow(column, flows.index, "column")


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


def _with_missing(colouring: Colouring, choice: ColourChoice, theme: Theme) -> Colouring:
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
        entries=(*colouring.entries, (str(style.get("label", "no value")), code)),
    )
