"""The ``geobundle`` command. Heavy libraries load only once the arguments have been accepted."""

import io
import os
import signal
import sys
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from geobundle._cli.arguments import build_parser
from geobundle._cli.startup import start_quickly
from geobundle._errors import GeobundleError, GeobundleWarning

_BAD_INPUT = 2
_INTERRUPTED = 130


def main(argv: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):  # the report quotes the user's ids
        sys.stdout.reconfigure(errors="backslashreplace")
    # Warnings wait until the end, so that they do not break up the bar or crowd an error.
    with warnings.catch_warnings(record=True) as caught, _terminating_like_ctrl_c():
        warnings.simplefilter("always", GeobundleWarning)
        try:
            arguments = build_parser().parse_args(argv)
            if argv is None:
                start_quickly()
            from geobundle._cli.route import route

            summary = route(arguments)
        except GeobundleError as error:
            _say("error", error)
            return _BAD_INPUT
        except MemoryError:
            _say("error", "out of memory; draw fewer flows with --top or --min-weight")
            return 1
        except BaseException as error:
            if not _is_interrupt(error):
                raise
            print("geobundle: interrupted", file=sys.stderr)
            return _INTERRUPTED
    for message in dict.fromkeys(str(warning.message) for warning in caught):
        _say("warning", message)
    if not arguments.quiet:
        try:
            print(summary, flush=True)
        except BrokenPipeError:  # as under `| head`; Python would try to flush again at exit
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0


def _say(kind: str, message: object) -> None:
    """One line, whatever the file names and values in it hold."""
    line = "".join(char if char.isprintable() else " " for char in str(message))
    print(f"geobundle: {kind}: {line}", file=sys.stderr)


def _is_interrupt(error: BaseException | None) -> bool:
    """Compiled code and imports report Ctrl-C as the cause of an error of their own."""
    while error is not None and not isinstance(error, KeyboardInterrupt):
        error = error.__cause__ or error.__context__
    return error is not None


@contextmanager
def _terminating_like_ctrl_c() -> Iterator[None]:
    """So that a plain ``kill`` also clears away the file being written."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before)
