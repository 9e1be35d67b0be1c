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

from geobundle._core.kernel_cache import make_forgiving

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    # Enough to simplify real-times-complex products; nothing that changes rounding.
    "fastmath": {"nnan", "nsz"},
}
_CORE = __name__.rpartition(".")[0]

whole = cast(Callable[[int], int], np.int64)
"""Marks an integer as a plain one: numba compiles a helper anew for each literal and each size."""


def helper(function: Function) -> Function:
    """Compile a function that only other compiled functions call."""
    return _compiled(function, "no_cpython_wrapper")


def inline(function: Function) -> Function:
    """A helper so small or so hot that a call would cost more than its body."""
    return _compiled(function, "no_cpython_wrapper", "forceinline")


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and keep the result on disk."""
    # numba checks only the kernel's own file, so the helpers' files go into the cache's name.
    function.__qualname__ += "_" + _fingerprint(function.__module__)
    try:
        compiled = _compiled(function, cache=True)
    except (RuntimeError, OSError):  # neither the install nor the user's cache folder is writable
        compiled = _compiled(function)
    make_forgiving(compiled)
    return compiled


def _compiled(function: Function, *switches: str, cache: bool = False) -> Function:
    private = {"no_cfunc_wrapper": True, "_nrt": False, **dict.fromkeys(switches, True)}
    known: dict[str, Any] = {name: value for name, value in private.items() if _is_option(name)}
    return cast(Function, numba.njit(**_OPTIONS, **known, cache=cache)(function))


def _is_option(name: str) -> bool:
    """Those that numba does not document only save time, so any may be left out."""
    return hasattr(getattr(sys.modules.get("numba.core.cpu"), "CPUTargetOptions", None), name)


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
