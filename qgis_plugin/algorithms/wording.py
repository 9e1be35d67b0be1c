"""The library's messages name Python's arguments and the command's flags; a dialog has labels."""

from __future__ import annotations

import re
from typing import Any

from .parameters import CHOICES

_FLAG = r" \(--[\w :-]+\)"
_ARGUMENT = re.compile(
    "|".join(
        [
            # rows='origins' (--rows origins)
            rf"\b(?:read_\w+\()?(\w+)=(?:'([\w:-]+)')?\)?{_FLAG}",
            r"\b(repeats)='(keep)'",
            r"^([a-z_]+)(?= must | cannot |: )",
        ]
    )
)
_TWO_LAYERS = re.compile(rf"nodes=\[first, second\]{_FLAG}")
_ALIAS = re.compile(r"(?<!\()--alias ('[^']*'|\S*\w)")
# What QGIS itself offers in place of an argument.
_TOOLS = {"WHERE": "Layer > Filter", "COORDINATES": '"Create points layer from table"'}


def with_labels(message: str, algorithm: Any) -> str:
    def label(found: re.Match[str]) -> str:
        name, *value = filter(None, found.groups())
        name = "PLACES" if name == "nodes" and value else name.upper()
        definition = algorithm.parameterDefinition(name)
        if definition is None:
            return _TOOLS.get(name, found[0])
        choice = value and CHOICES.get(name, {}).get(value[0])
        return f'"{definition.description()}"' + (f' set to "{choice}"' if choice else "")

    if algorithm.parameterDefinition("ALIASES") is not None:
        message = _ALIAS.sub(rf"\1 in {algorithm.label('ALIASES')}", message)
    return _ARGUMENT.sub(label, _TWO_LAYERS.sub("nodes= (--nodes) and nodes_2= (--nodes)", message))
