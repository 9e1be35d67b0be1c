"""Saying what an update kept."""

import math

from geobundle._geo.previous.lanes import width_per_weight
from geobundle._model.flow_map import FlowMap
from geobundle._model.notes import Notes
from geobundle._model.options import Options


def routes_alike(previous: FlowMap, options: Options) -> bool:
    """Another strength or other settings ask for other routes."""
    report = previous.report
    names = "strength", "settings", "geodesic"
    return all(getattr(report, name) == getattr(options, name) for name in names)


def what_was_kept(
    previous: FlowMap,
    lane_scale: float,
    symbol_scale: float | None,
    routes: float,
    options: Options,
    notes: Notes,
) -> tuple[str, ...]:
    """``routes`` is the share of the flows that kept theirs. What was not kept gets a note."""
    kept = ["working CRS"]
    before = width_per_weight(previous)
    if math.isclose(lane_scale, before, rel_tol=1e-6):
        kept.append("scale of lanes")
    elif options.width is None:
        notes.add(
            "The lanes would not suit the map on the scale of previous, so the same weight is "
            f"{lane_scale / before:.3g} times as wide. Do not compare widths between the two maps.",
            warn=True,
        )
    area = previous.report.area_per_weight
    if area and symbol_scale and math.isclose(symbol_scale, area, rel_tol=1e-6):
        kept.append("scale of symbols")
    elif area and options.node_radius is None:
        notes.add(
            "The symbols would not suit the map on the scale of previous. Do not compare their "
            "areas between the two maps.",
            warn=True,
        )
    elif previous.report.footprint == "point" and not (symbol_scale or options.node_radius):
        notes.add(
            "The symbols keep the sizes that previous gave them, which are not in proportion to "
            "their totals. A map made without previous has true areas."
        )
    if routes:
        share = "all" if routes == 1 else f"{min(routes, 0.999):.1%} of the"
        what = "routes and lane order" if previous.network is None else "routes"
        kept.append(f"{what} of {share} flows")
    elif routes_alike(previous, options):
        notes.add("Every flow is routed anew: too few of the routes of previous are of use.")
    else:
        notes.add("Every flow is routed anew: previous has another strength, geodesic or settings.")
    return tuple(kept)
