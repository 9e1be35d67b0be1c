"""The flows' columns on a page: in tooltips, and as colours that the reader can choose."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.colors import BoundaryNorm, to_hex

from geobundle._model.flow_map import DRAWN_WEIGHT, FlowMap
from geobundle._outputs.design.colours.choice import ColourChoice
from geobundle._outputs.design.colours.colouring import Ramp
from geobundle._outputs.design.colours.lanes import colour_lanes
from geobundle._outputs.design.themes import THEMES
from geobundle._outputs.design.wording import (
    column_of,
    column_title,
    names_an_end,
    number_text,
    value_text,
)
from geobundle._outputs.web.packing import pack

_MOST_DEFAULT_COLUMNS = 12


def tooltip_columns(flow_map: FlowMap, tooltip: Any, choice: ColourChoice) -> list[pd.Series]:
    flows = flow_map.flows
    if tooltip is True:
        plain = [name for name, dtype in flows.dtypes.items() if dtype.name != "geometry"]
        # Beside a sum or a net flow, the weight of the one row that carries it would mislead.
        folded = flow_map.weight_column == DRAWN_WEIGHT
        left_out = ["width", "status", *[flow_map.report.weight] * folded]
        names = [name for name in plain if name not in left_out][:_MOST_DEFAULT_COLUMNS]
    elif tooltip is False or tooltip is None:
        names = []
    else:
        names = list(tooltip) if isinstance(tooltip, list | tuple | pd.Index) else [tooltip]
    if isinstance(choice.column, str):
        names.append(choice.column)
    argument = {True: "column", False: "tooltip"}
    return [
        column_of(flows, name, argument[name is choice.column], "flows")
        for name in dict.fromkeys(names)
    ]


def pack_columns(
    flow_map: FlowMap, rows: np.ndarray, columns: list[pd.Series]
) -> list[dict[str, Any]]:
    return [_column(one.iloc[rows]) for one in columns if _adds_to_tooltip(flow_map, one, rows)]


def _adds_to_tooltip(flow_map: FlowMap, values: pd.Series, rows: np.ndarray) -> bool:
    """The weight and the ends are in every tooltip already."""
    return values.name != flow_map.weight_column and not names_an_end(
        flow_map, values.iloc[rows], rows
    )


def _column(values: pd.Series) -> dict[str, Any]:
    codes, texts = pd.factorize(np.array([value_text(value) for value in values], dtype=object))
    return {"name": str(values.name), "values": list(texts), "codes": pack(codes)}


def pack_colourings(
    flow_map: FlowMap,
    rows: np.ndarray,
    ranking: np.ndarray,
    choice: ColourChoice,
    columns: list[pd.Series],
) -> list[dict[str, Any]]:
    """The chosen colouring, and then one for each column that the reader may switch to."""
    first = _colouring(flow_map, rows, ranking, choice)
    others = [one.name for one in columns if column_title(flow_map, one.name) != first["title"]]
    plain = ColourChoice(missing_kwds=choice.missing_kwds)
    return [
        first,
        *(_colouring(flow_map, rows, ranking, replace(plain, column=name)) for name in others),
    ]


def _colouring(
    flow_map: FlowMap, rows: np.ndarray, ranking: np.ndarray, choice: ColourChoice
) -> dict[str, Any]:
    themed = {name: colour_lanes(flow_map, rows, choice, theme) for name, theme in THEMES.items()}
    light = themed["light"]
    ramp = light.ramp and {
        "ticks": [(_share(light.ramp, tick), number_text(tick)) for tick in light.ramp.ticks],
        "colours": {name: _ramp_colours(one.ramp) for name, one in themed.items() if one.ramp},
    }
    return {
        "title": light.title,
        "codes": pack(light.codes),
        "nodeCodes": None if light.node_codes is None else light.node_codes[ranking].tolist(),
        "palettes": {name: _css(one.palette) for name, one in themed.items()},
        "entries": light.entries,
        "ramp": ramp,
    }


def _share(ramp: Ramp, value: float) -> float:
    if isinstance(ramp.norm, BoundaryNorm):
        return ramp.ticks.index(value) / (len(ramp.ticks) - 1)
    return float(ramp.norm(value))


def _ramp_colours(ramp: Ramp) -> list[str]:
    if isinstance(ramp.norm, BoundaryNorm):
        return _css(ramp.cmap(ramp.norm(np.array(ramp.ticks[:-1]))).repeat(16, axis=0))
    return _css(ramp.cmap(np.linspace(0, 1, 32)))


def _css(palette: np.ndarray) -> list[str]:
    return [to_hex(colour, keep_alpha=colour[3] < 1) for colour in palette]
