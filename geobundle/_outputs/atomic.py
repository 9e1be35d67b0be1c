"""Writing a file so that its name never holds half of it."""

import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from geobundle._base.errors import OutputError

SCRATCH_PREFIX = ".geobundle-"


def check_writable(path: str | os.PathLike[str], *, overwrite: bool) -> None:
    """Fail now if ``path`` could not be written later."""
    try:
        target = Path(path).expanduser().resolve()
        if target.is_dir():
            raise OutputError(f"cannot write {path}: it is a folder")
        if not target.parent.is_dir():
            raise OutputError(f"cannot write {path}: there is no folder {target.parent}")
        if target.exists() and not overwrite:
            raise _taken(path)
        if target.exists() and not os.access(target, os.W_OK):
            raise OutputError(f"cannot write {path}: it is read-only")
    except OSError as error:
        raise OutputError(f"cannot write {path}: {error.strerror or error}") from error
    if not os.access(target.parent, os.W_OK):
        raise OutputError(f"cannot write {path}: the folder {target.parent} is read-only")


@contextmanager
def scratch_beside(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield an empty folder on the same disk as ``path``, and remove it afterwards."""
    # Not tempfile's: on Windows, a file moved out of its private folder stays private.
    folder = Path(path).expanduser().resolve().with_name(SCRATCH_PREFIX + uuid.uuid4().hex[:12])
    try:
        folder.mkdir()
        yield folder
    except OSError as error:
        raise OutputError(f"cannot write {path}: {error.strerror or error}") from error
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def flush_to_disk(draft: Path) -> None:
    with draft.open("rb+") as file:
        os.fsync(file.fileno())


def move_into_place(draft: Path, path: str | os.PathLike[str], *, overwrite: bool) -> None:
    """Write ``path`` in one step, keeping its permissions and any link that leads to it."""
    target = Path(path).expanduser().resolve()
    flush_to_disk(draft)
    if not overwrite:
        try:
            _take_free_name(draft, target)
        except FileExistsError:
            raise _taken(path) from None
        return
    with suppress(OSError):  # there is no such file yet, or the disk has no permissions
        shutil.copymode(target, draft)
    draft.replace(target)


def _take_free_name(draft: Path, target: Path) -> None:
    """Of several writers that found the name free, the system lets only one have it."""
    if os.name == "nt":
        draft.rename(target)  # which never replaces there
        return
    try:
        os.link(draft, target)
    except FileExistsError:
        raise
    except OSError:  # a disk without hard links, such as FAT or a network share
        target.touch(exist_ok=False)
        try:
            draft.replace(target)
        except OSError:
            target.unlink()
            raise


def _taken(path: str | os.PathLike[str]) -> OutputError:
    return OutputError(f"{path} exists; replace it with overwrite=True or --overwrite")


@contextmanager
def replacing(path: str | os.PathLike[str], *, overwrite: bool = True) -> Iterator[Path]:
    """Yield a temporary path with the name of ``path``, and move it into place on success."""
    with scratch_beside(path) as folder:
        draft = folder / Path(path).name
        yield draft
        move_into_place(draft, path, overwrite=overwrite)
