"""Timing the stages and reporting progress through them."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from geobundle._base.progress import Progress

Tick = Callable[[float], None]
"""Called with the share of one stage that is done."""


class Stopwatch:
    def __init__(self, progress: Progress) -> None:
        self.seconds: dict[str, float] = {}
        self._progress = progress
        self._done = 0.0

    @contextmanager
    def stage(self, name: str, share: float) -> Iterator[Tick]:
        """Time a stage that usually takes this share of the whole."""
        started, begin = time.perf_counter(), self._done

        def tick(fraction: float) -> None:
            self._progress(name, min(begin + share * fraction, 1.0))

        tick(0.0)
        yield tick
        self._done += share
        self.seconds[name] = self.seconds.get(name, 0.0) + time.perf_counter() - started


def part_of(tick: Tick, index: int, parts: int) -> Tick:
    return lambda fraction: tick((index + fraction) / parts)
