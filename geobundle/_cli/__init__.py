"""The ``geobundle`` command. Heavy libraries load only once the arguments have been accepted."""

import io
import os
import signal
import sys
import threading
import warnings
from argparse import Namespace
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from importlib import import_module

from geobundle._base.errors import GeobundleError, GeobundleWarning
from geobundle._base.process import keeping_warning_filters
from geobundle._cli.arguments import build_parser
from geobundle._cli.messages import BAD_INPUT, FAILED, interrupted, say
from geobundle._cli.startup import start_quickly
from geobundle._cli.supervisor import supervised

_WITH_LESS_MEMORY = {
    "route": "draw fewer flows with --top or --min-weight",
    "lines": "give fewer lines, or a larger --tolerance",
    "aggregate": "make fewer flows with --zones or --clusters, or give the log as CSV or Parquet",
}


def main(argv: Sequence[str] | None = None) -> int:
    """Without ``argv`` this is the process's only job, and it arranges the process to suit."""
    with _printing_any_text():
        try:
            arguments = build_parser().parse_args(argv)
        except GeobundleError as error:
            say("error", error)
            return BAD_INPUT
        if argv is None:
            return supervised(partial(_run, arguments, alone=True))
        with keeping_warning_filters():
            return _run(arguments, alone=False)


@contextmanager
def _printing_any_text() -> Iterator[None]:
    """The report quotes the user's ids."""
    stream = sys.stdout
    if not isinstance(stream, io.TextIOWrapper):
        yield
        return
    before = stream.errors
    stream.reconfigure(errors="backslashreplace")
    try:
        yield
    finally:
        with suppress(OSError):  # it flushes
            stream.reconfigure(errors=before)


def _run(arguments: Namespace, *, alone: bool) -> int:
    # Warnings wait until the end, so that they do not break up the bar or crowd an error.
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", GeobundleWarning)
        try:
            with _terminating_like_ctrl_c():
                if alone:
                    start_quickly()
                summary = import_module(f"geobundle._cli.{arguments.command}").run(arguments)
        except BaseException as error:
            if _is_interrupt(error):
                return interrupted()
            if isinstance(error, GeobundleError):
                say("error", error)
                return BAD_INPUT
            if isinstance(error, MemoryError):
                say("error", f"out of memory; {_WITH_LESS_MEMORY[arguments.command]}")
                return FAILED
            raise
    for message in dict.fromkeys(str(warning.message) for warning in caught):
        say("warning", message)
    if not arguments.quiet:
        try:
            print(summary, flush=True)
        except OSError as error:
            if alone:  # Python would try to flush again at exit
                os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            if not isinstance(error, BrokenPipeError):  # as under `| head`
                say("error", f"the files are written, but the report is not: {error.strerror}")
                return FAILED
    return 0


def _is_interrupt(error: BaseException | None) -> bool:
    """Compiled code and imports report Ctrl-C as the cause of an error of their own."""
    while error is not None and not isinstance(error, KeyboardInterrupt):
        error = error.__cause__ or error.__context__
    return error is not None


@contextmanager
def _terminating_like_ctrl_c() -> Iterator[None]:
    """So that a plain ``kill`` also clears away the file being written."""
    set_outside_python = signal.getsignal(signal.SIGTERM) is None  # so it could not be put back
    if set_outside_python or threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before)
