"""Writing a file so that its name never holds half of it."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from geobundle._errors import OutputError


def check_writable(path: str | os.PathLike[str], *, overwrite: bool) -> None:
    """Fail now if ``path`` could not be written later."""
    target = Path(path).expanduser().resolve()
    if target.is_dir():
        raise OutputError(f"cannot write {path}: it is a folder")
    if not target.parent.is_dir():
        raise OutputError(f"cannot write {path}: there is no folder {target.parent}")
    if target.exists() and not overwrite:
        raise OutputError(f"{path} exists; replace it with overwrite=True or --overwrite")
    if target.exists() and not os.access(target, os.W_OK):
        raise OutputError(f"cannot write {path}: it is read-only")
    if not os.access(target.parent, os.W_OK):
        raise OutputError(f"cannot write {path}: the folder {target.parent} is read-only")


@contextmanager
def scratch_beside(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield an empty folder on the same disk as ``path``, and remove it afterwards."""
    parent = Path(path).expanduser().resolve().parent
    try:
        with tempfile.TemporaryDirectory(prefix=".geobundle-", dir=parent) as folder:
            yield Path(folder)
    except OSError as error:
        raise OutputError(f"cannot write {path}: {error.strerror or error}") from error


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a temporary path with the name of ``path``, and move it into place on success.

    Files written beside the temporary path, such as the parts of a Shapefile, move with it.
    """
    target = Path(path).expanduser().resolve()
    with scratch_beside(path) as folder:
        draft = folder / Path(path).name
        yield draft
        sidecars = [
            (part, target.with_name(part.name)) for part in folder.iterdir() if part != draft
        ]
        moves = [*sidecars, (draft, target)]
        for part, place in moves:
            with part.open("rb+") as file:
                os.fsync(file.fileno())
            if place.is_file():
                shutil.copymode(place, part)
        for part, place in moves:
            part.replace(place)
