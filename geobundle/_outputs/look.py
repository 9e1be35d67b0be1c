"""The options, other than colour, that pictures and pages share."""

from dataclasses import dataclass
from typing import Any

from geobundle._errors import InputError
from geobundle._outputs.themes import THEMES


@dataclass(frozen=True)
class Look:
    backdrop: Any
    extent: Any
    labels: bool | int | str | None
    direction: bool
    legend: bool
    theme: str
    title: str | None

    def __post_init__(self) -> None:
        if not isinstance(self.theme, str) or self.theme not in THEMES:
            raise InputError(f"theme must be 'light' or 'dark', not {self.theme!r}")
        if self.title is not None and not isinstance(self.title, str):
            raise InputError(f"title must be text, not {self.title!r}")
