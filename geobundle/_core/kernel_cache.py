"""numba's cache on disk, made into something that only ever saves time."""

import sys
from contextlib import suppress
from functools import cache
from typing import Any


def make_forgiving(kernel: Any) -> None:
    """The hook is private to numba. Without it, the kernel keeps the cache that it has."""
    inner = getattr(kernel, "_cache", None)
    if hasattr(inner, "load_overload") and hasattr(inner, "save_overload"):
        with suppress(AttributeError):
            kernel._cache = _ForgivingCache(inner)


class _ForgivingCache:
    def __init__(self, inner: Any) -> None:
        self._inner = inner

    def __getattr__(self, name: str) -> Any:
        return getattr(self._inner, name)

    def load_overload(self, *arguments: Any, **options: Any) -> Any:
        try:
            found = self._inner.load_overload(*arguments, **options)
        except Exception:  # unpickling a damaged file can raise anything
            found = None
            with suppress(Exception):
                self._inner.flush()  # or saving would read the damaged index again
        if found is None:
            _say_once("compiling the router; later runs reuse it")
        return found

    def save_overload(self, *arguments: Any, **options: Any) -> None:
        try:
            self._inner.save_overload(*arguments, **options)
        except Exception:
            _say_once("cannot keep the compiled router; set NUMBA_CACHE_DIR to a writable folder")


@cache
def _say_once(message: str) -> None:
    if sys.stderr is not None:
        with suppress(OSError, ValueError):  # full, or closed
            print(f"geobundle: {message}", file=sys.stderr)
