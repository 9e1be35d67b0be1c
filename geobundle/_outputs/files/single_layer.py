"""The formats that hold one layer in one file: GeoJSON, GeoParquet and FlatGeobuf."""

import io
import warnings
from pathlib import Path
from typing import Any

import geopandas
import pandas as pd

from geobundle._base.errors import GeobundleWarning, OutputError
from geobundle._earth.crs import WGS84, is_on_earth
from geobundle._earth.reproject import reproject
from geobundle._outputs.atomic import replacing
from geobundle._outputs.files.fields import Names, storable, to_fields
from geobundle._outputs.files.ogr import FLOW_COLUMNS, write_layer

_GEOJSON_TOLERANCE = 10.0  # metres


def write_geojson(flows: geopandas.GeoDataFrame, kind: str, path: Path, overwrite: bool) -> None:
    if not is_on_earth(flows.crs):
        raise OutputError(
            f"cannot write {path}: GeoJSON is in WGS 84, and the data has no CRS on the Earth. "
            "Give the nodes a CRS, or write .gpkg, .fgb or .parquet"
        )
    degrees = reproject(flows.geometry.to_numpy(), flows.crs, WGS84, _GEOJSON_TOLERANCE)
    geometry = geopandas.GeoSeries(degrees, crs=WGS84)
    # Without ids of their own, features would be numbered by a user's column named id.
    options = {"RFC7946": "YES", "COORDINATE_PRECISION": 9, "ID_GENERATE": "YES"}
    table = flow_fields(flows, path)
    _write_from_memory(
        path, overwrite, table, geometry, kind, driver="GeoJSON", layer_options=options
    )


def write_flatgeobuf(flows: geopandas.GeoDataFrame, kind: str, path: Path, overwrite: bool) -> None:
    options = {"SPATIAL_INDEX": "NO"}  # an index reorders the rows and needs a geometry in each
    table = flow_fields(flows, path)
    _write_from_memory(
        path, overwrite, table, flows.geometry, kind, driver="FlatGeobuf", layer_options=options
    )


def write_geoparquet(flows: geopandas.GeoDataFrame, kind: str, path: Path, overwrite: bool) -> None:
    import pyarrow

    taken = Names(str(label) for label in flows.columns)
    columns: dict[str, pd.Series] = {}
    for position, label in enumerate(flows.columns):
        values = flows.iloc[:, position]
        if values.dtype == "category" and isinstance(values.cat.categories, pd.IntervalIndex):
            values = values.cat.rename_categories(str)  # from pandas.cut; Parquet has no such type
        elif not isinstance(values, geopandas.GeoSeries):
            try:
                pyarrow.array(values)
            except (pyarrow.ArrowException, OverflowError, TypeError):  # mixed kinds of value
                values = storable(values)
        columns[taken.claim(str(label)) if str(label) in columns else str(label)] = values.array
    frame = geopandas.GeoDataFrame(columns, index=flows.index, geometry="geometry")
    with replacing(path, overwrite=overwrite) as draft:
        try:
            frame.to_parquet(draft)
        except (pyarrow.ArrowException, ValueError) as error:
            raise OutputError(f"cannot write {path}: {error}") from error


def _write_from_memory(
    path: Path,
    overwrite: bool,
    table: pd.DataFrame,
    geometry: geopandas.GeoSeries,
    kind: str,
    **options: Any,
) -> None:
    """GDAL does not report a disk that fills up as it closes a file."""
    content = io.BytesIO()
    write_layer(content, table, geometry, kind, layer="flows", **options)
    with replacing(path, overwrite=overwrite) as draft:
        draft.write_bytes(content.getbuffer())


def flow_fields(
    flows: geopandas.GeoDataFrame, path: Path, limit: int | None = None
) -> pd.DataFrame:
    table, fields = to_fields(flows, FLOW_COLUMNS, limit)
    renamed = [
        f"{field.label!r} as {field.stored!r}"
        for field in fields
        if field.label is not None and field.stored != str(field.label)
    ]
    if renamed:
        rule = f"have at most {limit} bytes and " if limit else ""
        warnings.warn(
            f"field names in {path.name} {rule}must differ in more than case, so it stores "
            + ", ".join(renamed),
            GeobundleWarning,
            stacklevel=6,
        )
    return table
