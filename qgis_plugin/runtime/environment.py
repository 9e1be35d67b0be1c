"""The private Python environment in the QGIS profile.

An environment cannot be moved, so each is made under a new name, and a small file that is replaced
in one step says which is finished and in use.
"""

from __future__ import annotations

import json
import shutil
import sys
from contextlib import contextmanager
from pathlib import Path
from typing import Iterator, NamedTuple

from .folders import new_folder

_PREFIX = "env-"


class Installed(NamedTuple):
    python: Path
    digest: str  # of the library's source


def python_in(folder: Path) -> Path:
    return folder / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")


class Environment:
    def __init__(self, home: Path) -> None:
        self.home = home
        self.standalone = home / "python"  # outlasts environments, to be downloaded only once
        self._record = home / "current.json"

    def installed(self) -> Installed | None:
        try:
            record = json.loads(self._record.read_text(encoding="utf-8"))
            return Installed(python_in(self.home / record["folder"]), record["digest"])
        except (OSError, ValueError, KeyError, TypeError):
            return None

    @contextmanager
    def replacement(self, digest: str) -> Iterator[Path]:
        """An empty folder, which comes into use if the block succeeds and is removed if not."""
        folder = new_folder(self.home, _PREFIX)
        try:
            yield folder
            draft = folder / self._record.name
            draft.write_text(json.dumps({"folder": folder.name, "digest": digest}), "utf-8")
            draft.replace(self._record)
        finally:
            self._remove_unused()

    def _remove_unused(self) -> None:
        installed = self.installed()
        for folder in self.home.glob(f"{_PREFIX}*"):
            if installed is None or python_in(folder) != installed.python:
                shutil.rmtree(folder, ignore_errors=True)
