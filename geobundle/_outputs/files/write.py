"""Writing a flow map in the format that the file's extension names."""

import os
import sqlite3
from pathlib import Path

from geobundle._base.errors import OutputError
from geobundle._base.process import keeping_warning_filters
from geobundle._model.flow_map import FlowMap
from geobundle._outputs.atomic import check_writable
from geobundle._outputs.files import single_layer
from geobundle._outputs.files.density import write_density
from geobundle._outputs.files.geopackage import check_geopackage, write_geopackage
from geobundle._outputs.files.lanes import lane_polygons
from geobundle._outputs.files.ogr import GDAL_ERRORS
from geobundle._outputs.files.qgis.styles import Styling
from geobundle._outputs.files.shapefile import shapefile_parts, write_shapefile

_SINGLE_LAYER = {
    ".geojson": single_layer.write_geojson,
    ".json": single_layer.write_geojson,
    ".parquet": single_layer.write_geoparquet,
    ".geoparquet": single_layer.write_geoparquet,
    ".fgb": single_layer.write_flatgeobuf,
    ".shp": write_shapefile,
}
RASTER_EXTENSIONS = (".tif", ".tiff")
EXTENSIONS = (".gpkg", *_SINGLE_LAYER, *RASTER_EXTENSIONS)


def check_output(path: str | os.PathLike[str], *, overwrite: bool) -> None:
    """Raise now what :func:`write_file` would raise about the path."""
    path = Path(path).expanduser()
    extension = path.suffix.lower()
    if extension not in EXTENSIONS:
        raise OutputError(f"cannot write {path}: a data file ends in {', '.join(EXTENSIONS)}")
    if extension == ".gpkg":
        check_geopackage(path, overwrite=overwrite)
    else:
        for part in shapefile_parts(path) if extension == ".shp" else [path]:
            check_writable(part, overwrite=overwrite)


@keeping_warning_filters()
def write_file(
    flow_map: FlowMap,
    path: str | os.PathLike[str],
    *,
    overwrite: bool = False,
    lanes: bool = False,
    resolution: float | None = None,
    styling: Styling | None = None,
) -> None:
    """``lanes`` asks for the flows as polygons; ``resolution`` is a GeoTIFF's cell size."""
    check_output(path, overwrite=overwrite)
    path = Path(path).expanduser()
    extension = path.suffix.lower()
    raster = extension in RASTER_EXTENSIONS
    if lanes if raster else resolution is not None:
        option = "lanes" if raster else "resolution"
        raise OutputError(f"cannot write {path}: {option} does not apply to {extension} files")
    try:
        if raster:
            write_density(flow_map, path, resolution, overwrite)
        elif extension == ".gpkg":
            write_geopackage(
                flow_map, path, lanes=lanes, overwrite=overwrite, styling=styling or Styling()
            )
        elif lanes:
            _SINGLE_LAYER[extension](lane_polygons(flow_map), "Polygon", path, overwrite)
        else:
            _SINGLE_LAYER[extension](flow_map.flows, "LineString", path, overwrite)
    except (*GDAL_ERRORS, sqlite3.Error) as error:
        raise OutputError(f"cannot write {path}: {error}") from error
