"""Running a program apart from QGIS, line by line, until it ends or the user cancels.

The library cannot run inside QGIS, whose numpy and shapely are often too old for it.
"""

from __future__ import annotations

import os
import queue
import signal
import subprocess  # nosec B404
import sys
import threading
from collections import deque
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, Callable, Mapping, NamedTuple, Sequence

from ..errors import Cancelled, Failure

_POLL_SECONDS = 0.05
_LINES_KEPT = 200
# These point at QGIS's own Python, PROJ and GDAL, or would make pip install somewhere else.
_CLEARED = ("PYTHON", "__PYVENV", "PROJ_", "GDAL_", "GEOTIFF_", "PIP_PREFIX", "PIP_TARGET")
_SET = {"PYTHONIOENCODING": "utf-8", "PYTHONUNBUFFERED": "1", "MPLBACKEND": "Agg"}


class Ended(NamedTuple):
    status: int
    lines: list[str]  # the last ones, of standard output and error together

    @property
    def last_line(self) -> str:
        return self.lines[-1] if self.lines else f"it ended with status {self.status}"


def run(
    command: Sequence[object],
    feedback: Any,
    *,
    folder: Path,
    on_line: Callable[[str], object] = lambda line: None,
    variables: Mapping[str, str | None] | None = None,
) -> Ended:
    """``folder`` is where it runs. Python imports from there, so it must not be the user's.

    A variable that is None is not passed on.
    """
    process = _start(list(map(str, command)), folder, variables or {})
    waiting: queue.Queue[str | None] = queue.Queue()
    threading.Thread(target=_forward, args=(process.stdout, waiting), daemon=True).start()
    lines: deque[str] = deque(maxlen=_LINES_KEPT)
    try:
        while not feedback.isCanceled():
            try:
                line = waiting.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                continue
            if line is None:
                return Ended(process.wait(), list(lines))
            if line:
                lines.append(line)
                on_line(line)
        raise Cancelled
    finally:
        if process.returncode is None:
            _kill_with_its_children(process)


def _start(
    command: list[str], folder: Path, variables: Mapping[str, str | None]
) -> subprocess.Popen:
    kept = {name: value for name, value in os.environ.items() if not name.startswith(_CLEARED)}
    try:
        # No shell: the program is a Python or uv, and the user's data goes to it in files.
        return subprocess.Popen(  # nosec B603
            command,
            cwd=str(folder),
            env={k: v for k, v in {**kept, **_SET, **variables}.items() if v is not None},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            **_detached(),
        )
    except OSError as error:
        raise Failure(f"{command[0]} cannot be started ({error.strerror})") from error


def _detached() -> dict[str, Any]:
    if sys.platform == "win32":
        return {"creationflags": subprocess.CREATE_NO_WINDOW}
    return {"start_new_session": True}


def _forward(stream: IO[bytes], waiting: queue.Queue[str | None]) -> None:
    with stream:
        for line in stream:
            waiting.put(line.decode("utf-8", "replace").rstrip())
    waiting.put(None)


def _kill_with_its_children(process: subprocess.Popen) -> None:
    with suppress(OSError):  # it has just ended by itself
        if sys.platform == "win32":
            taskkill = Path(os.environ["SYSTEMROOT"], "System32", "taskkill.exe")
            command = [str(taskkill), "/F", "/T", "/PID", str(process.pid)]
            # No shell: Windows's own program, by its full path, is given a number.
            subprocess.run(  # nosec B603
                command, capture_output=True, stdin=subprocess.DEVNULL, **_detached()
            )
        else:
            os.killpg(process.pid, signal.SIGKILL)
    process.kill()
    process.wait()
