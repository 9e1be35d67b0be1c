"""Wording shared by notes, warnings and errors."""

from collections.abc import Iterable
from itertools import islice

import numpy as np

_EXAMPLES = 3


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def examples(items: Iterable[str]) -> str:
    """The first few of the items."""
    shown = list(islice(items, _EXAMPLES + 1))
    return ", ".join(shown[:_EXAMPLES] + ["..."] * (len(shown) > _EXAMPLES))


class Notes:
    """What was chosen, mended or assumed on the way, for the report."""

    def __init__(self, node_ids: np.ndarray) -> None:
        self.lines: list[str] = []
        self.warnings: list[str] = []
        self._ids = node_ids

    def add(self, line: str, *, warn: bool = False) -> None:
        self.lines.append(line)
        if warn:
            self.warnings.append(line)

    def name(self, nodes: np.ndarray) -> str:
        """As in "2 nodes ('a', 'b')"."""
        return f"{counted(len(nodes), 'node')} ({examples(repr(str(i)) for i in self._ids[nodes])})"

    def about(self, nodes: np.ndarray, what: str) -> None:
        if len(nodes):
            self.add(f"{what}: {self.name(nodes)}.")
