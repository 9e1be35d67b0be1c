"""Spreading independent work over the cores. Results never depend on how many there are."""

import os
from collections import deque
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import TypeVar

import numba

Answer = TypeVar("Answer")

_MOST_THREADS = 8
_PARTS_A_THREAD = 5  # so that a thread with easy parts does not wait for the others
_LARGEST_PART = 10  # times the least: Ctrl-C is heard only between parts


def thread_count() -> int:
    return min(getattr(numba.config, "NUMBA_NUM_THREADS", 0) or os.cpu_count() or 1, _MOST_THREADS)


def share_out(work: Callable[[int, slice], Answer], count: int, least: int) -> list[Answer]:
    """Call ``work(thread, part)`` on parts of ``range(count)``, in order, none under ``least``."""
    threads = max(1, min(thread_count(), count // least))
    parts = min(_PARTS_A_THREAD * threads, count // least) if threads > 1 else 1
    parts = max(parts, count // (_LARGEST_PART * least))
    waiting = iter(range(parts))

    def take_parts(thread: int) -> dict[int, Answer]:
        return {
            i: work(thread, slice(count * i // parts, count * (i + 1) // parts)) for i in waiting
        }

    others = [_pool().submit(take_parts, thread) for thread in range(1, threads)]
    try:
        answers = take_parts(0)
    finally:
        deque(waiting, maxlen=0)  # after Ctrl-C, leave the other threads nothing to take
    for other in others:
        answers |= other.result()
    return [answers[part] for part in range(parts)]


def meanwhile(work: Callable[[], Answer]) -> Callable[[], Answer]:
    """Start work on another core, if there is one. The function returned waits for the answer."""
    return _pool().submit(work).result if thread_count() > 1 else work


@cache
def _pool() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(_MOST_THREADS - 1, "geobundle")


if hasattr(os, "register_at_fork"):  # a forked child has the pool but not its threads
    os.register_at_fork(after_in_child=_pool.cache_clear)
