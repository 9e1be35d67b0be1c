"""Compiling every listed kernel, in a process for each core: numba compiles one at a time."""

import os
import sqlite3
import subprocess  # nosec B404 # only starts this Python
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from functools import cache
from pathlib import Path

from geobundle._core.kernels import signatures
from geobundle._core.threads import thread_count

_IN_WORKER = "GEOBUNDLE_COMPILING"


@cache
def compile_all(folder: Path) -> None:
    """Tried once in a process. What it leaves undone is compiled at its first call."""
    # In a program that embeds Python, the executable is that program.
    is_python = Path(sys.executable or "").name.lower().startswith("python")
    if _IN_WORKER in os.environ or not is_python:
        return
    with suppress(OSError), _one_at_a_time(folder), ExitStack() as stack:
        claims = stack.enter_context(tempfile.TemporaryDirectory())
        variables = {_IN_WORKER: claims, "PYTHONPATH": os.pathsep.join(map(str, sys.path))}
        workers = []
        for _ in range(thread_count()):
            worker = subprocess.Popen(  # nosec B603 # a fixed command
                [sys.executable, "-P", "-c", f"from {__name__} import work; work()"],
                env=os.environ | variables,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
            workers.append(stack.enter_context(worker))
            stack.callback(worker.kill)  # after Ctrl-C
        for worker in workers:
            worker.wait()


def work() -> None:
    """Take whole modules, whose kernels share helpers, until none is left."""
    claims, mine = Path(os.environ[_IN_WORKER]), set()
    for line in signatures.listed():
        module = line.partition(":")[0].strip('["')
        with suppress(FileExistsError):
            (claims / module).mkdir()
            mine.add(module)
        if module in mine:
            with suppress(Exception):  # the list is out of date
                kernel, arguments = signatures.from_line(line)
                if not kernel._cache.files(arguments):
                    kernel.compile(arguments)


@contextmanager
def _one_at_a_time(folder: Path) -> Iterator[None]:
    """Or each process of a user's pool would start workers. SQLite locks on every system."""
    with ExitStack() as stack:
        while True:
            try:
                lock = stack.enter_context(closing(sqlite3.connect(folder / "lock", timeout=0.5)))
                lock.execute("BEGIN EXCLUSIVE")
            except sqlite3.Error as error:
                if error.sqlite_errorcode == sqlite3.SQLITE_BUSY:
                    lock.close()
                    continue
            break
        yield
