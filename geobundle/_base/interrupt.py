"""Keeping Ctrl-C alive during a long call into compiled code."""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Answer = TypeVar("Answer")

_POLL = 0.1  # seconds; on Windows a wait without a timeout ignores Ctrl-C


def interruptibly(
    call: Callable[Arguments, Answer], *args: Arguments.args, **kwargs: Arguments.kwargs
) -> Answer:
    """Make the call on another thread, because Python hears signals only between calls.

    After Ctrl-C it runs on to its end unheeded, so it must touch no file or dataset.
    """
    if threading.current_thread() is not threading.main_thread():
        return call(*args, **kwargs)
    outcome: Future[Answer] = Future()

    def run() -> None:
        try:
            outcome.set_result(call(*args, **kwargs))
        except BaseException as error:
            outcome.set_exception(error)

    worker = threading.Thread(target=run, name="geobundle", daemon=True)
    worker.start()
    while worker.is_alive():
        worker.join(_POLL)
    return outcome.result()
