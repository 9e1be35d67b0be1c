"""Spreading independent work over the cores. Results never depend on how many there are."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import TypeVar

import numba

Answer = TypeVar("Answer")

_MOST_THREADS = 8


def thread_count() -> int:
    return min(vars(numba.config)["NUMBA_NUM_THREADS"], _MOST_THREADS)


def share_out(work: Callable[[int, slice], Answer], count: int, least: int) -> list[Answer]:
    """Call ``work(thread, part)`` on parts of ``range(count)``, in order, none under ``least``."""
    threads = max(1, min(thread_count(), count // least))
    parts = [slice(count * i // threads, count * (i + 1) // threads) for i in range(threads)]
    if threads == 1:
        return [work(0, parts[0])]
    others = [_pool().submit(work, thread, parts[thread]) for thread in range(1, threads)]
    return [work(0, parts[0]), *(other.result() for other in others)]


@cache
def _pool() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(_MOST_THREADS - 1, "geobundle")


if hasattr(os, "register_at_fork"):  # a forked child has the pool but not its threads
    os.register_at_fork(after_in_child=_pool.cache_clear)
