"""A trip log in a Dask DataFrame. Only summaries leave the workers."""

import copy
from collections.abc import Callable
from typing import Any

import pandas as pd

from geobundle._aggregate.log.slices import slices
from geobundle._aggregate.log.trip_columns import TripColumns
from geobundle._aggregate.tally.summary import Summary, folded, merged
from geobundle._model.table import Table

_FAN_IN = 8


class DaskLog:
    def __init__(self, frame: Any) -> None:
        self._frame = frame
        self.head = Table(frame._meta, "trips")

    def summarise(
        self,
        columns: TripColumns,
        summary_of: Callable[[Table], Summary],
        progress: Callable[[float], None],
    ) -> Summary:
        from dask.base import get_scheduler
        from dask.delayed import delayed

        frame = self._frame[[label for label in columns.labels if label in self._frame.columns]]
        shared = delayed(_Summariser(summary_of), traverse=False)
        parts = level = [delayed(_summarise)(part, shared) for part in frame.to_delayed()]
        while len(level) > 1:
            starts = range(0, len(level), _FAN_IN)
            level = [delayed(merged)(*level[start : start + _FAN_IN]) for start in starts]
        client = getattr(get_scheduler(collections=level), "__self__", None)
        if hasattr(client, "compute"):
            return _on_cluster(client, level[0], parts, progress)
        return _in_process(level[0], progress)


class _Summariser:
    """Keeps Dask from taking the function for a task, or looking into its arguments."""

    def __init__(self, summary_of: Callable[[Table], Summary]) -> None:
        self.summary_of = summary_of


def _summarise(partition: pd.DataFrame, shared: _Summariser) -> Summary:
    own = copy.deepcopy(shared.summary_of)  # threads cannot share the zones' prepared geometries
    return folded(map(own, slices(Table(partition, "trips"))))


def _in_process(whole: Any, progress: Callable[[float], None]) -> Summary:
    from dask.callbacks import Callback

    def after_task(key: Any, result: Any, graph: Any, state: dict[str, Any], worker: Any) -> None:
        left = len(state["ready"]) + len(state["waiting"]) + len(state["running"])
        progress(len(state["finished"]) / (len(state["finished"]) + left))

    # A callback that is entered would hear the work of every thread.
    return whole.compute(callbacks=[*Callback.active, (None, None, None, after_task, None)])


def _on_cluster(
    client: Any, whole: Any, parts: list[Any], progress: Callable[[float], None]
) -> Summary:
    from dask.delayed import delayed
    from distributed import as_completed

    # Waiting on the parts themselves would keep all their summaries in the workers' memory.
    futures = client.compute([whole, *(delayed(len)(part) for part in parts)])
    try:
        for done, future in enumerate(as_completed(futures[1:], loop=client.loop), start=1):
            future.result()
            progress(done / len(parts))
        return futures[0].result()
    finally:
        client.cancel(futures)
