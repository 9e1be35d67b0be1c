"""The small print under a map: what it leaves out, and whose data it is."""

import numpy as np

from geobundle._earth.coastlines import CREDIT
from geobundle._earth.places import credit
from geobundle._outputs.design.design import Design
from geobundle._outputs.design.towns import TOWN_CREDIT
from geobundle._outputs.design.wording import printable


def source_line(
    design: Design, *, with_land: bool, with_towns: bool = False, unseen: tuple[int, float] = (0, 0)
) -> str:
    source, wording = design.look.source, design.wording
    if source is False:
        return ""
    places = design.detail or design
    parts = ["" if source is True else " ".join(printable(source).split()), _selection(places)]
    if design.detail is not None:
        parts.append(_grouping(design, design.detail))
    if any(backdrop.fill == "cost" for backdrop in design.backdrops):
        parts.append(wording.say("cost_shading"))
    count, share = unseen
    if count:
        key = "unseen_one" if count == 1 else "unseen_many"
        parts.append(wording.say(key, count=count, share=wording.percent(share)))
    credits = [*(credit(places.flow_map.nodes) or "").split("; "), CREDIT * with_land]
    credits.append(TOWN_CREDIT * with_towns)
    return "  ·  ".join(filter(None, [*parts, *map(wording.credit, credits)]))


def _grouping(design: Design, detail: Design) -> str:
    wording, weights = design.wording, detail.flow_map.weights
    volume = len(detail.rows) if weights is None else weights[detail.rows].sum()
    groups, ends = design.flow_map, detail.flow_map.ends[detail.rows]
    between = np.nansum(np.asarray(groups.weights)[design.rows])
    share = wording.percent(max(1 - between / volume, 0))
    return wording.say(
        "grouped", places=len(np.unique(ends)), groups=len(groups.nodes), share=share
    )


def _selection(design: Design) -> str:
    report, count, wording = design.flow_map.report, len(design.rows), design.wording
    if report.share_drawn is None or report.share_drawn > 0.995 or not count:
        return ""
    key = "share_of_one" if count == 1 else "share_of_many"
    if report.weight is None and report.direction == "both":
        key = "share_of_flows"
    elif report.by is not None:
        key = "share_of_series"
    volume = wording.say("net_volume" if report.direction == "net" else "volume")
    return wording.say(key, count=count, share=wording.percent(report.share_drawn), volume=volume)
