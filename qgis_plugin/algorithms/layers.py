"""The three layers that a routing algorithm can make."""

from __future__ import annotations

from contextlib import closing
from typing import Any, NamedTuple

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeatureSink,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingOutputNumber,
    QgsProcessingParameterFeatureSink,
)

from .. import compat
from ..errors import Failure
from ..exchange.receiving import Received
from ..exchange.styling import Style
from ..exchange.unfinished import discard, fault_in
from ..runtime.progress import Step
from .base import Run
from .parameters import described
from .routing import Routed, RoutingAlgorithm


class _Output(NamedTuple):
    name: str
    label: str
    help: str
    layer: str  # in the library's GeoPackage
    height: int  # in the Layers panel


_OUTPUTS = (
    _Output("OUTPUT", "Bundled flows", "Every input row, with its width and status.", "flows", 1),
    _Output("OUTPUT_NODES", "Node footprints", "The nodes as drawn, with totals.", "nodes", 2),
    _Output("OUTPUT_BUNDLES", "Bundles", "Each stretch of corridor, with its load.", "bundles", 0),
)
OUTPUT_HELP = (
    "<b>Bundled flows</b> has every input row, with its <i>width</i> and its <i>status</i>. A row "
    "that could not be drawn has no line, and its status says why.\n"
    "Lanes have a width on the ground, so give the project a projected CRS that suits the area."
)


class LayersAlgorithm(RoutingAlgorithm):
    def add_parameters(self, inputs: list[Any]) -> None:
        for parameter in inputs:
            self.addParameter(parameter)
        for output in _OUTPUTS:
            kind = compat.POLYGONS if output.layer == "nodes" else compat.LINES
            sink = QgsProcessingParameterFeatureSink(
                output.name,
                output.label,
                kind,
                optional=output.layer != "flows",
                createByDefault=output.layer != "bundles",
            )
            self.addParameter(described(sink, output.help))
        self.addOutput(QgsProcessingOutputNumber("DRAWN_COUNT", "Rows drawn"))
        self.addOutput(QgsProcessingOutputNumber("UNDRAWN_COUNT", "Rows not drawn"))

    def perform(self, run: Run) -> dict[str, Any]:
        routed = self.route(run, self.source(run, "FLOWS"), {"task": "layers"})
        drawn = routed.answer["drawn"]
        results = {"DRAWN_COUNT": drawn, "UNDRAWN_COUNT": len(routed.flows.features) - drawn}
        # The last chance: from here on, stopping would leave an output half-written.
        Step(run.feedback, 90, 90).check_cancel()
        for done, output in enumerate(_OUTPUTS):
            step = Step(run.feedback, 90 + 3 * done, 93 + 3 * done)
            destination = self._write(run, routed, output, step)
            if destination is not None:
                results[output.name] = destination
        return results

    def _write(self, run: Run, routed: Routed, output: _Output, step: Step) -> str | None:
        """None if the user skips this output."""
        sent = {"flows": routed.flows, "nodes": routed.nodes}.get(output.layer)
        answer = routed.answer["layers"][output.layer]
        with closing(Received(run.folder / "result.gpkg", output.layer, answer, sent)) as received:
            destination = self._fill_sink(run, output, received, _crs(routed), step)
        if destination is not None:
            for old, new in received.renamed.items():
                run.feedback.pushInfo(f'{output.label}: your field "{old}" is kept as "{new}".')
            style = Style(received.style, received.fields.names())
            style.store(destination, run.feedback)
            style.apply_on_loading(destination, output.height, run.context)
        return destination

    def _fill_sink(
        self, run: Run, output: _Output, received: Received, crs: Any, step: Step
    ) -> str | None:
        """The file is closed on return."""
        types = compat.WkbType
        sink, destination = self.parameterAsSink(
            run.parameters,
            output.name,
            run.context,
            received.fields,
            types.MultiPolygon if output.layer == "nodes" else types.MultiLineString,
            crs,
            layerOptions=received.file_options(),
        )
        if sink is None and output.layer != "flows":
            return None
        if sink is None:
            raise Failure(self.invalidSinkError(run.parameters, output.name))
        temporary = run.context.temporaryLayerStore().mapLayer(destination)
        if temporary is not None and not crs.isValid():  # QGIS 3 would call it WGS 84
            temporary.setCrs(crs)
        fault = _add_features(sink, received, step)
        del sink  # which closes it
        fault = fault or fault_in(destination, len(received))
        if not fault:
            return destination
        target = run.parameters.get(output.name)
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


def _crs(routed: Routed) -> QgsCoordinateReferenceSystem:
    """The input's own object, so that a CRS which the user defined stays the same one."""
    crs = (routed.nodes or routed.flows).crs
    return QgsCoordinateReferenceSystem(routed.answer["crs"] or "") if crs is None else crs
