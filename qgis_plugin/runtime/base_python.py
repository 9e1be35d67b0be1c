"""Finding a Python on this computer that an environment can be made from."""

from __future__ import annotations

import os
import re
from contextlib import suppress
from pathlib import Path
from typing import Any, Iterator, Mapping

from ..errors import Failure
from . import child

_OLDEST = (3, 11)
_NEWEST_WITH_EVERY_WHEEL = (3, 13)
_NAME = re.compile(r"python(3(\.\d+)?)?|(python3?|py)\.exe", re.IGNORECASE)
# QGIS's own Python may lack these modules when it runs outside QGIS. Python 2 can read this.
_PROBE = """
import sys
if sys.version_info < {oldest}: sys.exit('it is version %d.%d' % sys.version_info[:2])
if sys.maxsize < 2 ** 32: sys.exit('it is a 32-bit program')
import ctypes, ensurepip, sqlite3, ssl, venv
print('usable %d %d' % sys.version_info[:2])
"""


def candidates(platform: str, prefix: Path, variables: Mapping[str, str]) -> list[Path]:
    """Programs named like Python, QGIS's own first. ``prefix`` is where that is installed.

    sys.executable is of no use: on Windows and macOS it is QGIS itself.
    """
    on_path = [Path(name) for name in variables.get("PATH", "").split(os.pathsep) if name]
    if platform == "win32":
        folders = [prefix]
        for variable, pattern in (
            ("LOCALAPPDATA", "Programs/Python/Python3*"),
            ("LOCALAPPDATA", "Python/pythoncore-3*"),
            ("PROGRAMFILES", "Python3*"),
        ):
            if variable in variables:
                folders += sorted(Path(variables[variable]).glob(pattern))
        # The Store's Python keeps what it writes under AppData where QGIS cannot see it.
        folders += [folder for folder in on_path if folder.name != "WindowsApps"]
    elif platform == "darwin":
        # An application gets a bare PATH, and /usr/bin/python3 opens an offer to install Xcode.
        folders = sorted(Path("/Library/Frameworks/Python.framework/Versions").glob("3.*/bin"))
        folders += [Path("/opt/homebrew/bin"), Path("/usr/local/bin"), Path("/opt/local/bin")]
        folders += [folder for folder in (*on_path, prefix / "bin") if folder != Path("/usr/bin")]
        # The Python inside QGIS.app is too old, or makes environments that do not start.
        folders = [folder for folder in folders if ".app/Contents" not in folder.as_posix()]
    else:
        folders = [prefix / "bin", *on_path, Path("/usr/bin"), Path("/usr/local/bin")]

    found: dict[Path, Path] = {}
    for folder in folders:
        with suppress(OSError):
            for path in sorted(folder.absolute().iterdir()):
                if _NAME.fullmatch(path.name) and path.is_file():
                    found.setdefault(path.resolve(), path)
    return list(found.values())


def usable(pythons: list[Path], feedback: Any, folder: Path, faults: list[str]) -> Iterator[Path]:
    """Those that will do, the very new ones last. ``faults`` is told what is wrong with others."""
    very_new = []
    for python in pythons:
        try:
            version = probe(python, feedback, folder)
        except Failure as failure:
            faults.append(str(failure))
            continue
        if version <= _NEWEST_WITH_EVERY_WHEEL:
            yield python
        else:
            very_new.append((version, python))
    yield from (python for _, python in sorted(very_new))


def probe(python: Path, feedback: Any, folder: Path) -> tuple[int, int]:
    """The version of a Python that will do."""
    ended = child.run([python, "-c", _PROBE.format(oldest=_OLDEST)], feedback, folder=folder)
    version = re.fullmatch(r"usable (\d+) (\d+)", ended.last_line)
    if version is None:
        raise Failure(f"{python}: {ended.last_line}")
    return int(version[1]), int(version[2])
