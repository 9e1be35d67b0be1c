"""The layers that the plugin wrote, as the arguments of ``bundle``."""

from contextlib import ExitStack
from typing import Any

import geopandas
import pandas as pd
import pyarrow
import pyogrio
import shapely

from geobundle._base.errors import InputError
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
