"""Making Ctrl-C work at once, even inside a library's long call, where Python cannot see it.

The work runs in a child process. On a signal the parent asks it to stop, kills it if it has not
done so shortly after, and removes the folders that it was writing in.
"""

import os
import shutil
import signal
import socket
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from types import FrameType
from typing import Any, NoReturn

from geobundle._cli.messages import FAILED, INTERRUPTED, interrupted, say
from geobundle._outputs.atomic import SCRATCH_PREFIX

_GRACE = 0.3  # seconds


def supervised(work: Callable[[], int]) -> int:
    """The work's exit status. Call before any thread starts."""
    if not hasattr(os, "fork"):
        return work()
    stops = [signal.SIGINT, signal.SIGTERM, signal.SIGHUP]
    stops = [stop for stop in stops if signal.getsignal(stop) != signal.SIG_IGN]  # as under nohup
    ours, theirs = (end.detach() for end in socket.socketpair())
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, stops)  # until each side has its handlers
    try:
        child = os.fork()
    except OSError:  # no more processes are allowed
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        return work()
    if not child:
        os.close(ours)
        _work(work, theirs, stops, mask)
    os.close(theirs)
    return _watch(child, ours, stops, mask)


def _work(work: Callable[[], int], parent: int, stops: list[signal.Signals], mask: Any) -> NoReturn:
    def name_scratch(event: str, arguments: tuple[Any, ...]) -> None:
        if event == "os.mkdir" and SCRATCH_PREFIX in os.fsdecode(arguments[0]):
            with suppress(OSError):
                os.write(parent, os.fsencode(arguments[0]) + b"\0")

    def stop_if_orphaned() -> None:
        os.read(parent, 1)
        os.kill(os.getpid(), signal.SIGTERM)

    for stop in stops:  # a terminal signals both processes, and one interrupt is enough
        signal.signal(stop, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=stop_if_orphaned, daemon=True).start()
    signal.pthread_sigmask(signal.SIG_SETMASK, mask)
    sys.addaudithook(name_scratch)
    status = work()
    if status == INTERRUPTED:
        sys.stderr.flush()
        os._exit(status)  # without waiting for threads
    sys.exit(status)


def _watch(child: int, channel: int, stops: list[signal.Signals], mask: Any) -> int:
    asked = False

    def ask_to_stop(number: int, frame: FrameType | None) -> None:
        nonlocal asked
        if not asked:
            asked = True
            os.kill(child, signal.SIGTERM)
            signal.setitimer(signal.ITIMER_REAL, _GRACE)

    signal.signal(signal.SIGALRM, lambda *_: os.kill(child, signal.SIGKILL))
    for stop in stops:
        signal.signal(stop, ask_to_stop)
    signal.pthread_sigmask(signal.SIG_SETMASK, mask)
    with os.fdopen(channel, "rb") as stream:
        folders = [Path(os.fsdecode(name)) for name in stream.read().split(b"\0")]  # until it ends
    for stop in (*stops, signal.SIGALRM):
        signal.signal(stop, signal.SIG_IGN)
    status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    for folder in folders:
        if folder.name.startswith(SCRATCH_PREFIX):
            shutil.rmtree(folder, ignore_errors=True)
    if status >= 0:
        return status
    if sys.stderr.isatty():
        print("\r\x1b[K", end="", file=sys.stderr)  # what is left of the bar
    if asked or status == -signal.SIGTERM:
        return interrupted()
    hint = ", probably for lack of memory" if status == -signal.SIGKILL else ""
    say("error", f"stopped by the system with {signal.Signals(-status).name}{hint}")
    return FAILED
