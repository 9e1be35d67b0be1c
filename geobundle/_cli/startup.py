"""Shortcuts that are open only to a process that runs the command and nothing else."""

import atexit
import gc
import os


def start_quickly() -> None:
    """Call before numpy loads."""
    # Nothing here multiplies large matrices, and idle BLAS threads spin on the router's cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Libraries make most objects here, and keep them: searching those for cycles is wasted.
    gc.set_threshold(2_000_000)
    atexit.register(gc.freeze)
