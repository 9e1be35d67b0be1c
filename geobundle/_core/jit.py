"""How the hot loops are compiled.

Compiled code never allocates: callers pass in every array. That lets numba leave out reference
counting, which makes the loops faster and much quicker to compile.
"""

import sys
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np

from geobundle._core.kernels.cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    # Enough to simplify real-times-complex products; nothing that changes rounding.
    "fastmath": {"nnan", "nsz"},
}

whole = cast(Callable[[int], int], np.int64)
"""Marks an integer as a plain one: numba compiles a helper anew for each literal and each size."""


def helper(function: Function) -> Function:
    """Compile a function that only other compiled functions call."""
    return _compiled(function, "no_cpython_wrapper")


def inline(function: Function) -> Function:
    """A helper so small or so hot that a call would cost more than its body."""
    return _compiled(function, "no_cpython_wrapper", "forceinline")


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and keep the result on disk.

    After adding one or changing its arguments, run ``make signatures``.
    """
    compiled: Any = _compiled(function)
    if hasattr(compiled, "_cache"):  # private to numba; without it, each process compiles
        compiled._cache = KernelCache(compiled)
    return compiled


def _compiled(function: Function, *switches: str) -> Function:
    private = {"no_cfunc_wrapper": True, "_nrt": False, **dict.fromkeys(switches, True)}
    known: dict[str, Any] = {name: value for name, value in private.items() if _is_option(name)}
    return cast(Function, numba.njit(**_OPTIONS, **known)(function))


def _is_option(name: str) -> bool:
    """Those that numba does not document only save time, so any may be left out."""
    return hasattr(getattr(sys.modules.get("numba.core.cpu"), "CPUTargetOptions", None), name)
