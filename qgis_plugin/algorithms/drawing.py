"""What the algorithms share whose output is one file that the library draws."""

from __future__ import annotations

import shutil
from pathlib import Path
from typing import Any

from ..errors import Failure
from .base import Run
from .routing import RoutingAlgorithm


class DrawingAlgorithm(RoutingAlgorithm):
    EXTENSIONS: tuple[str, ...]

    def own_options(self, run: Run) -> dict[str, Any]:
        """More arguments of the library's ``to_file``."""
        raise NotImplementedError

    def perform(self, run: Run) -> dict[str, Any]:
        target = Path(self.parameterAsFileOutput(run.parameters, "OUTPUT", run.context))
        if not target.parent.is_dir():
            raise Failure(f"Cannot write {target}: its folder does not exist.")
        extension = target.suffix.lower() if len(self.EXTENSIONS) > 1 else self.EXTENSIONS[0]
        if extension not in self.EXTENSIONS:
            raise Failure(f"Cannot write {target}: it has to end in {', '.join(self.EXTENSIONS)}.")
        name = f"map{extension}"
        self.route(run, {"task": "drawing", "name": name, "options": self.own_options(run)})
        move_whole(run.folder / name, target)
        return {"OUTPUT": str(target)}


def move_whole(finished: Path, target: Path) -> None:
    draft = target.with_name(f".geobundle-{finished.parent.name}")
    try:
        shutil.copyfile(finished, draft)
        draft.replace(target)
    except OSError as error:
        if draft.exists():
            draft.unlink()
        raise Failure(f"Cannot write {target}: {error.strerror}.") from error
