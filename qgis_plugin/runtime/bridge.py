"""Giving the library a job, and passing on what it says. geobundle/_bridge is the other end."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any, Callable

from ..errors import Failure
from . import child
from .interpreter import RUN_SET_UP
from .progress import Step

_MARK = "@geobundle "


def run_job(
    python: Path, job: dict[str, Any], folder: Path, step: Step, reword: Callable[[str], str] = str
) -> dict[str, Any]:
    """The job's answer. Its files are in ``folder``. ``reword`` gets its warnings and errors."""
    (folder / "job.json").write_text(json.dumps(job), encoding="utf-8")
    listener = _Listener(step, reword)
    command = [python, "-m", "geobundle._bridge", "job.json"]
    ended = child.run(command, step.feedback, folder=folder, on_line=listener.hear)
    if listener.error is not None:
        raise Failure(listener.error)
    if listener.answer is None:
        raise Failure(_crash(ended.status, listener.last_line))
    return listener.answer


class _Listener:
    def __init__(self, step: Step, reword: Callable[[str], str]) -> None:
        self.answer: dict[str, Any] | None = None
        self.error: str | None = None
        self.last_line = ""
        self._step, self._reword = step, reword
        self._stages: set[str] = set()

    def hear(self, line: str) -> None:
        feedback = self._step.feedback
        if not line.startswith(_MARK):
            self.last_line = line
            feedback.pushConsoleInfo(line)
            return
        kind, content = json.loads(line[len(_MARK) :])
        if kind == "progress":
            stage, fraction = content
            if stage not in self._stages:  # each is also a line of the log
                self._stages.add(stage)
                feedback.setProgressText(stage)
            self._step.reach(fraction)
        elif kind == "warning":
            feedback.pushWarning(self._reword(content))
        elif kind == "error":
            self.error = self._reword(content)
        elif kind == "answer":
            self.answer = content


def _crash(status: int, last_line: str) -> str:
    if status != 1:  # which is how Python ends on an exception
        return (
            f"geobundle was stopped by the system (status {status}), perhaps for lack of memory. "
            "Try drawing only the largest flows."
        )
    if last_line.startswith(("ImportError", "ModuleNotFoundError")):
        return f"geobundle's Python packages are damaged ({last_line}). {RUN_SET_UP}"
    return f"geobundle failed unexpectedly ({last_line}). The log has the details."
