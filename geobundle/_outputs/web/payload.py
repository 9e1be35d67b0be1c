"""Everything that the page's script needs to know about a flow map."""

from dataclasses import replace
from typing import Any

import geopandas
import numpy as np
import pandas as pd
import shapely
from matplotlib.colors import BoundaryNorm, to_hex

from geobundle._base.batches import in_batches
from geobundle._base.errors import InputError
from geobundle._base.geometries import explode
from geobundle._earth.crs import is_on_earth, metres_per_unit
from geobundle._model.flow_map import DRAWN_WEIGHT, FlowMap
from geobundle._outputs.design import contents
from geobundle._outputs.design.colours.choice import ColourChoice
from geobundle._outputs.design.colours.colouring import Ramp
from geobundle._outputs.design.colours.lanes import colour_lanes
from geobundle._outputs.design.design import Design
from geobundle._outputs.design.series import (
    SharedLines,
    node_totals,
    shared_lines,
)
from geobundle._outputs.design.themes import THEMES
from geobundle._outputs.design.wording import (
    column_of,
    column_title,
    names_an_end,
    node_ids,
    node_names,
    number_text,
    value_text,
    weight_name,
)
from geobundle._outputs.web import screen
from geobundle._outputs.web.packing import pack, pack_levels, pack_paths

_MOST_DEFAULT_COLUMNS = 12
_SIDES = ("out", "in", "internal")
_STRAY = 1 / 12  # of the distance between two lanes: how far a line may be from its true course
_STRETCH_STEP = 1 / 32  # in powers of two


def build_payload(design: Design, choice: ColourChoice, tooltip: Any) -> dict[str, Any]:
    flow_map, rows, backdrops, view = design.flow_map, design.rows, design.backdrops, design.extent
    ranking = contents.node_ranking(flow_map)
    series = _series(design, ranking)
    plane = flow_map.report.crs
    on_earth = is_on_earth(flow_map.nodes.crs)
    pitch = contents.lane_pitch(flow_map, rows)
    metres = 100.0
    if plane is not None and plane.is_projected and pitch > 0:
        metres = float(np.clip(pitch * metres_per_unit(plane) * _STRAY, 0.01, 1000))

    shared = shared_lines(flow_map, rows)

    def on_screen(some: np.ndarray) -> np.ndarray:
        shapes = geopandas.GeoSeries(some, crs=flow_map.flows.crs)
        return screen.unbroken(screen.to_screen(shapes, on_earth, metres), on_earth)

    lines = in_batches(on_screen, flow_map.flows.geometry.to_numpy()[shared.rows])
    footprints = screen.to_screen(flow_map.nodes.geometry.iloc[ranking], on_earth, metres)
    footprints = screen.whole(footprints, on_earth)
    box = screen.box_around(np.concatenate([lines, footprints]), on_earth)
    extent = max(box[2] - box[0], box[3] - box[1]) or 1.0

    xy, line = shapely.get_coordinates(lines[:: len(lines) // 200 + 1], return_index=True)
    least_stretch = screen.stretch(xy, line, plane).min(initial=np.inf)
    stray = float(np.clip(pitch * least_stretch * _STRAY or np.inf, extent / 1e7, extent / 2e5))
    if view is None:
        box = screen.busy_part(footprints, contents.node_traffic(flow_map)[ranking], box, on_earth)
    else:
        box = screen.box_around(screen.to_screen(view, on_earth, 1000), on_earth)
    columns = _tooltip_columns(flow_map, tooltip, choice)
    return {
        "box": box,
        "zooms": [int(np.log2(64 / extent)), int(np.log2(5 / stray))],
        "themes": {name: contents.fitted_theme(flow_map, name)._asdict() for name in THEMES},
        "flows": _flows(flow_map, rows, ranking, lines, stray, extent) | _sharing(shared),
        "series": series,
        "nodes": _nodes(flow_map, ranking, design.labels, footprints, stray),
        "backdrop": [part for one in backdrops for part in _backdrop(one, on_earth, stray, metres)],
        "weightName": weight_name(flow_map),
        "columns": [_column(v.iloc[rows]) for v in columns if _adds_to_tooltip(flow_map, v, rows)],
        "colourings": _colourings(flow_map, rows, choice, columns),
        "widthLadders": [design.widths._asdict()] if design.widths else [],
    }


def _flows(
    flow_map: FlowMap,
    rows: np.ndarray,
    ranking: np.ndarray,
    lines: np.ndarray,
    stray: float,
    extent: float,
) -> dict[str, Any]:
    def simplified(some: np.ndarray) -> np.ndarray:
        # Long segments are split again so that a lane's width can follow the map's scale.
        some = shapely.simplify(some, stray, preserve_topology=False)
        return shapely.segmentize(some, extent / 60)

    xy, line = shapely.get_coordinates(in_batches(simplified, lines), return_index=True)
    stretch = screen.stretch(xy, line, flow_map.report.crs)
    ends = np.argsort(ranking)[flow_map.ends[rows]]
    return {
        "paths": pack_paths(xy, line, stray * 0.75),
        "stretch": pack_levels(np.log2(stretch), _STRETCH_STEP),
        "widths": [float(f"{width:.4g}") for width in contents.lane_widths(flow_map, rows)],
        "weights": None if flow_map.weights is None else _numbers(flow_map.weights[rows]),
        "origin": pack(ends[:, 0]),
        "destination": pack(ends[:, 1]),
    }


def _sharing(shared: SharedLines) -> dict[str, str]:
    """Which path each flow follows, unless each has its own."""
    if np.array_equal(shared.line, np.arange(len(shared.line))):
        return {}
    return {"path": pack(shared.line), "backward": pack(shared.backward)}


def _series(design: Design, ranking: np.ndarray) -> dict[str, Any] | None:
    flow_map, rows, series, first = design.flow_map, design.rows, design.series, design.maps
    if series is None:
        return None
    if design.look.at is not None and len(first) > 1:
        raise InputError("at is the one map that a page shows first, so it cannot be several")
    totals = node_totals(flow_map, series)
    return {
        "name": str(flow_map.report.by),
        "labels": series.labels,
        "first": first[0],
        "mapOf": pack(series.frame[rows]),
        "totals": None
        if totals is None
        else {
            "map": pack(totals["map"]),
            "node": pack(np.argsort(ranking)[totals["node"]]),
            **{side: _numbers(totals[side]) for side in _SIDES},
        },
    }


def _numbers(values: Any) -> list[float]:
    finite = np.nan_to_num(np.asarray(values, dtype=float)).tolist()
    return [int(value) if value.is_integer() and value < 1e15 else value for value in finite]


def _nodes(
    flow_map: FlowMap,
    ranking: np.ndarray,
    labels: contents.Labels | None,
    footprints: np.ndarray,
    stray: float,
) -> dict[str, Any]:
    def ranked(texts: list[str]) -> list[str]:
        return [texts[node] for node in ranking]

    nodes = flow_map.nodes.iloc[ranking]
    return {
        "shapes": screen.pack_shapes(footprints, stray / 3),
        "table": {
            "ids": ranked(node_ids(flow_map)),
            "names": ranked(node_names(flow_map)),
            "labels": labels and ranked(labels.texts),
            "mostLabels": labels and labels.most,
            **{side: _numbers(nodes[f"total_{side}"]) for side in _SIDES},
        },
    }


def _backdrop(
    backdrop: contents.Backdrop, on_earth: bool, stray: float, metres: float
) -> list[dict[str, Any]]:
    parts, _ = explode(screen.to_screen(backdrop.shapes, on_earth, metres))
    kind = shapely.get_dimensions(parts)
    styles = [(2, backdrop.fill, 0.8), (1, None, 1.2), (0, None, 5)]
    return [
        {"shapes": screen.pack_shapes(parts[kind == dims], stray), "fill": fill, "lineWidth": width}
        for dims, fill, width in styles
        if (kind == dims).any()
    ]


def _tooltip_columns(flow_map: FlowMap, tooltip: Any, choice: ColourChoice) -> list[pd.Series]:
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


def _adds_to_tooltip(flow_map: FlowMap, values: pd.Series, rows: np.ndarray) -> bool:
    """The weight and the ends are in every tooltip already."""
    return values.name != flow_map.weight_column and not names_an_end(
        flow_map, values.iloc[rows], rows
    )


def _column(values: pd.Series) -> dict[str, Any]:
    codes, texts = pd.factorize(np.array([value_text(value) for value in values], dtype=object))
    return {"name": str(values.name), "values": list(texts), "codes": pack(codes)}


def _colourings(
    flow_map: FlowMap, rows: np.ndarray, choice: ColourChoice, columns: list[pd.Series]
) -> list[dict[str, Any]]:
    """The chosen colouring, and then one for each column that the reader may switch to."""
    first = _colouring(flow_map, rows, choice)
    others = [one.name for one in columns if column_title(flow_map, one.name) != first["title"]]
    plain = ColourChoice(missing_kwds=choice.missing_kwds)
    return [first, *(_colouring(flow_map, rows, replace(plain, column=name)) for name in others)]


def _colouring(flow_map: FlowMap, rows: np.ndarray, choice: ColourChoice) -> dict[str, Any]:
    themed = {name: colour_lanes(flow_map, rows, choice, theme) for name, theme in THEMES.items()}
    light = themed["light"]
    ramp = light.ramp and {
        "ticks": [(_share(light.ramp, tick), number_text(tick)) for tick in light.ramp.ticks],
        "colours": {name: _ramp_colours(one.ramp) for name, one in themed.items() if one.ramp},
    }
    return {
        "title": light.title,
        "codes": pack(light.codes),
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
