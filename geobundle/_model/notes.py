"""The notes that a run gathers for its report."""

import numpy as np

from geobundle._base.wording import counted, examples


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
