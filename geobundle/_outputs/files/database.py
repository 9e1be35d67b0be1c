"""A GeoPackage as an SQLite database: what GDAL's Python bindings do not offer."""

import sqlite3
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from geobundle._base.errors import OutputError
from geobundle._outputs.atomic import move_into_place, scratch_beside
from geobundle._outputs.files.manifest import TABLES, VERSION_KEY

PATIENCE = 5.0  # seconds to wait for another program's lock

_SMALLEST_PAGE = 512  # bytes
_LOCKED = (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED)
_LOCKED_OUT = "another program has it locked; save or close it there, and try again"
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
    """Asking SQLite also undoes a write that was killed.

    A look at the file's first bytes would, on closing it, drop every lock of this process on it.
    """
    if not path.is_file() or path.stat().st_size < _SMALLEST_PAGE:
        return False
    try:
        with closing(sqlite3.connect(path, timeout=0)) as db:
            db.execute("PRAGMA schema_version")
    except sqlite3.Error as error:  # a locked or damaged one is a database too
        return error.sqlite_errorcode != sqlite3.SQLITE_NOTADB
    return True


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
    for (column,) in db.execute(
        "SELECT column_name FROM gpkg_geometry_columns WHERE lower(table_name) = ?", [layer]
    ).fetchall():
        db.execute(f"DROP TABLE IF EXISTS {quoted(f'rtree_{layer}_{column}')}")
    db.execute(f"DROP TABLE IF EXISTS {quoted(layer)}")
    db.execute(
        "DELETE FROM gpkg_metadata WHERE id IN (SELECT md_file_id FROM gpkg_metadata_reference"
        " WHERE lower(table_name) = ? EXCEPT SELECT md_file_id FROM gpkg_metadata_reference"
        " WHERE lower(table_name) IS NOT ?)",
        [layer, layer],
    )
    for registry in _REGISTRIES:
        if registry in present:
            # The table's name is one of the constants above, and the layer's name is bound.
            db.execute(f"DELETE FROM {registry} WHERE lower(table_name) = ?", [layer])  # nosec B608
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
    with _connected(path) as db, db:
        yield db


def _connected(path: Path) -> closing[sqlite3.Connection]:
    return closing(sqlite3.connect(path, timeout=PATIENCE))


def reason(error: Exception) -> str:
    locked = getattr(error, "sqlite_errorcode", 0) & 0xFF in _LOCKED
    return _LOCKED_OUT if locked else str(error)


@contextmanager
def editing_copy(path: Path, *, overwrite: bool = True) -> Iterator[Path]:
    """Yield a copy of the database, or a free name if there is none, to take its place on success.

    ``overwrite`` is leave to replace a file that is not a database.
    """
    with scratch_beside(path) as folder:
        draft = folder / "draft.gpkg"
        if not is_database(path):
            yield draft
            if is_database(path):
                raise _changed(path)
            for log in ("-wal", "-journal"):  # a deleted database's would be played into this one
                Path(f"{path.resolve()}{log}").unlink(missing_ok=True)
            move_into_place(draft, path, overwrite=overwrite and path.exists())
            return
        try:
            with _connected(path) as original:
                version = _version(original)
                with _connected(draft) as copy:
                    _copy(original, copy, path)
                yield draft
                _write_back(draft, original, version, path)
        except sqlite3.Error as error:
            raise OutputError(f"cannot write {path}: {reason(error)}") from error


def _write_back(draft: Path, original: sqlite3.Connection, version: int, path: Path) -> None:
    """In one transaction, and only if, with the lock in hand, nobody has written since the copy.

    A file moved in instead would cut off the programs that have the old one open.
    """

    def check_unchanged() -> None:
        if _version(original) != version:
            raise _changed(path)

    with _connected(draft) as edited:
        if original.execute("PRAGMA journal_mode").fetchone() == ("wal",):
            # A copy holds the write lock from its first step, and a log lets others read meanwhile.
            with _connected(path) as target:
                _copy(edited, target, path, check_unchanged)
        else:
            original.execute("BEGIN EXCLUSIVE")
            original.execute("PRAGMA locking_mode = EXCLUSIVE")  # keeps the lock until it closes
            check_unchanged()
            original.commit()  # a copy cannot start within a transaction
            with _logging_ahead(original, edited):
                _copy(edited, original, path)


@contextmanager
def _logging_ahead(db: sqlite3.Connection, source: sqlite3.Connection) -> Iterator[None]:
    """After a kill, a rollback journal shuts out readers until a writer comes. A log does not."""
    if len({each.execute("PRAGMA page_size").fetchone() for each in (db, source)}) == 1:
        db.execute("PRAGMA journal_mode = WAL")  # which cannot change the size of a page
    try:
        yield
    finally:
        with suppress(sqlite3.Error):  # on a full disk the log stays, and the database is whole
            db.execute("PRAGMA journal_mode = DELETE")


def _copy(
    source: sqlite3.Connection,
    target: sqlite3.Connection,
    shown: Path,
    between_steps: Callable[[], None] = lambda: None,
) -> None:
    def after_step(status: int, remaining: int, total: int) -> None:
        if status & 0xFF in _LOCKED:  # backup would wait for ever
            raise OutputError(f"cannot write {shown}: {_LOCKED_OUT}")
        if status == sqlite3.SQLITE_OK:
            between_steps()

    (pages,) = source.execute("PRAGMA page_count").fetchone()
    source.backup(target, pages=max(pages // 2, 1), progress=after_step)


def _version(db: sqlite3.Connection) -> int:
    """Changes when another connection commits."""
    return db.execute("PRAGMA data_version").fetchone()[0]


def _changed(path: Path) -> OutputError:
    return OutputError(f"{path} was changed by another program meanwhile; try again")
