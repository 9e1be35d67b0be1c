"""The small print under a map: what it leaves out, and whose data it is."""

from geobundle._base.wording import counted
from geobundle._earth.coastlines import CREDIT
from geobundle._earth.places import credit
from geobundle._outputs.design.design import Design
from geobundle._outputs.design.wording import printable


def source_line(design: Design, *, with_land: bool, unseen: int = 0) -> str:
    source = design.look.source
    if source is False:
        return ""
    own = [] if source is True else [" ".join(printable(source).split())]
    beyond = f"Not shown: {counted(unseen, 'small flow')} between far places" * bool(unseen)
    parts = [*own, _selection(design), beyond, credit(design.flow_map.nodes), CREDIT * with_land]
    return "  ·  ".join(part for part in parts if part)


def _selection(design: Design) -> str:
    report, count = design.flow_map.report, len(design.rows)
    if report.share_drawn is None or report.share_drawn > 0.995 or not count:
        return ""
    share = f"{report.share_drawn:.0%}" if report.share_drawn >= 0.01 else "under 1%"
    if report.weight is None and report.direction == "both":
        return f"{share.capitalize()} of the flows are drawn"
    flows = "The flow drawn carries" if count == 1 else f"The {count:,} flows drawn carry"
    if report.by is not None:
        flows = "The flows drawn carry"
    return f"{flows} {share} of the {'net ' * (report.direction == 'net')}volume between places"
