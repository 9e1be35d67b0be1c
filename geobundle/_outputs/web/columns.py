"""The flows' columns on a page: in tooltips, and as colours that the reader can choose."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.colors import BoundaryNorm, to_hex

from geobundle._model.flow_map import DRAWN_WEIGHT, FlowMap
from geobundle._outputs.design.colours.choice import ColourChoice
from geobundle._outputs.design.colours.colouring import Ramp
from geobundle._outputs.design.colours.lanes import colour_lanes
from geobundle._outputs.design.design import Design
from geobundle._outputs.design.themes import THEMES
from geobundle._outputs.design.wording import column_of, names_an_end, value_text
from geobundle._outputs.web.packing import pack, pack_json

_MOST_DEFAULT_COLUMNS = 12
_MOST_DEFAULT_ROWS = 4  # of a tooltip, below its ends and its quantity
_CODE_WORDS = {"id", "fid", "geoid", "code", "fips", "zip", "postcode", "no", "nr", "ref", "year"}
_YEARS = (1500, 2200)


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


def pack_columns(design: Design, columns: list[pd.Series], *, chosen: bool) -> list[dict[str, Any]]:
    """Unless the user has ``chosen`` them, only the first few that say something of the flow."""
    flow_map, rows = design.flow_map, design.rows
    said = (flow_map.weight_column, flow_map.report.by, flow_map.report.group)
    columns = [
        one
        for one in columns
        if one.name not in said and not names_an_end(flow_map, one.iloc[rows], rows)
    ]
    if not chosen:
        # Three or more that differ only in a number are a wide table's other years or classes.
        stems = [re.sub(r"\d+", "", str(name)) for name in flow_map.flows]
        single = [one for one in columns if stems.count(re.sub(r"\d+", "", str(one.name))) < 3]
        telling = [one.name for one in single if not _describes_an_end(flow_map, one)]
        kept = telling[:_MOST_DEFAULT_ROWS]
        columns = [one for one in columns if one.name in kept or one.name is design.choice.column]
    return [_column(design, one) for one in columns]


def _describes_an_end(flow_map: FlowMap, values: pd.Series) -> bool:
    """As an origin's code, region or latitude does: it is the same in all of that origin's rows."""
    codes = pd.factorize(values.map(value_text) if values.dtype == object else values)[0]
    for nodes in flow_map.ends.T:
        known = nodes >= 0
        count = len(np.unique(nodes[known]))
        pairs = len(np.unique(nodes[known] * (codes.max() + 2) + codes[known]))
        # With few rows to each node, or one value in all, that would be chance.
        if pairs == count and known.sum() >= 2 * count and len(np.unique(codes[known])) > 1:
            return True
    return False


def _column(design: Design, values: pd.Series) -> dict[str, Any]:
    write = design.wording.in_full if _holds_amounts(values) else value_text
    drawn = values.iloc[design.rows]
    texts = [
        write(value) if known else "" for value, known in zip(drawn, drawn.notna(), strict=True)
    ]
    codes, different = pd.factorize(np.array(texts, dtype=object))
    title = design.wording.column_title(design.flow_map, values.name)
    return {"name": title, "values": list(different), "codes": pack(codes)}


def _holds_amounts(values: pd.Series) -> bool:
    """Codes and years are written as they are."""
    if values.dtype.kind not in "iuf":
        return False
    words = re.findall(r"[A-Z]?[a-z]+|[A-Z]+", str(values.name))
    numbers = values.dropna()
    are_years = (numbers.between(*_YEARS) & (numbers.round() == numbers)).all()
    return not are_years and not _CODE_WORDS & {word.lower() for word in words[-1:]}


def pack_colourings(
    design: Design, ranking: np.ndarray, columns: list[pd.Series]
) -> list[dict[str, Any]]:
    """The chosen colouring, and then one for each column that the reader may switch to."""
    first, title = _colouring(design, ranking, design.choice), design.wording.column_title
    others = [one.name for one in columns if title(design.flow_map, one.name) != first["title"]]
    plain = ColourChoice(missing_kwds=design.choice.missing_kwds)
    return [first, *(_colouring(design, ranking, replace(plain, column=name)) for name in others)]


def _colouring(design: Design, ranking: np.ndarray, choice: ColourChoice) -> dict[str, Any]:
    lane, rows = pd.factorize(design.rows)  # the branches of a route are one row
    themed = {
        name: colour_lanes(design.flow_map, rows, choice, theme, design.wording)
        for name, theme in THEMES.items()
    }
    light = themed["light"]
    ramp = light.ramp and {
        "ticks": [(_share(light.ramp, at), design.wording.number(at)) for at in light.ramp.ticks],
        "colours": {name: _ramp_colours(one.ramp) for name, one in themed.items() if one.ramp},
    }
    return {
        "title": light.title,
        "codes": pack(light.codes[lane]),
        "nodeCodes": None if light.node_codes is None else light.node_codes[ranking].tolist(),
        "palettes": pack_json({name: _css(one.palette) for name, one in themed.items()}),
        "entries": light.entries,
        "ramp": ramp,
    }


def _share(ramp: Ramp, value: float) -> float:
    if isinstance(ramp.norm, BoundaryNorm):
        return ramp.ticks.index(value) / (len(ramp.ticks) - 1)
    return float(ramp.norm(value))


def _ramp_colours(ramp: Ramp) -> list[str]:
    if isinstance(ramp.norm, BoundaryNorm):
        return _css(ramp.cmap(ramp.norm(np.array(ramp.ticks[:-1]))))
    return _css(ramp.cmap(np.linspace(0, 1, 32)))


def _css(palette: np.ndarray) -> list[str]:
    return [to_hex(colour, keep_alpha=colour[3] < 1) for colour in palette]
