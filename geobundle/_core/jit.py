"""How the hot loops are compiled.

Compiled code never allocates: callers pass in every array. That lets numba leave out reference
counting, which makes the loops faster and much quicker to compile.
"""

import hashlib
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    # Enough to simplify real-times-complex products; nothing that changes rounding.
    "fastmath": {"nnan", "nsz"},
    "no_cfunc_wrapper": True,
    "_nrt": False,
}
_CORE = __name__.rpartition(".")[0]

whole = cast(Callable[[int], int], np.int64)
"""Marks an integer as a plain one: numba compiles a helper anew for each literal and each size."""


def helper(function: Function) -> Function:
    """Compile a function that only other compiled functions call."""
    return _compiled(function, no_cpython_wrapper=True)


def inline(function: Function) -> Function:
    """A helper so small or so hot that a call would cost more than its body."""
    return _compiled(function, no_cpython_wrapper=True, forceinline=True)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and keep the result on disk."""
    # numba checks only the kernel's own file, so the helpers' files go into the cache's name.
    function.__qualname__ += "_" + _fingerprint(function.__module__)
    try:
        return _compiled(function, cache=True)
    except RuntimeError:  # neither the install nor the user's cache folder is writable
        return _compiled(function)


def _compiled(function: Function, **options: Any) -> Function:
    return cast(Function, numba.njit(**_OPTIONS, **options)(function))


@cache
def _fingerprint(module_name: str) -> str:
    """A digest of a module's source and of the core modules that it imports from."""
    module = sys.modules[module_name]
    digest = hashlib.sha256(Path(str(module.__file__)).read_bytes())
    sources = {str(getattr(value, "__module__", "")) for value in vars(module).values()}
    for source in sorted(sources - {module_name}):
        if source.startswith(_CORE):
            digest.update(_fingerprint(source).encode())
    return digest.hexdigest()[:8]


class _CompileNotice(event.Listener):
    """Explains the one long wait of a first run."""

    told = False

    def on_start(self, started: event.Event) -> None:
        ours = started.data["dispatcher"].py_func.__module__.startswith(_CORE)
        if ours and not self.told and sys.stderr is not None:
            self.told = True
            print("geobundle: compiling the router; later runs reuse it", file=sys.stderr)

    def on_end(self, ended: event.Event) -> None:
        pass


event.register("numba:compile", _CompileNotice())
