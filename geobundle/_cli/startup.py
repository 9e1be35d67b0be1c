"""Shortcuts that are open only to a process that runs the command and nothing else."""

import atexit
import gc
import os
from contextlib import ExitStack, suppress
from typing import Any


def start_quickly(*, routing: bool) -> None:
    """Call before numpy loads."""
    # Nothing here multiplies large matrices, and idle BLAS threads spin on the router's cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Libraries make most objects here, and keep them: searching those for cycles is wasted.
    gc.set_threshold(2_000_000)
    atexit.register(gc.freeze)
    if routing:
        _load_kernels_without_the_compiler()


def _load_kernels_without_the_compiler() -> None:
    """Before it reads compiled code from its cache, numba imports all that it can compile, and
    scipy.linalg. The kernels need none of that, and numba does it again when it does compile."""
    try:
        from numba.core.caching import Cache

        load = Cache.load_overload
    except (ImportError, AttributeError):  # private to numba, and only a shortcut
        return

    def load_only(cache: Cache, *arguments: Any, **options: Any) -> Any:
        with suppress(Exception), ExitStack() as undo:
            _, context = arguments
            context.refresh = lambda: None
            undo.callback(delattr, context, "refresh")
            return load(cache, *arguments, **options)
        return load(cache, *arguments, **options)

    Cache.load_overload = load_only  # type: ignore[method-assign, assignment]
