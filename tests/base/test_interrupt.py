"""Ctrl-C in the library. The growth benchmark measures how soon it is heard."""

import signal
import threading

import pytest

import geobundle
from geobundle._base.interrupt import interruptibly
from geobundle._core.threads import share_out
from tests.benchmarks import networks

STAGES = ["reading", "footprints", "graph", "routing", "hubs", "ordering", "drawing", "tables"]


@pytest.fixture(autouse=True)
def heeding_ctrl_c():
    """A job started in the background inherits a Ctrl-C that is ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.mark.slow
@pytest.mark.parametrize("stage", STAGES)
def test_a_stopped_run_does_not_spoil_the_next(stage):
    network = networks.local(200)
    expected = geobundle.bundle(*network).flows

    def press(now, _):
        if now == stage:
            signal.raise_signal(signal.SIGINT)

    with pytest.raises(KeyboardInterrupt):
        geobundle.bundle(*network, progress=press)
    assert geobundle.bundle(*network).flows.geom_equals_exact(expected, 0).all()


def test_a_long_call_is_not_waited_for():
    release, finished = threading.Event(), threading.Event()

    def long_call():
        signal.raise_signal(signal.SIGINT)
        release.wait(60)
        finished.set()

    with pytest.raises(KeyboardInterrupt):
        interruptibly(long_call)
    assert not finished.is_set()
    release.set()
    assert finished.wait(60)


def test_a_long_call_gives_back_its_answer_or_its_error():
    assert interruptibly(int, "ff", base=16) == 255
    with pytest.raises(ValueError, match="invalid literal"):
        interruptibly(int, "ff")


def test_the_other_threads_take_no_more_work():
    release, taken = threading.Event(), []

    def work(thread, part):
        taken.append(part)
        if thread == 0:
            raise KeyboardInterrupt
        release.wait(60)

    with pytest.raises(KeyboardInterrupt):
        share_out(work, 1000, 1)
    release.set()
    parts = share_out(lambda _, part: part, 1000, 1)  # queues behind the other threads
    assert len(taken) <= 8 < len(parts)
