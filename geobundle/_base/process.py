"""Borrowing settings of the whole process, from any number of threads, and giving them back."""

import re
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, Generic, TypeVar

Value = TypeVar("Value")


class Borrowed(Generic[Value]):
    """``with`` this, a setting has ``value``. The last thread to leave restores what it was."""

    def __init__(
        self, read: Callable[[], Value], write: Callable[[Value], object], value: Value
    ) -> None:
        self._read, self._write, self._value = read, write, value
        self._lock = threading.Lock()
        self._users = 0

    def __enter__(self) -> None:
        with self._lock:
            if not self._users:
                self._before = self._read()
                self._write(self._value)
            self._users += 1

    def __exit__(self, *error: object) -> None:
        with self._lock:
            self._users -= 1
            if not self._users:
                self._write(self._before)


class _InThisThread:
    """Stands in a warnings filter for the pattern of the message."""

    def __init__(self, message: str) -> None:
        self.pattern = message
        self.thread: int | None = threading.get_ident()

    def match(self, text: str) -> bool:
        return self.thread == threading.get_ident() and bool(re.match(self.pattern, text, re.I))


@contextmanager
def ignoring_warnings(
    message: str = "", category: type[Warning] = Warning, module: str = ""
) -> Iterator[None]:
    """In this thread alone. ``warnings.catch_warnings`` swaps the filters of every thread."""
    here = _InThisThread(message)
    entry = ("ignore", here, category, re.compile(module) if module else None, 0)
    filters = _filters()
    filters.insert(0, entry)
    try:
        yield
    finally:
        here.thread = None  # another thread may have copied the list
        for held in (filters, _filters()):
            with suppress(ValueError):
                held.remove(entry)


def _filters() -> Any:
    """From Python 3.14, a thread may have a list of its own."""
    return getattr(warnings, "_get_filters", lambda: warnings.filters)()


class _Calls:
    """The threads that are inside the library, and the filters that the first of them found."""

    lock = threading.Lock()
    threads: list[int] = []  # noqa: RUF012
    overlapped = False
    found: tuple[Any, list[Any]]


@contextmanager
def keeping_warning_filters() -> Iterator[None]:
    """For public calls. pandas and others swap the filters briefly, and where threads do that at
    once, a temporary filter stays. So after calls that overlapped, the filters are put back."""
    thread = threading.get_ident()
    with _Calls.lock:
        if not _Calls.threads:
            _Calls.found, _Calls.overlapped = (warnings.filters, list(warnings.filters)), False
        _Calls.overlapped |= any(other != thread for other in _Calls.threads)
        _Calls.threads.append(thread)
    try:
        yield
    finally:
        with _Calls.lock:
            _Calls.threads.remove(thread)
            if _Calls.overlapped and not _Calls.threads:
                filters, entries = _Calls.found
                warnings.filters = filters
                warnings.resetwarnings()  # also forgets which warnings those filters hid
                filters[:] = entries
