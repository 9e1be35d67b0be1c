"""The formats that hold one layer: GeoJSON, GeoParquet, FlatGeobuf and Shapefile."""

import warnings
from pathlib import Path

import geopandas
import pandas as pd

from geobundle._errors import GeobundleWarning, OutputError
from geobundle._geo.projection import WGS84, is_on_earth
from geobundle._geo.reproject import reproject
from geobundle._outputs.atomic import move_into_place, replacing, scratch_beside
from geobundle._outputs.files.fields import Names, iso_times, storable, to_fields
from geobundle._outputs.files.ogr import FLOW_COLUMNS, write_layer

_GEOJSON_TOLERANCE = 10.0  # metres
_SHAPEFILE_PARTS = (".dbf", ".shx", ".prj", ".cpg", ".qix", ".sbn", ".sbx", ".qpj")
_SHAPEFILE_NAME_BYTES = 10
_SHAPEFILE_TEXT_BYTES = 254


def write_geojson(flows: geopandas.GeoDataFrame, kind: str, path: Path) -> None:
    if not is_on_earth(flows.crs):
        raise OutputError(
            f"cannot write {path}: GeoJSON is in WGS 84, and the data has no CRS on the Earth. "
            "Give the nodes a CRS, or write .gpkg, .fgb or .parquet"
        )
    degrees = reproject(flows.geometry.to_numpy(), flows.crs, WGS84, _GEOJSON_TOLERANCE)
    geometry = geopandas.GeoSeries(degrees, crs=WGS84)
    # Without ids of their own, features would be numbered by a user's column named id.
    options = {"RFC7946": "YES", "COORDINATE_PRECISION": 9, "ID_GENERATE": "YES"}
    with replacing(path) as draft:
        table = _table(flows, path)
        write_layer(
            draft, table, geometry, kind, driver="GeoJSON", layer="flows", layer_options=options
        )


def write_flatgeobuf(flows: geopandas.GeoDataFrame, kind: str, path: Path) -> None:
    options = {"SPATIAL_INDEX": "NO"}  # an index reorders the rows and needs a geometry in each
    with replacing(path) as draft:
        table = _table(flows, path)
        write_layer(draft, table, flows.geometry, kind, driver="FlatGeobuf", layer_options=options)


def write_geoparquet(flows: geopandas.GeoDataFrame, kind: str, path: Path) -> None:
    import pyarrow

    taken = Names(str(label) for label in flows.columns)
    columns: dict[str, pd.Series] = {}
    for position, label in enumerate(flows.columns):
        values = flows.iloc[:, position]
        if not isinstance(values, geopandas.GeoSeries):
            try:
                pyarrow.array(values)
            except (pyarrow.ArrowException, OverflowError, TypeError):  # mixed kinds of value
                values = storable(values)
        columns[taken.claim(str(label)) if str(label) in columns else str(label)] = values.array
    frame = geopandas.GeoDataFrame(columns, index=flows.index, geometry="geometry")
    with replacing(path) as draft:
        try:
            frame.to_parquet(draft)
        except (pyarrow.ArrowException, ValueError) as error:
            raise OutputError(f"cannot write {path}: {error}") from error


def shapefile_parts(path: Path) -> list[Path]:
    """Every file that may belong to the Shapefile, with the main one last."""
    case = str.upper if path.suffix.isupper() else str.lower
    return [*(path.with_suffix(case(extension)) for extension in _SHAPEFILE_PARTS), path]


def write_shapefile(flows: geopandas.GeoDataFrame, kind: str, path: Path) -> None:
    table = _table(flows, path, _SHAPEFILE_NAME_BYTES)
    for name, column in list(table.items()):
        if column.dtype.kind == "M":  # a Shapefile has dates but no times
            table[name] = iso_times(column)
        elif column.dtype.kind == "O" and any(
            len(text.encode()) > _SHAPEFILE_TEXT_BYTES for text in column.dropna().unique()
        ):
            table[name] = column.map(_cut_to_fit, na_action="ignore")
            warnings.warn(
                f"a Shapefile holds {_SHAPEFILE_TEXT_BYTES} bytes of text in a field, so longer "
                f"values of {name!r} are cut short in {path.name}; a GeoPackage keeps them whole",
                GeobundleWarning,
                stacklevel=4,
            )
    with scratch_beside(path) as folder:
        write_layer(folder / "draft.shp", table, flows.geometry, kind, encoding="UTF-8")
        # Several files cannot be replaced at once. Without its .shp the set does not open, so
        # old lines are never read with new attributes.
        path.unlink(missing_ok=True)
        for part in shapefile_parts(path):
            draft = folder / f"draft{part.suffix.lower()}"
            if draft.exists():
                move_into_place(draft, part)
            else:
                part.unlink(missing_ok=True)


def _cut_to_fit(text: str) -> str:
    return text.encode()[:_SHAPEFILE_TEXT_BYTES].decode(errors="ignore")


def _table(flows: geopandas.GeoDataFrame, path: Path, limit: int | None = None) -> pd.DataFrame:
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
            stacklevel=5,
        )
    return table
