"""One level of a page: a flow map's lanes, nodes and keys, in Leaflet's pixels at zoom 0."""

import re
from typing import Any, NamedTuple

import geopandas
import numpy as np
import shapely

from geobundle._base.batches import in_batches
from geobundle._base.errors import InputError
from geobundle._base.geometries import explode, largest_parts
from geobundle._earth.crs import is_on_earth, metres_per_unit
from geobundle._outputs.design import contents
from geobundle._outputs.design.design import Design
from geobundle._outputs.design.plane import Places, places_on_plane
from geobundle._outputs.design.series import SharedLines, node_totals, shared_lines
from geobundle._outputs.design.sizes import label_sizes, least_radius
from geobundle._outputs.design.symbols import true_positions
from geobundle._outputs.design.widths import casing_widths
from geobundle._outputs.design.wording import node_ids, node_labels, node_names, value_text
from geobundle._outputs.web import screen
from geobundle._outputs.web.columns import pack_colourings, pack_columns, tooltip_columns
from geobundle._outputs.web.packing import pack, pack_json, pack_paths, pack_repeats
from geobundle._outputs.web.partners import pack_partners
from geobundle._outputs.web.routes import pack_routes

_SIDES = ("out", "in", "internal")
# Lines are kept on a grid. Its steps across a middling lane fall as the vertices grow many.
_VERTEX_COUNTS, _STEPS = np.log([1e5, 1e6, 1e7]), np.log([48, 9, 3])
_STRETCH_SAMPLES = 400
_ALIAS_COLUMN = re.compile(r"city|town|municipality|(iata|icao)(_code)?|(lo)?code", re.IGNORECASE)


class Layout(NamedTuple):
    """A design on the screen."""

    design: Design
    lines: np.ndarray  # each different one, from west to east
    line: np.ndarray  # for each drawn flow
    backward: np.ndarray  # and whether it runs against that line
    footprints: np.ndarray
    places: Places  # on the working plane
    far: np.ndarray  # whether the first view leaves each node out
    box: list[float]
    stretches: np.ndarray  # rows of x, y, and pixels to a unit of the plane there
    step: float  # how true lines are kept
    metres: float  # the same on the ground


def lay_out(design: Design) -> Layout:
    flow_map, rows, plane = design.flow_map, design.rows, design.flow_map.report.crs
    on_earth = is_on_earth(flow_map.nodes.crs)
    widths = contents.lane_widths(flow_map, rows)
    pitch = float(np.median(widths)) + flow_map.report.separation if len(rows) else 0.0
    metres = 100.0
    if plane is not None and plane.is_projected and pitch > 0:
        metres = float(np.clip(pitch * metres_per_unit(plane), 0.01, 1000))

    def on_screen(some: np.ndarray) -> np.ndarray:
        shapes = geopandas.GeoSeries(some, crs=flow_map.flows.crs)
        return screen.unbroken(screen.to_screen(shapes, on_earth, metres), on_earth)

    shared = shared_lines(flow_map, rows)
    lines = flow_map.flows.geometry.to_numpy()[shared.rows]
    if contents.is_of_routes(flow_map):  # each branch of a route is a lane of its own
        lines, flow = explode(lines)
        shared = SharedLines(rows[flow], np.arange(len(flow)), np.zeros(len(flow), dtype=bool))
        design = design._replace(rows=shared.rows)
    lines = in_batches(on_screen, lines)
    # Lines that run the same way, and follow their like, pack best.
    first, last = (shapely.get_x(shapely.get_point(lines, end)) for end in (0, -1))
    turned = first > last
    lines[turned] = shapely.reverse(lines[turned])
    order = np.lexsort((np.maximum(first, last), np.minimum(first, last)))

    footprints = screen.whole(screen.to_screen(flow_map.nodes.geometry, on_earth, metres), on_earth)
    box = screen.box_around(np.concatenate([lines, footprints]), on_earth)
    extent = max(box[2] - box[0], box[3] - box[1]) or 1.0
    spots = _spots_along(lines, footprints)
    stretch = screen.stretch(spots, plane)
    step = _grid_step(design, lines) * np.median(stretch) if pitch else np.inf

    places = places_on_plane(flow_map)
    far = places.far & (design.look.extent is None)
    return Layout(
        design=design,
        lines=lines[order],
        line=np.argsort(order)[shared.line],
        backward=shared.backward ^ turned[shared.line],
        footprints=footprints,
        places=places,
        far=far,
        box=box,
        stretches=np.column_stack([spots, stretch]),
        step=float(np.clip(step, extent / 3e7, extent / 1e5)),
        metres=metres,
    )


def _grid_step(design: Design, lines: np.ndarray) -> float:
    widths = contents.lane_widths(design.flow_map, design.rows)
    gaps = 2 * casing_widths(design.flow_map, widths)
    vertices = shapely.get_num_coordinates(lines).sum()
    steps = np.exp(np.interp(np.log(vertices), _VERTEX_COUNTS, _STEPS))
    return float(np.median(widths + gaps) / steps)


def _spots_along(lines: np.ndarray, footprints: np.ndarray) -> np.ndarray:
    every = np.arange(_STRETCH_SAMPLES if len(lines) else 0)
    some = lines[every * len(lines) // _STRETCH_SAMPLES]
    along = shapely.line_interpolate_point(some, every * 0.618034 % 1, normalized=True)
    centres = shapely.centroid(footprints[:: len(footprints) // 100 + 1])
    return shapely.get_coordinates(np.concatenate([along, centres]))


def pack_level(layout: Layout, tooltip: Any, group_names: dict[str, list[str]]) -> dict[str, Any]:
    """``group_names`` replace the nodes' own texts, if the nodes are groups."""
    design = layout.design
    flow_map, report = design.flow_map, design.flow_map.report
    ranking = contents.node_ranking(flow_map)
    columns = tooltip_columns(flow_map, tooltip, design.choice)
    texts = group_names or _node_texts(design)
    routes = None
    if contents.is_of_routes(flow_map):
        lines, names = layout.lines[layout.line], [one.name for one in columns]
        routes = pack_routes(design, ranking, lines, layout.footprints, names)
    return {
        "opensAt": None,
        "flows": _flows(layout, ranking),
        "series": _series(design, ranking),
        "nodes": pack_json(
            _nodes(layout, ranking) | {key: [texts[key][n] for n in ranking] for key in texts}
        ),
        "partners": pack_partners(design, ranking, with_filtered=tooltip is not False),
        "routes": routes,
        "columns": pack_columns(design, columns, chosen=tooltip is not True),
        "colourings": pack_colourings(design, ranking, columns),
        "widths": design.widths and design.widths._asdict(),
        "areas": design.areas and design.areas._asdict(),
        "gapRatio": report.gap_ratio,
        "separation": report.separation,
    }


def _node_texts(design: Design) -> dict[str, list[Any]]:
    """Aliases are what else a reader may know a node by: its label, its code and its city."""
    flow_map = design.flow_map
    names, labels = node_names(flow_map), design.labels.texts if design.labels else []
    columns = [
        cells for name, cells in flow_map.nodes.items() if _ALIAS_COLUMN.fullmatch(str(name))
    ]
    known = [labels or node_labels(flow_map), *(map(value_text, cells) for cells in columns)]
    aliases = [
        [text for text in dict.fromkeys(texts) if text.strip() and text != name and text[-1] != "…"]
        for name, *texts in zip(names, *known, strict=True)
    ]
    return {"ids": node_ids(flow_map), "names": names, "aliases": aliases}


def _flows(layout: Layout, ranking: np.ndarray) -> dict[str, Any]:
    flow_map, rows = layout.design.flow_map, layout.design.rows
    ends = np.argsort(ranking)[flow_map.ends[rows]]
    xy, line = shapely.get_coordinates(layout.lines, return_index=True)
    return {
        "paths": pack_paths(xy, line, layout.step),
        "path": pack(layout.line),
        "backward": pack(layout.backward),
        "widths": pack_repeats(_digits(contents.lane_widths(flow_map, rows))),
        "weights": None
        if flow_map.weights is None
        else pack_repeats(_numbers(flow_map.weights[rows])),
        "origin": pack(ends[:, 0]),
        "destination": pack(ends[:, 1]),
    }


def _series(design: Design, ranking: np.ndarray) -> dict[str, Any] | None:
    flow_map, rows, series, first = design.flow_map, design.rows, design.series, design.maps
    if series is None:
        return None
    if design.look.at is not None and len(first) > 1:
        raise InputError("at is the one map that a page shows first, so it cannot be several")
    totals = node_totals(flow_map, series)
    return {
        "name": design.wording.column_title(flow_map, flow_map.report.by),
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


def _nodes(layout: Layout, ranking: np.ndarray) -> dict[str, Any]:
    flow_map, labels, step = layout.design.flow_map, layout.design.labels, layout.step
    nodes, footprints = flow_map.nodes.iloc[ranking], layout.footprints[ranking]
    main = shapely.bounds(largest_parts(footprints))
    xy = (main[:, :2] + main[:, 2:]) / 2
    reach = 1.3 * np.abs(shapely.bounds(footprints) - np.tile(xy, 2)).max(axis=1)
    radii, outlines, moved = layout.places.radii[ranking], None, {}
    if flow_map.report.footprint == "point" and not contents.is_of_routes(flow_map):
        radii = np.sqrt(shapely.area(layout.places.footprints[ranking]) / np.pi)
        moved = _moves(layout, ranking, xy)
    else:
        outlines = screen.pack_shapes(shapely.simplify(footprints, step / 2), step / 4)
    return {
        "labels": labels and [labels.texts[node] for node in ranking],
        "mostLabels": labels and labels.most,
        "sizes": screen.rounded(label_sizes(layout.places.traffic[ranking]), 0.1),
        "x": screen.rounded(xy[:, 0], step),
        "y": screen.rounded(xy[:, 1], step),
        "radii": _digits(radii),
        "reach": _digits(reach),
        "leastRadius": least_radius(len(nodes)),
        "outlines": outlines,
        "moved": moved,
        "far": np.flatnonzero(layout.far[ranking]).tolist(),
        **{side: _numbers(nodes[f"total_{side}"]) for side in _SIDES},
    }


def _moves(layout: Layout, ranking: np.ndarray, xy: np.ndarray) -> dict[int, list[float]]:
    """For symbols that were moved apart, the way back to their nodes."""
    flow_map = layout.design.flow_map
    on_earth = is_on_earth(flow_map.nodes.crs)
    true = screen.to_screen(true_positions(flow_map), on_earth, layout.metres)[ranking]
    back = shapely.bounds(true)[:, :2] - xy
    if on_earth:
        back[:, 0] -= screen.WORLD * np.rint(back[:, 0] / screen.WORLD)
    moved = np.flatnonzero(np.hypot(*back.T) > 2 * layout.step)
    return {int(n): screen.rounded(back[n], layout.step) for n in moved}


def _digits(sizes: np.ndarray) -> list[float]:
    return [float(f"{size:.4g}") for size in np.nan_to_num(sizes)]


def _numbers(values: Any) -> list[float]:
    finite = np.nan_to_num(np.asarray(values, dtype=float)).tolist()
    return [int(value) if value.is_integer() and value < 1e15 else value for value in finite]
