"""A GeoPackage as an SQLite database: what GDAL's Python bindings do not offer."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from geobundle._base.errors import OutputError
from geobundle._outputs.atomic import move_into_place, scratch_beside
from geobundle._outputs.files.manifest import TABLES, VERSION_KEY

_STYLE_NAME = "geobundle"
_STYLE_TABLE = """
CREATE TABLE layer_styles (
    id INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, f_table_catalog TEXT(256),
    f_table_schema TEXT(256), f_table_name TEXT(256), f_geometry_column TEXT(256),
    styleName TEXT(30), styleQML TEXT, styleSLD TEXT, useAsDefault BOOLEAN, description TEXT,
    owner TEXT(30), ui TEXT(30),
    update_time DATETIME DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ','now'))
)"""
_REGISTRIES = (
    "gpkg_metadata_reference",
    "gpkg_data_columns",
    "gpkg_extensions",
    "gpkg_ogr_contents",
    "gpkg_geometry_columns",
    "gpkg_contents",
)


def is_database(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(16) == b"SQLite format 3\0"


def tables(db: sqlite3.Connection) -> set[str]:
    rows = db.execute("SELECT lower(name) FROM sqlite_master WHERE type IN ('table', 'view')")
    return {name for (name,) in rows}


def own_layers(db: sqlite3.Connection) -> set[str]:
    """The layers of an earlier result, apart from any that the user has renamed to keep."""
    if "gpkg_metadata_reference" not in tables(db):
        return set()
    rows = db.execute(
        "SELECT lower(table_name) FROM gpkg_metadata_reference"
        " JOIN gpkg_metadata ON id = md_file_id WHERE instr(metadata, ?)",
        [VERSION_KEY],
    )
    return {name for (name,) in rows} & set(TABLES.values())


def drop_layer(db: sqlite3.Connection, layer: str) -> None:
    """Remove one of our layers with its index, metadata and style. The user's styles stay."""
    present = tables(db)
    where = "WHERE lower(table_name) = ?"
    for (column,) in db.execute(
        f"SELECT column_name FROM gpkg_geometry_columns {where}", [layer]
    ).fetchall():
        db.execute(f"DROP TABLE IF EXISTS {quoted(f'rtree_{layer}_{column}')}")
    db.execute(f"DROP TABLE IF EXISTS {quoted(layer)}")
    db.execute(
        f"DELETE FROM gpkg_metadata WHERE id IN (SELECT md_file_id FROM gpkg_metadata_reference"
        f" {where} EXCEPT SELECT md_file_id FROM gpkg_metadata_reference"
        " WHERE lower(table_name) IS NOT ?)",
        [layer, layer],
    )
    for registry in _REGISTRIES:
        if registry in present:
            db.execute(f"DELETE FROM {registry} {where}", [layer])
    if "layer_styles" in present:
        db.execute(
            "DELETE FROM layer_styles WHERE f_table_name = ? AND styleName = ?",
            [layer, _STYLE_NAME],
        )


def add_style(db: sqlite3.Connection, layer: str, geometry_column: str, qml: str) -> None:
    """Store a QGIS style, as the default unless the user has saved a default of their own."""
    if "layer_styles" not in tables(db):
        db.execute(_STYLE_TABLE)
        db.execute(
            "INSERT INTO gpkg_contents (table_name, data_type, identifier, srs_id)"
            " VALUES ('layer_styles', 'attributes', 'layer_styles', 0)"
        )
    key = [layer, geometry_column]
    theirs = db.execute(
        "SELECT 1 FROM layer_styles WHERE f_table_name = ? AND f_geometry_column = ?"
        " AND useAsDefault",
        key,
    ).fetchone()
    db.execute(
        "INSERT INTO layer_styles (f_table_catalog, f_table_schema, f_table_name,"
        " f_geometry_column, styleName, styleQML, styleSLD, useAsDefault, description, owner)"
        " VALUES ('', '', ?, ?, ?, ?, '', ?, 'Written by geobundle', '')",
        [*key, _STYLE_NAME, qml, theirs is None],
    )


def quoted(name: str) -> str:
    """An identifier for SQL or a QGIS expression."""
    return '"' + name.replace('"', '""') + '"'


@contextmanager
def transaction(path: Path) -> Iterator[sqlite3.Connection]:
    with closing(sqlite3.connect(path)) as db, db:
        yield db


@contextmanager
def editing_copy(path: Path) -> Iterator[Path]:
    """Yield a copy of the database, or a free name if there is none, to replace it on success."""
    with scratch_beside(path) as folder:
        draft = folder / "draft.gpkg"
        if not is_database(path):
            yield draft
            move_into_place(draft, path)
            return
        with closing(sqlite3.connect(path)) as original:
            version = original.execute("PRAGMA data_version").fetchone()
            _copy(original, draft, path)
            yield draft
            if original.execute("PRAGMA data_version").fetchone() != version:
                raise OutputError(f"{path} was changed by another program meanwhile; try again")
        real = path.resolve()
        if real.with_name(f"{real.name}-wal").exists():
            # Open elsewhere, as in QGIS. Its log would corrupt a file moved in under it, so the
            # new content goes in through SQLite, in one transaction.
            with closing(sqlite3.connect(draft)) as edited:
                _copy(edited, path, path)
        else:
            move_into_place(draft, path)


def _copy(source: sqlite3.Connection, target: Path, shown: Path) -> None:
    def give_up_if_locked(status: int, remaining: int, total: int) -> None:
        if status in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED):  # backup would wait for ever
            raise OutputError(f"cannot write {shown}: another program has it locked")

    with closing(sqlite3.connect(target)) as db:
        source.backup(db, progress=give_up_if_locked)
