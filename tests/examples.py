"""The examples in the manual's pages."""

import re
import shlex
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
FENCE = re.compile(r"^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)
SHELLS = ("bash", "console", "sh", "shell")
COMMAND = re.compile(r"^(?:\$ )?(?:\S*/)?geobundle (.*)", re.MULTILINE)


def examples(page):
    """Each Python block as compiled code, and each ``geobundle`` command as its arguments."""
    text = page.read_text(encoding="utf-8")
    for block in FENCE.finditer(text):
        language, code = block.groups()
        if language == "python":
            above = "\n" * text.count("\n", 0, block.start(2))  # so that errors name the line
            yield compile(above + code, str(page), "exec")
        elif language in SHELLS:
            for arguments in COMMAND.findall(code.replace("\\\n", " ")):
                yield shlex.split(arguments, comments=True)
