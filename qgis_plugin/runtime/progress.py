"""The share of the progress bar that one step fills."""

from typing import Any

from ..errors import Cancelled


class Step:
    def __init__(self, feedback: Any, start: float, end: float) -> None:
        """``start`` and ``end`` are percentages."""
        self.feedback = feedback
        self._start, self._end = start, end

    def reach(self, fraction: float) -> None:
        percent = self._start + (self._end - self._start) * min(fraction, 1)
        if percent > self.feedback.progress():
            self.feedback.setProgress(percent)

    def check_cancel(self) -> None:
        if self.feedback.isCanceled():
            raise Cancelled
