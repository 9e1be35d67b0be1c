"""What the plugin can ask for."""

import re
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import pandas as pd

from geobundle._api import bundle
from geobundle._bridge.inputs import cost_raster, sent_barriers, sent_flows, sent_layer, sent_nodes
from geobundle._bridge.layers import describe_layers
from geobundle._bridge.messages import tell_progress
from geobundle._bridge.table import read_table
from geobundle._bridge.view import first_view
from geobundle._bridge.warm_up import warm_up
from geobundle._outputs.files.geopackage import check_geopackage
from geobundle._result import Result
from geobundle._routes_api import bundle_routes

_ROUTING_SHARE = 0.9


def make_layers(job: dict[str, Any]) -> dict[str, Any]:
    if job["save"] is not None:
        check_geopackage(Path(job["save"]), overwrite=True)
    flows, nodes = sent_flows(job), sent_nodes(job)
    return _as_layers(job, _route(job, flows, nodes), flows, nodes)


def make_route_layers(job: dict[str, Any]) -> dict[str, Any]:
    lines = sent_layer(job, "flows")
    return _as_layers(job, bundle_routes(lines, progress=_tell, **job["arguments"]), lines, None)


def _as_layers(
    job: dict[str, Any], result: Result, flows: pd.DataFrame, nodes: Any
) -> dict[str, Any]:
    crs, node_id = result.nodes.crs, job["arguments"].get("node_id")
    layers = describe_layers(result, Path("result.gpkg"), flows, nodes, node_id)
    if job["save"] is not None:
        result.to_file(job["save"], overwrite=True)
    return {
        "layers": layers,
        "crs": crs and crs.to_string(),
        "view": first_view(result._intact()),
        "drawn": int(result.flows.geometry.notna().sum()),
        "report": _report_lines(result),
    }


def make_page(job: dict[str, Any]) -> dict[str, Any]:
    result = _route(job, sent_flows(job), sent_nodes(job))
    page, names = job["page"], job["names"]
    result.to_file(
        "map.html",
        column=names.get(page["column"]),
        tooltip=[names[name] for name in page["tooltip"]],
        **page["look"],
        backdrop=sent_layer(job, "backdrop"),
        tiles="OpenStreetMap" if page["base_map"] else None,
    )
    return {"report": _report_lines(result)}


def _route(job: dict[str, Any], flows: pd.DataFrame, nodes: Any) -> Result:
    with ExitStack() as opened:
        return bundle(
            flows,
            nodes,
            barriers=sent_barriers(job),
            cost=cost_raster(job["cost"], opened),
            network=sent_layer(job, "network"),
            progress=_tell,
            **job["arguments"],
        )


def _tell(stage: str, fraction: float) -> None:
    tell_progress("Writing" if stage == "done" else f"Stage: {stage}", fraction * _ROUTING_SHARE)


def _report_lines(result: Result) -> list[str]:
    """QGIS's log wraps lines itself, and its font cannot line up columns."""
    unwrapped = re.sub(r"\n +", " ", str(result.report))
    return [re.sub(r" {2,}", ": ", line, count=1) for line in unwrapped.splitlines()]


TASKS: dict[str, Callable[[dict[str, Any]], dict[str, Any]]] = {
    "layers": make_layers,
    "routes": make_route_layers,
    "page": make_page,
    "table": read_table,
    "warm up": lambda job: warm_up(),
}
