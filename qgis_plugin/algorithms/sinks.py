"""Writing an output layer whole, or not at all."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsFeatureSink, QgsProcessingOutputLayerDefinition

from ..errors import Failure
from ..exchange.receiving import Received
from ..exchange.unfinished import discard, fault_in
from ..runtime.progress import Step
from .base import Run


def fill_sink(
    algorithm: Any, run: Run, name: str, received: Received, shape: tuple[Any, Any], step: Step
) -> str | None:
    """``shape`` is a geometry type and a CRS. None if the user skips this output."""
    kind, crs = shape
    sink, destination = algorithm.parameterAsSink(
        run.parameters,
        name,
        run.context,
        received.fields,
        kind,
        crs,
        layerOptions=received.file_options(),
    )
    if sink is None and name != "OUTPUT":
        return None
    if sink is None:
        raise Failure(algorithm.invalidSinkError(run.parameters, name))
    temporary = run.context.temporaryLayerStore().mapLayer(destination)
    if temporary is not None and not crs.isValid():  # QGIS 3 would call it WGS 84
        temporary.setCrs(crs)
    fault = _add_features(sink, received, step)
    del sink  # which closes it
    fault = fault or fault_in(destination, len(received))
    if not fault:
        return destination
    target = run.parameters.get(name)
    appended = isinstance(target, QgsProcessingOutputLayerDefinition) and target.useRemapping()
    gone = not appended and (temporary is not None or discard(destination))
    state = "The unfinished layer was removed." if gone else "It holds only some of the rows."
    raise Failure(f"Cannot write {destination} ({fault}). {state}")


def _add_features(sink: Any, received: Received, step: Step) -> str | None:
    """Returns what went wrong."""
    total = len(received)
    try:
        for row, feature in enumerate(received.features(), 1):
            if not sink.addFeature(feature, QgsFeatureSink.Flag.FastInsert):
                return f"row {row}: {sink.lastError()}"
            if row % 256 == 0:
                step.reach(row / total)
    except OSError as error:
        return str(error)
    return None if sink.flushBuffer() else f"its last rows: {sink.lastError()}"
