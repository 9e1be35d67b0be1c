"""Making a virtual environment that starts."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from . import base_python, child
from .environment import python_in


def create(
    folder: Path, pythons: list[Path], feedback: Any, scratch: Path, faults: list[str]
) -> Path | None:
    """Returns the Python that it was made from. ``faults`` is told what is wrong with others."""
    for base in base_python.usable(pythons, feedback, scratch, faults):
        made = child.run([base, "-m", "venv", "--clear", folder], feedback, folder=scratch)
        if made.status:
            faults.append(f"{base}: {' '.join(made.lines[-8:])}")
            continue
        _share_osgeo4w_libraries(base, folder)
        if any(base_python.usable([python_in(folder)], feedback, scratch, faults)):
            return base
    return None


def _share_osgeo4w_libraries(base: Path, folder: Path) -> None:
    """QGIS for Windows has its Python in apps/Python3xx, but the DLLs of sqlite3 and ssl in bin.

    Only that Python's sitecustomize.py joins the two, and an environment does not load it.
    """
    apps = base.parent.parent
    libraries = apps.parent / "bin"
    if apps.name.lower() == "apps" and (libraries / "sqlite3.dll").is_file():
        # In ASCII, since the file is read in the computer's own code page.
        line = f"import os; os.add_dll_directory({str(libraries)!a})\n"
        (folder / "Lib" / "site-packages" / "osgeo4w.pth").write_text(line, encoding="ascii")
