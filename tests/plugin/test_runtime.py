"""Child processes and the search for a Python, which need no QGIS."""

import os
import select
import sys
from pathlib import Path

import pytest

from qgis_plugin.errors import Cancelled, Failure
from qgis_plugin.runtime import base_python, child
from qgis_plugin.runtime.bridge import run_job
from qgis_plugin.runtime.environment import Environment, python_in
from qgis_plugin.runtime.progress import Step
from tests.plugin.stand_ins import Feedback, program

pytestmark = pytest.mark.skipif(os.name != "posix", reason="the stand-ins are shell scripts")


def test_arguments_reach_the_child_as_they_are(tmp_path):
    odd = "a b; $HOME 'é\" > x"
    command = [sys.executable, "-c", "import sys; print(sys.argv[1])", odd]
    assert child.run(command, Feedback(), folder=tmp_path) == (0, [odd])


def test_cancelling_ends_the_childs_children_too(tmp_path):
    os.mkfifo(tmp_path / "alive")
    alive = os.open(tmp_path / "alive", os.O_RDONLY | os.O_NONBLOCK)
    parent = program(tmp_path / "parent", "(exec 3>alive; echo started; exec sleep 600) & wait")
    feedback = Feedback()
    with pytest.raises(Cancelled):
        child.run(
            [parent],
            feedback,
            folder=tmp_path,
            on_line=lambda _: setattr(feedback, "cancelled", 1),
        )
    assert select.select([alive], [], [], 120)[0]  # the pipe closes when the grandchild ends
    assert os.read(alive, 1) == b""
    os.close(alive)


@pytest.mark.parametrize(
    ("script", "words"),
    [
        ("kill -9 $$", "stopped by the system"),
        ("echo 'ImportError: numba'; exit 1", r"damaged \(ImportError: numba\).*Set up geobundle"),
        ("echo 'KeyError: 3'; exit 1", r"unexpectedly \(KeyError: 3\)"),
    ],
)
def test_a_child_that_dies_is_explained(tmp_path, script, words):
    with pytest.raises(Failure, match=words):
        run_job(program(tmp_path / "python", script), {}, tmp_path, Step(Feedback(), 0, 100))


def test_an_environment_is_replaced_only_by_a_finished_one(tmp_path):
    environment = Environment(tmp_path)
    (tmp_path / "env-crashed").mkdir()
    with environment.replacement("one") as first:
        assert environment.installed() is None
    with pytest.raises(Cancelled), environment.replacement("two"):
        raise Cancelled
    assert environment.installed() == (python_in(first), "one")
    assert list(tmp_path.glob("env-*")) == [first]
    with environment.replacement("three") as third:
        assert first.exists()
    assert environment.installed() == (python_in(third), "three")
    assert list(tmp_path.glob("env-*")) == [third]


def test_pythons_that_will_not_do_are_named_and_very_new_ones_come_last(tmp_path):
    newest = program(tmp_path / "newest", "echo usable 3 15")
    old = program(tmp_path / "old", "echo it is version 3.9; exit 1")
    faults, real = [], Path(sys.executable)
    usual = program(tmp_path / "usual", "echo usable 3 12")
    found = base_python.usable(
        [newest, old, tmp_path / "gone", usual], Feedback(), tmp_path, faults
    )
    assert list(found) == [usual, newest]
    message = "\n".join(faults)
    assert f"{old}: it is version 3.9" in message
    assert f"{tmp_path / 'gone'} cannot be started" in message
    assert base_python.probe(real, Feedback(), tmp_path) == sys.version_info[:2]
