"""The layers that the plugin wrote, as the arguments of ``bundle``."""

from contextlib import ExitStack
from typing import Any

import geopandas
import pandas as pd
import pyarrow
import pyogrio
import shapely

from geobundle._base.errors import InputError
from geobundle._earth.passages import land
from geobundle._inputs.columns import end_rivals
from geobundle._inputs.flows import FlowsFile
from geobundle._inputs.tables.periods import period_families
from geobundle._model.table import Table
from geobundle._outputs.files.fields import Names


def sent_layer(job: dict[str, Any], role: str) -> pd.DataFrame | None:
    """Rows are numbered from 1, so that messages count as the attribute table does."""
    if role not in job["layers"]:
        return None
    _, table = pyogrio.read_arrow(f"{role}.gpkg", return_fids=True)
    frame = table.to_pandas(types_mapper=_keeping_whole_numbers).iloc[:, 1:]
    frame.index = pd.RangeIndex(1, len(frame) + 1)
    if "geometry" not in frame:
        return frame
    shapes = shapely.from_wkb(frame.pop("geometry").to_numpy(object, na_value=None), "fix")
    # A result renames a column called geometry, which would then pass for a field that it added.
    name = Names(frame.columns).claim("geobundle_shape")
    frame[name] = shapes
    return geopandas.GeoDataFrame(frame, geometry=name, crs=job["layers"][role]["crs"])


def _keeping_whole_numbers(kind: pyarrow.DataType) -> Any:
    """A NULL among them would make floats of them all, and long ids would be rounded."""
    return pd.Int64Dtype() if pyarrow.types.is_integer(kind) else None


def sent_flows(job: dict[str, Any]) -> FlowsFile:
    """Without the fields that the library would give a part which the user did not give them."""
    aliases = job["aliases"] or None
    if (file := job["file"]) is not None:
        where = file["where"] or None
        return FlowsFile(file["path"], rows=file["rows"], where=where, aliases=aliases)
    flows = sent_layer(job, "flows")
    table, arguments = Table(flows, "flows"), job["arguments"]
    unasked: set[Any] = set()
    if "weight" not in arguments:  # a column for each period would become rows of a series
        unasked.update(*period_families(table).values())
    if "origin" not in arguments and isinstance(flows, geopandas.GeoDataFrame) and job["nameless"]:
        unasked.update(*end_rivals(table))  # they would name the nodes, on a public page too
    return FlowsFile(table.frame.drop(columns=list(unasked - set(job["chosen"]))), aliases=aliases)


def sent_nodes(job: dict[str, Any]) -> Any:
    """One layer, two, or the kind of built-in places."""
    first, second = sent_layer(job, "nodes"), sent_layer(job, "nodes_2")
    if first is None:
        return job["places"]
    if second is None:
        return _with_plain_id(first)
    own, shared = job["layers"]["nodes_2"]["id"], job["arguments"]["node_id"]
    if own is not None:  # the library takes one name for both
        in_the_way = {name: f"{name}_input" for name in second if name.lower() == shared.lower()}
        second = second.rename(columns=in_the_way | {own: shared})
    return [_with_plain_id(first), _with_plain_id(second)]


def _with_plain_id(nodes: pd.DataFrame) -> pd.DataFrame:
    """So that a column named ID is the result's own id, and not a second one beside it."""
    return nodes.rename(columns=lambda name: "id" if name.lower() == "id" else name)


def sent_barriers(job: dict[str, Any]) -> Any:
    own = sent_layer(job, "barriers")
    if job["sea"] is None:
        return own
    shores = land(**job["sea"])
    if own is None:
        return shores
    if own.crs is None:
        raise InputError("barriers: the layer needs a CRS, to be placed beside the world's land")
    return pd.concat([shores.geometry, own.geometry.to_crs(shores.crs)], ignore_index=True)


def cost_raster(cost: dict[str, Any] | None, opened: ExitStack) -> Any:
    if cost is None or cost["crs"] is None:
        return cost and cost["path"]
    import rasterio
    from rasterio.vrt import WarpedVRT

    try:
        raster = opened.enter_context(rasterio.open(cost["path"]))
    except rasterio.RasterioIOError as error:
        raise InputError(f"cannot read the cost raster: {error}") from error
    # The same cells, under the CRS that the layer was given in QGIS.
    grid = {"transform": raster.transform, "width": raster.width, "height": raster.height}
    return opened.enter_context(WarpedVRT(raster, src_crs=cost["crs"], crs=cost["crs"], **grid))
