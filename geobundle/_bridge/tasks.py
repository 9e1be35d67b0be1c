"""What the plugin can ask for."""

import re
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import geopandas
import numpy as np
import pyogrio
import pyproj
from matplotlib import colormaps
from matplotlib.colors import is_color_like

from geobundle._api import bundle
from geobundle._bridge.inputs import cost_raster, sent_barriers, sent_flows, sent_layer, sent_nodes
from geobundle._bridge.layers import describe_layers
from geobundle._bridge.messages import tell_progress
from geobundle._bridge.project_crs import crs_to_route_in, is_true_in
from geobundle._bridge.table import read_table
from geobundle._bridge.warm_up import warm_up
from geobundle._inputs.read import read_network
from geobundle._inputs.routes.read import read_routes
from geobundle._model.settings import Settings
from geobundle._outputs.files.geopackage import check_geopackage
from geobundle._outputs.files.manifest import TABLES
from geobundle._result import Result
from geobundle._routes_api import bundle_routes

_ROUTING_SHARE = 0.9
_READING = ("origin", "destination", "node_id", "weight", "by", "flows_layer")


def make_layers(job: dict[str, Any]) -> dict[str, Any]:
    if job["save"] is not None:
        check_geopackage(Path(job["save"]), overwrite=True)
    flows, nodes = sent_flows(job), sent_nodes(job)
    return _as_layers(job, _route(job, flows, nodes), flows.source, nodes)


def make_route_layers(job: dict[str, Any]) -> dict[str, Any]:
    lines: Any = sent_layer(job, "flows") if job["file"] is None else job["file"]["path"]
    stops = sent_layer(job, "stops")

    def courses() -> geopandas.GeoSeries:
        return read_routes(lines, False, None, None, None).frame.geometry

    arguments = job["arguments"] | {"crs": crs_to_route_in(job, courses)}
    return _as_layers(job, bundle_routes(lines, stops, progress=_tell, **arguments), lines, None)


def _as_layers(job: dict[str, Any], result: Result, flows: Any, nodes: Any) -> dict[str, Any]:
    crs, working, node_id = result.nodes.crs, result.report.crs, job["arguments"].get("node_id")
    result.flows.reset_index(drop=True, inplace=True)
    result.to_file("result.gpkg", **_look(job))
    if job["save"] is not None:
        result.to_file(job["save"], overwrite=True, **_look(job))
    drawn = result.flows.geometry.dropna()
    shown = job["project_crs"] and pyproj.CRS(job["project_crs"])
    ground = pyogrio.read_info("result.gpkg", layer=TABLES["background"])["crs"]
    return {
        "layers": describe_layers(result, Path("result.gpkg"), flows, nodes, node_id),
        "crs": crs and crs.to_string(),
        "map_crs": ground,
        "is_true": not shown or is_true_in(shown, working, drawn),
        "drawn": len(drawn),
        "undrawn": len(result.flows) - len(drawn),
        "report": _report_lines(result),
    }


def make_drawing(job: dict[str, Any]) -> dict[str, Any]:
    """A page or a picture."""
    result = _route(job, sent_flows(job), sent_nodes(job))
    options = _look(job) | job["options"]
    result.to_file(job["name"], backdrop=sent_layer(job, "backdrop"), **options)
    return {"report": _report_lines(result)}


def _look(job: dict[str, Any]) -> dict[str, Any]:
    """Colours are given as in the command, or as one colour for all lanes."""
    look = dict(job["look"])
    if "cmap" in look:
        colours = [name.strip() for name in look.pop("cmap").split(",")]
        is_ramp = len(colours) > 1 or colours[0] in colormaps or not is_color_like(colours[0])
        look["cmap" if is_ramp else "color"] = colours if len(colours) > 1 else colours[0]
    return look


def _route(job: dict[str, Any], flows: Any, nodes: Any) -> Result:
    arguments = dict(job["arguments"])
    if "snap" in arguments:
        arguments["settings"] = Settings(snap=arguments.pop("snap"))

    def places() -> geopandas.GeoSeries:
        reading = {name: arguments[name] for name in _READING if name in arguments}
        network = read_network(flows, nodes, signed=arguments.get("direction") == "net", **reading)
        return network.nodes.geometry.iloc[np.unique(network.ends[network.ends >= 0])]

    with ExitStack() as opened:
        return bundle(
            flows,
            nodes,
            barriers=sent_barriers(job),
            cost=cost_raster(job["cost"], opened),
            network=sent_layer(job, "network"),
            progress=_tell,
            **arguments | {"crs": crs_to_route_in(job, places)},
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
    "drawing": make_drawing,
    "table": read_table,
    "warm up": lambda job: warm_up(),
}
