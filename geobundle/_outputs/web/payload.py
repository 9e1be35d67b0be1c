"""Everything that the page's script needs to know about a flow map."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import shapely

from geobundle._earth.crs import is_on_earth, projection_of
from geobundle._model.level import Level
from geobundle._outputs.design import contents
from geobundle._outputs.design.design import Design
from geobundle._outputs.design.frame import zones_to_frame
from geobundle._outputs.design.levels import group_names, grouped_design, suits_groups
from geobundle._outputs.design.notes import source_line
from geobundle._outputs.design.symbols import mark_key
from geobundle._outputs.design.themes import THEMES
from geobundle._outputs.design.wording import node_ids, node_labels, node_names
from geobundle._outputs.web import screen
from geobundle._outputs.web.ground import pack_backdrop, pack_land, pack_towns
from geobundle._outputs.web.level import Layout, lay_out, pack_level
from geobundle._outputs.web.packing import pack_json

_OPENING_PIXELS = 60  # a level gives way to the next once its groups reach this far
_FINEST_PIXELS = 0.03  # to which its lines are true by then
_LANES_BEYOND = 0.06  # of the nodes' span, by which lanes may widen a view


def build_payload(
    design: Design,
    tooltip: Any,
    levels: Callable[[], Iterable[Level]],
    *,
    owns_map: bool,
) -> dict[str, Any]:
    flow_map, look = design.flow_map, design.look
    on_earth = is_on_earth(flow_map.nodes.crs)
    layout = lay_out(design)
    detail = pack_level(layout, False if tooltip is None else tooltip, {})
    groupings = levels() if suits_groups(design) else []
    whole = _box_of(layout, np.zeros_like(layout.far))
    first = subject = _box_of(layout, layout.places.far)
    if design.extent is not None:
        first = screen.box_around(screen.to_screen(design.extent, on_earth, 1000), on_earth)
    extent = max(layout.box[2] - layout.box[0], layout.box[3] - layout.box[1]) or 1.0
    has_land = design.land and on_earth and owns_map
    key = mark_key(design.symbols.kind, design.theme, design.wording)
    x, y, stretch = layout.stretches.T
    return {
        "ownsMap": owns_map,
        "theme": look.theme,
        "title": look.title,
        "legend": bool(look.legend),
        "direction": design.arrows,
        "directed": contents.is_directed(flow_map),
        "values": look.value_count,
        "symbols": design.symbols.kind,
        "markKey": key and {"title": key.title, "labels": key.labels},
        "source": source_line(design, with_land=has_land),
        "phrases": pack_json(dict(design.wording.phrases)),
        "quantity": design.wording.quantity,
        "weightName": design.wording.weight,
        "box": first,
        "mayCrop": look.extent is None,
        "subjectBox": subject,
        "wholeBox": whole,
        "zooms": [int(np.log2(64 / extent)), int(np.log2(6 / layout.step))],
        "themes": {name: contents.fitted_theme(flow_map, name)._asdict() for name in THEMES},
        "stretches": pack_json(
            [
                [*spot, float(f"{ratio:.4g}")]
                for spot, ratio in zip(
                    screen.rounded(np.c_[x, y], extent / 1000), stretch, strict=True
                )
            ]
        ),
        "land": pack_land(design, whole) if has_land else None,
        "towns": pack_towns(design, layout.places.footprints),
        "backdrop": pack_backdrop(design, on_earth, layout.step, layout.metres),
        "levels": [*(_grouped(one, layout) for one in groupings), detail],
    }


def _grouped(level: Level, detail: Layout) -> dict[str, Any]:
    design, flow_map = grouped_design(level, detail.design), detail.design.flow_map
    reach, layout = level.reach * np.median(detail.stretches[:, 2]), lay_out(design)
    step = max(layout.step, _FINEST_PIXELS * reach / _OPENING_PIXELS)
    labels, names = (
        group_names(level, detail.design, texts, "group")
        for texts in (node_labels(flow_map), node_names(flow_map))
    )
    texts: dict[str, list[Any]] = {
        "ids": np.array(node_ids(flow_map), dtype=object)[level.busiest].tolist(),
        "names": [label or name for label, name in zip(labels, names, strict=True)],
        "aliases": [[n] * (label not in ("", n)) for label, n in zip(labels, names, strict=True)],
    }
    packed = pack_level(layout._replace(step=step), False, texts)
    report = flow_map.report
    is_all = report.direction == "both" and (report.share_drawn or 1) == 1
    return packed | {
        "opensAt": float(np.log2(_OPENING_PIXELS / reach)),
        "isOfDrawnFlows": not is_all,
    }


def _box_of(layout: Layout, far: np.ndarray) -> list[float]:
    """Round the nodes that are not far, with their zones and the lanes between them."""
    design = layout.design
    on_earth, near = is_on_earth(design.flow_map.nodes.crs), layout.footprints[~far]
    box = np.array(screen.box_around(near, on_earth))
    plane = design.flow_map.report.crs
    if on_earth and plane is not None and len(near) and box[2] - box[0] > 0.75 * screen.WORLD:
        # The working plane is cut where the fewest flows cross.
        west = projection_of(plane).meridian / 360 * screen.WORLD
        x = (shapely.get_coordinates(near)[:, 0] - west) % screen.WORLD + west
        return [float(x.min()), float(box[1]), float(x.max()), float(box[3])]
    stays = ~far[design.flow_map.ends[design.rows]].any(axis=1)
    shown = [near, layout.lines[layout.line[stays]]]
    inner = shapely.get_coordinates(shapely.centroid(near))
    for backdrop in design.backdrops:
        if backdrop.frames and len(inner):
            zones = screen.to_screen(backdrop.shapes, on_earth, 1000)
            shown.append(zones_to_frame(zones, near, inner))
    wider = np.array(screen.box_around(np.concatenate(shown), on_earth))
    if on_earth and wider[2] - wider[0] >= screen.WORLD:  # the lanes go right round, and over poles
        return (box + _LANES_BEYOND * (box[3] - box[1]) * np.array([0, -1, 0, 1])).tolist()
    return wider.tolist()
