"""Progress for the caller, and the time that each stage takes."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from geobundle._base.errors import InputError
from geobundle._base.process import keeping_warning_filters

Progress = Callable[[str, float], None]
"""Called with the stage's name and the share of the whole work that is done."""

_BAR_LOCK = threading.RLock()


class Stages:
    """Passes progress on, never backwards, and adds up the seconds of each stage."""

    def __init__(self, listener: Progress | None) -> None:
        self.seconds: dict[str, float] = {}
        self._listener = listener
        self._done = 0.0

    def tell(self, stage: str, fraction: float) -> None:
        self._done = min(max(self._done, float(fraction)), 1.0)
        if self._listener is not None:
            self._listener(stage, self._done)

    def between(self, start: float, end: float) -> Progress:
        """Progress for a piece of the work that counts from 0 to 1 by itself."""
        return lambda stage, fraction: self.tell(stage, start + (end - start) * fraction)

    def add(self, stage: str, seconds: float) -> None:
        self.seconds[stage] = self.seconds.get(stage, 0.0) + seconds

    @contextmanager
    def stage(self, name: str, fraction: float) -> Iterator[None]:
        self.tell(name, fraction)
        started = time.perf_counter()
        yield
        self.add(name, time.perf_counter() - started)


@contextmanager
def reporting(progress: bool | Callable[[str, float], object] | None) -> Iterator[Stages]:
    """Stages that report to a callable, to a bar on standard error, or to nobody."""
    if not (progress is None or isinstance(progress, bool) or callable(progress)):
        raise InputError(f"progress must be True, False or a callable, not {progress!r}")
    with keeping_warning_filters():
        if progress is True:
            with _bar() as show:
                yield Stages(show)
        else:
            yield Stages(progress or None)  # type: ignore[arg-type]


@contextmanager
def _bar() -> Iterator[Progress]:
    from tqdm import tqdm

    class Bar(tqdm):
        monitor_interval = 0  # or a thread would stay behind

    Bar.set_lock(_BAR_LOCK)  # making tqdm's own fixes how multiprocessing starts its processes
    layout = "{percentage:3.0f}% |{bar:30}| {elapsed} {desc}"
    with Bar(total=1.0, bar_format=layout, leave=False, miniters=0) as bar:

        def show(stage: str, fraction: float) -> None:
            bar.set_description_str(stage, refresh=stage != bar.desc)
            bar.update(fraction - bar.n)

        yield show
