"""Flows and nodes as files that ``geobundle route`` reads."""

import sqlite3
from contextlib import ExitStack
from pathlib import Path

import geopandas
import pandas as pd
import pyogrio

from geobundle._base.errors import OutputError
from geobundle._base.gdal_paths import plain_path
from geobundle._base.wording import listed
from geobundle._earth.crs import WGS84, is_on_earth
from geobundle._inputs.formats.formula_guard import guarded
from geobundle._outputs.atomic import check_writable, replacing
from geobundle._outputs.files import database
from geobundle._outputs.files.fields import to_fields
from geobundle._outputs.files.ogr import GDAL_ERRORS, geopackage_columns, write_layer

EXTENSIONS = (".gpkg", ".csv", ".parquet")
_MARKER = {"GEOBUNDLE_AGGREGATE": "1"}


def holds_both(path: Path) -> bool:
    return path.suffix.lower() == ".gpkg"


def check_table_output(path: Path, *, overwrite: bool) -> None:
    if path.suffix.lower() not in EXTENSIONS:
        known = ", ".join(EXTENSIONS)
        raise OutputError(f"cannot write {path}: its name must end in one of {known}")
    check_writable(path, overwrite=overwrite)
    _check_layers_are_ours(path, path)


def _check_layers_are_ours(copy: Path, path: Path) -> None:
    try:
        theirs = _other_layers(copy) if database.is_database(copy) else []
    except (OSError, sqlite3.Error, *GDAL_ERRORS) as error:
        raise OutputError(f"cannot replace {path}: {error}") from error
    if theirs:
        raise OutputError(
            f"{path} has layers that geobundle aggregate did not write and will not replace "
            f"({listed(theirs)}); write to another file"
        )


def write_tables(
    flows: pd.DataFrame,
    nodes: geopandas.GeoDataFrame | None,
    flows_path: Path,
    nodes_path: Path | None = None,
    *,
    overwrite: bool,
) -> None:
    """Neither file is put in place until both are complete."""
    files = {flows_path: {"flows": flows}}
    if nodes is not None and (nodes_path or holds_both(flows_path)):
        files.setdefault(nodes_path or flows_path, {})["nodes"] = nodes
    with ExitStack() as drafts:
        for path, layers in files.items():
            drafting = database.editing_copy if holds_both(path) and overwrite else replacing
            draft = drafts.enter_context(drafting(path, overwrite=overwrite))
            _check_layers_are_ours(draft, path)  # one may have been added during the counting
            draft.unlink(missing_ok=True)
            try:
                for name, frame in layers.items():
                    _write(frame, draft, name)
            except GDAL_ERRORS as error:
                raise OutputError(f"cannot write {path}: {error}") from error


def _other_layers(path: Path) -> list[str]:
    def is_ours(layer: str) -> bool:
        metadata = pyogrio.read_info(source, layer=layer)["layer_metadata"] or {}
        return layer in ("flows", "nodes") and _MARKER.items() <= metadata.items()

    with plain_path(path) as source:
        return [layer for layer in pyogrio.list_layers(source)[:, 0] if not is_ours(layer)]


def _write(frame: pd.DataFrame, draft: Path, layer: str) -> None:
    extension = draft.suffix.lower()
    if extension == ".parquet":
        frame.to_parquet(draft, index=False)
    elif extension == ".csv":
        _write_csv(frame, draft)
    else:
        _write_layer(frame, draft, layer)


def _write_layer(frame: pd.DataFrame, draft: Path, layer: str) -> None:
    is_placed = isinstance(frame, geopandas.GeoDataFrame)
    table = to_fields(frame)[0] if is_placed else frame
    options = {
        "driver": "GPKG",
        "layer": layer,
        "layer_metadata": _MARKER,
        "layer_options": geopackage_columns(table),
        "dataset_options": {"VERSION": "1.2"},
    }
    if is_placed:
        kind = "Point" if "Point" in set(frame.geom_type) else "Polygon"
        write_layer(draft, table, frame.geometry, kind, **options)
    else:
        with plain_path(draft) as target:
            pyogrio.write_dataframe(table, target, **options)


def _write_csv(frame: pd.DataFrame, draft: Path) -> None:
    if isinstance(frame, geopandas.GeoDataFrame):
        on_earth = is_on_earth(frame.crs)
        points = frame.geometry.to_crs(WGS84) if on_earth else frame.geometry
        x, y = ("lon", "lat") if on_earth else ("x", "y")
        frame = pd.DataFrame(frame.drop(columns=points.name)).assign(**{x: points.x, y: points.y})
    columns = {guarded(str(label)): _as_text(column) for label, column in frame.items()}
    pd.DataFrame(columns).to_csv(draft, index=False, lineterminator="\n")


def _as_text(column: pd.Series) -> pd.Series:
    """Text that a spreadsheet will not run."""
    if column.dtype.kind in "biuf":
        return column
    return column.map({value: guarded(str(value)) for value in column.dropna().unique()})
