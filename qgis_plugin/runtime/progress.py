"""The share of the progress bar that one step fills."""

from __future__ import annotations

from typing import Any

from ..errors import Cancelled


class Step:
    def __init__(self, feedback: Any, start: float, end: float) -> None:
        """``start`` and ``end`` are percentages."""
        self.feedback = feedback
        self._start, self._end = start, end

    def part(self, start: float, end: float) -> Step:
        """``start`` and ``end`` are fractions of this step."""
        return Step(self.feedback, self._percent(start), self._percent(end))

    def reach(self, fraction: float) -> None:
        percent = self._percent(fraction)
        if percent > self.feedback.progress():
            self.feedback.setProgress(percent)

    def check_cancel(self) -> None:
        if self.feedback.isCanceled():
            raise Cancelled

    def _percent(self, fraction: float) -> float:
        return self._start + (self._end - self._start) * min(fraction, 1)
