"""Compiled kernels on disk: those that a wheel ships, and those compiled on this machine.

numba's own cache would not do. It overlooks changes to helpers in other files, cannot read from
a folder that it cannot write, and imports the whole compiler before it reads. This one takes its
place through hooks that are private to numba, so any failure in it may only cost time.
"""

import os
import sys
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba

from geobundle._core.kernels import signatures, workers
from geobundle._core.kernels.fingerprint import digest, fingerprint

SHIPPED = Path(__file__).with_name("compiled")
"""For any processor of the wheel's platform. Only ``make wheel`` fills it."""


class KernelCache:
    """What a numba dispatcher asks of its cache."""

    cache_path = None

    def __init__(self, kernel: Any) -> None:
        self.kernel = kernel

    def load_overload(self, arguments: Any, context: Any) -> Any:
        if found := self._read(arguments, context):
            return found
        folder = _writable_folder()
        if folder is None:
            _say_once(
                "compiling the router, as every run will until NUMBA_CACHE_DIR names a folder "
                "that can be written"
            )
            return None
        _say_once("compiling the router; later runs reuse it")
        if signatures.as_line(self.kernel, arguments) in signatures.listed():
            workers.compile_all(folder)
        return self._read(arguments, context)

    def save_overload(self, arguments: Any, compiled: Any) -> None:
        if folder := _writable_folder():
            try:
                _store(folder)._save_data(self._file_name(arguments), compiled._reduce())
            except Exception as error:
                _say_once(f"cannot keep the compiled router in {folder}: {error}")

    def flush(self) -> None:
        """A file's name stands for its content, so none is ever out of date."""

    def files(self, arguments: Any) -> list[Path]:
        paths = (folder / self._file_name(arguments) for folder in (SHIPPED, *_folders()))
        return list(filter(os.path.isfile, paths))  # which, unlike Path's, never raises

    def _file_name(self, arguments: Any) -> str:
        key = digest(fingerprint(self.kernel), signatures.as_line(self.kernel, arguments))
        return f"{self.kernel.__name__.strip('_')}.{key}.kernel"

    def _read(self, arguments: Any, context: Any) -> Any:
        for file in self.files(arguments):
            with suppress(Exception):  # damaged
                from numba.core.compiler import CompileResult

                stored = _store(file.parent)._load_data(file.name)
                return CompileResult._rebuild(context, *stored)
        return None


def _store(folder: Path) -> Any:
    """The files themselves are numba's to read and write, as those of its own cache are."""
    from numba.core.caching import IndexDataCacheFile

    return IndexDataCacheFile(str(folder), "", None)


def _folders() -> list[Path]:
    """Where this machine's kernels may be. Machines that share a home may differ in processor."""
    try:
        from numba.core.registry import cpu_target

        processor = digest(*cpu_target.target_context.codegen().magic_tuple())
    except (ImportError, AttributeError):
        return []
    bases = [getattr(numba.config, "CACHE_DIR", "")]
    if not bases[0]:
        home = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
        with suppress(RuntimeError):  # a user without a home
            bases.append(home or Path.home() / ".cache")
        bases.append(SHIPPED.with_name("__pycache__"))
    return [Path(base, "geobundle", processor) for base in bases if base]


def _writable_folder() -> Path | None:
    for folder in _folders():
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    return None


@cache
def _say_once(message: str) -> None:
    if sys.stderr is not None:
        with suppress(OSError, ValueError):  # full, or closed
            print(f"geobundle: {message}", file=sys.stderr)
