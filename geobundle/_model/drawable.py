"""What can be drawn of a flow map that was edited, in a GIS or in place."""

import warnings
from dataclasses import replace

import geopandas
import numpy as np
import pandas as pd
import shapely

from geobundle._base.errors import GeobundleWarning, InputError
from geobundle._base.wording import counted
from geobundle._model.flow_map import FlowMap

_LINES = (shapely.GeometryType.LINESTRING, shapely.GeometryType.MULTILINESTRING)
_TOTALS = ("total_in", "total_out", "total_internal")
_BUNDLE_SIZES = ["count", "weight", "width", "squeeze"]
_SPECK = 1e-6  # of a line's length


def drawable(flow_map: FlowMap, *, warn: bool = True) -> FlowMap:
    """Every line has a width, both ends, and a weight if any has; every node has its totals.

    The flows keep their rows, and the given map is left as it is.
    """
    if "width" not in flow_map.flows:
        raise InputError("the column 'width' has been removed from the flows; lanes need it")
    flow_map, left_out = _without_unfit_lines(flow_map)
    if left_out and warn:
        warnings.warn(
            f"not drawn, for lack of a line or of a weight above 0: {counted(left_out, 'flow')} "
            "edited since routing",
            GeobundleWarning,
            stacklevel=3,
        )
    for mend in (_with_widths, _with_ends, _with_node_fields, _with_whole_bundles):
        flow_map = mend(flow_map)
    return flow_map


def numbers_in(column: pd.Series) -> np.ndarray:
    """NaN for all but finite numbers."""
    numbers = pd.to_numeric(column, errors="coerce").to_numpy(dtype=float, na_value=np.nan)
    return np.where(np.isfinite(numbers), numbers, np.nan)


def _is_there(frame: geopandas.GeoDataFrame) -> np.ndarray:
    shapes = frame.geometry.to_numpy()
    return ~shapely.is_missing(shapes) & ~shapely.is_empty(shapes)


def _without_unfit_lines(flow_map: FlowMap) -> tuple[FlowMap, int]:
    flows = flow_map.flows
    lines = flows.geometry.to_numpy()
    fit = np.isin(shapely.get_type_id(lines), _LINES) & ~shapely.is_empty(lines)
    if flow_map.weights is not None:
        fit &= flow_map.weights > 0
    if (fit | shapely.is_missing(lines)).all():
        return flow_map, 0
    kept = geopandas.array.from_shapely(np.where(fit, lines, np.array(None)), crs=flows.crs)
    return replace(flow_map, flows=flows.set_geometry(kept)), int((_is_there(flows) & ~fit).sum())


def _with_widths(flow_map: FlowMap) -> FlowMap:
    """A line without a width gets one on the scale of the others."""
    widths, drawn = numbers_in(flow_map.flows["width"]), _is_there(flow_map.flows)
    known = drawn & (widths >= 0)
    if (known == drawn).all() and flow_map.flows["width"].dtype.kind in "iuf":
        return flow_map
    weights = np.ones(len(widths)) if flow_map.weights is None else flow_map.weights
    if known.any():
        heaviest = np.flatnonzero(known)[weights[known].argmax()]
        scale = widths[heaviest] / weights[heaviest]
    else:
        scale = flow_map.report.width / (weights[drawn].max(initial=0) or 1)
    widths = np.where(drawn & ~known, weights * scale, widths)
    return replace(flow_map, flows=flow_map.flows.assign(width=widths))


def _with_ends(flow_map: FlowMap) -> FlowMap:
    """A line's end that is tied to no node gets a nameless speck, so that no name is guessed."""
    nodes, ends = flow_map.nodes, flow_map.ends
    placed = np.append(_is_there(nodes), False)  # the last is for -1
    loose = ~placed[ends] & _is_there(flow_map.flows)[:, None]
    if not loose.any():
        return flow_map
    rows, sides = np.nonzero(loose)
    lines = flow_map.flows.geometry.to_numpy()[rows]
    tips = shapely.line_interpolate_point(lines, sides, normalized=True)
    specks = shapely.buffer(tips, np.maximum(shapely.length(lines) * _SPECK, 1e-9), quad_segs=2)
    names = [name for name in ("id", flow_map.name_column) if name in nodes]
    added = geopandas.GeoDataFrame(
        {nodes.geometry.name: specks, **dict.fromkeys(names, "")},
        geometry=nodes.geometry.name,
        crs=nodes.crs,
    )
    ends = ends.copy()
    ends[loose] = len(nodes) + np.arange(len(rows))
    return replace(flow_map, nodes=pd.concat([nodes, added], ignore_index=True), ends=ends)


def _with_node_fields(flow_map: FlowMap) -> FlowMap:
    nodes, mended = flow_map.nodes, {}
    if "id" not in nodes:
        mended["id"] = np.full(len(nodes), "", dtype=object)
    for name in _TOTALS:
        totals = numbers_in(nodes[name]) if name in nodes else np.full(len(nodes), np.nan)
        if not (totals >= 0).all() or (len(nodes) and nodes[name].dtype.kind not in "iuf"):
            mended[name] = np.where(totals >= 0, totals, _total(flow_map, name))
        elif name not in nodes:
            mended[name] = totals
    return replace(flow_map, nodes=nodes.assign(**mended)) if mended else flow_map


def _total(flow_map: FlowMap, name: str) -> np.ndarray:
    origin, destination = flow_map.ends.T
    node = destination if name == "total_in" else origin
    counts = (node >= 0) & ((origin == destination) == (name == "total_internal"))
    weights = np.ones(len(node)) if flow_map.weights is None else flow_map.weights
    counts &= weights > 0
    return np.bincount(node[counts], weights[counts], len(flow_map.nodes))


def _with_whole_bundles(flow_map: FlowMap) -> FlowMap:
    """Bundles only add to what the flows show, so those with a gap are passed over."""
    bundles = flow_map.bundles
    sizes = bundles.reindex(columns=_BUNDLE_SIZES)
    numbers = {name: numbers_in(sizes[name]) for name in _BUNDLE_SIZES}
    whole = ~np.isnan(list(numbers.values())).any(axis=0) & _is_there(bundles)
    if whole.all() and all(name in bundles for name in _BUNDLE_SIZES):
        return flow_map
    return replace(flow_map, bundles=bundles.assign(**numbers)[whole].astype({"count": int}))
