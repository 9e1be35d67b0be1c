"""Paths that pyogrio would take for URLs, and cut short."""

import os
import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

_URL_MARKS = re.compile(r"[!;?\t\r\n]")


@contextmanager
def plain_path(source: Any) -> Iterator[Any]:
    """A path at which pyogrio finds this file and its sidecars, or writes them."""
    if not isinstance(source, Path):
        yield source
        return
    path = source.absolute()
    if os.name == "nt" or not _URL_MARKS.search(str(path)):  # it leaves C:\... alone
        yield path
        return
    stem, plain = path.stem, _URL_MARKS.sub("_", path.stem)
    with tempfile.TemporaryDirectory(prefix="geobundle-") as name:
        folder = Path(name)
        for file in path.parent.iterdir():
            if file.name == path.name or file.name.startswith(f"{stem}."):
                (folder / _URL_MARKS.sub("_", file.name)).symlink_to(file)
        yield folder / _URL_MARKS.sub("_", path.name)
        for file in folder.iterdir():
            if not file.is_symlink():
                shutil.move(file, path.with_name(file.name.replace(plain, stem, 1)))
