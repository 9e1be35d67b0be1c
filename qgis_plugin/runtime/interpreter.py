"""Which Python runs the library, and whether its library is the plugin's."""

from __future__ import annotations

import os
import shutil
from pathlib import Path
from typing import Any, NamedTuple

from ..errors import Failure
from . import child
from .environment import Environment
from .package import library_digest, plugin_version

SETTING_LABEL = "Python interpreter"
RUN_SET_UP = 'In the Processing Toolbox, open "geobundle", double-click "Set up geobundle" and Run.'
_VARIABLE = "GEOBUNDLE_PYTHON"
_SETTING = f"Settings > Options > Processing > Providers > geobundle > {SETTING_LABEL}"
_ASK_VERSION = "import geobundle; print('geobundle', geobundle.__version__)"


class Choice(NamedTuple):
    python: Path
    where: str  # it was chosen, in words


def users_choice(setting: str) -> Choice | None:
    variable = os.environ.get(_VARIABLE, "")
    for text, where in ((setting, _SETTING), (variable, f"the environment variable {_VARIABLE}")):
        if text.strip():
            return Choice(program_path(text), where)
    return None


def program_path(text: str) -> Path:
    """Links are not followed, since a link is what ties a Python to its environment."""
    name = str(Path(text.strip().strip('"')).expanduser())
    return Path(shutil.which(name) or name).absolute()


def find_python(setting: str, environment: Environment, feedback: Any, folder: Path) -> Path:
    choice = users_choice(setting)
    if choice is not None:
        fault = _fault(choice.python, feedback, folder)
        if fault:
            raise Failure(
                f"The Python that is named in {choice.where} cannot be used: {fault}. Install "
                f"geobundle {plugin_version()} in it, or clear that name and set geobundle up. "
                f"{RUN_SET_UP}"
            )
        return choice.python

    installed = environment.installed()
    if installed is None:
        raise Failure(f"geobundle has to be set up once before its first use. {RUN_SET_UP}")
    if installed.digest != library_digest():
        raise Failure(f"The plugin has been updated, so it has to be set up again. {RUN_SET_UP}")
    fault = _fault(installed.python, feedback, folder)
    if fault:
        raise Failure(f"geobundle has to be set up again, because {fault}. {RUN_SET_UP}")
    return installed.python


def _fault(python: Path, feedback: Any, folder: Path) -> str | None:
    try:
        ended = child.run([python, "-c", _ASK_VERSION], feedback, folder=folder)
    except Failure as failure:
        return str(failure)
    if ended.status or not ended.last_line.startswith("geobundle "):
        return f"{python} cannot load geobundle ({ended.last_line})"
    if ended.last_line != f"geobundle {plugin_version()}":
        return f"{python} has {ended.last_line}, and the plugin is version {plugin_version()}"
    return None
