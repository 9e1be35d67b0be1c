"""Shortcuts that are open only to a process that runs the command and nothing else."""

import atexit
import gc
import os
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
    from numba.core.caching import Cache

    load = Cache.load_overload

    def load_only(cache: Cache, signature: Any, context: Any) -> Any:
        context.refresh = lambda: None
        try:
            return load(cache, signature, context)
        finally:
            del context.refresh

    Cache.load_overload = load_only  # type: ignore[method-assign]
