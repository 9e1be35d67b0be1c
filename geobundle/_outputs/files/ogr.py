"""Writing one layer through GDAL."""

from io import BytesIO
from pathlib import Path
from typing import Any

import geopandas
import numpy as np
import pandas as pd
import pyogrio
import shapely

from geobundle._base.gdal_paths import plain_path
from geobundle._base.process import ignoring_warnings
from geobundle._outputs.files.fields import Names

GDAL_ERRORS = (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError)
FLOW_COLUMNS = ("width", "status")  # the result's own, which keep their names in every format


def geopackage_columns(table: pd.DataFrame) -> dict[str, str]:
    """Layer options. A user's fid or geom keeps its name, and GDAL's gives way."""
    names = Names(table.columns)
    return {"FID": names.claim("fid"), "GEOMETRY_NAME": names.claim("geom")}


def write_layer(
    path: Path | BytesIO,
    table: pd.DataFrame,
    geometry: geopandas.GeoSeries,
    kind: str,
    **options: Any,
) -> None:
    """``kind`` is the layer's geometry type, which has to be known even if no row has one."""
    shapes = geometry.to_numpy()
    found = {shapely.GeometryType(i).name for i in np.unique(shapely.get_type_id(shapes))}
    found.discard("MISSING")
    if found - {kind.upper(), f"MULTI{kind.upper()}"}:
        kind = "Unknown"
    elif f"MULTI{kind.upper()}" in found:
        kind = f"Multi{kind}"
    column = Names(table.columns).claim("geometry")
    frame = geopandas.GeoDataFrame(table.assign(**{column: geometry.array}), geometry=column)
    with ignoring_warnings("'crs' was not provided"), plain_path(path) as target:
        pyogrio.write_dataframe(
            frame, target, geometry_type=kind, promote_to_multi=kind.startswith("Multi"), **options
        )
