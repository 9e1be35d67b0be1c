"""What the command says on standard error, and its exit statuses."""

import sys
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager

FAILED = 1
BAD_INPUT = 2
INTERRUPTED = 130


def say(kind: str, message: object) -> None:
    """One line, whatever the file names and values in it hold."""
    line = "".join(char if char.isprintable() else " " for char in str(message))
    print(f"geobundle: {kind}: {line}", file=sys.stderr)


def interrupted() -> int:
    print("geobundle: interrupted", file=sys.stderr)
    return INTERRUPTED


def shows_progress(arguments: Namespace) -> bool:
    if arguments.progress is None:
        return sys.stderr.isatty() and not arguments.quiet
    return arguments.progress


@contextmanager
def status_line(text: str, *, shown: bool) -> Iterator[None]:
    if shown:
        print(text, end="\r", file=sys.stderr, flush=True)
    try:
        yield
    finally:
        if shown:
            print(" " * len(text), end="\r", file=sys.stderr, flush=True)
