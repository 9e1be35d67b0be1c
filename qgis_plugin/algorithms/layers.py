"""The layers that a routing algorithm can make."""

from __future__ import annotations

from contextlib import closing
from pathlib import Path
from typing import Any, NamedTuple

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingOutputNumber,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFileDestination,
)

from .. import compat
from ..errors import Failure
from ..exchange.arranging import Arrangement
from ..exchange.receiving import Received
from ..exchange.styling import Style
from ..runtime.progress import Step
from .base import Run
from .parameters import GEOPACKAGE, described
from .routing import Routed, RoutingAlgorithm
from .sinks import fill_sink


class _Output(NamedTuple):
    name: str
    label: str
    help: str
    layer: str  # in the library's GeoPackage
    height: int  # in the Layers panel


_OUTPUTS = (
    _Output("OUTPUT", "Bundled flows", "Every input row, with its width and status.", "flows", 3),
    _Output("OUTPUT_NODES", "Node footprints", "The nodes as drawn, with totals.", "nodes", 4),
    _Output("OUTPUT_BUNDLES", "Bundles", "Each stretch of corridor, with its load.", "bundles", 2),
    _Output("OUTPUT_ZONES", "Outlines", "The areas that symbols stand for, if any.", "zones", 1),
    _Output("OUTPUT_LAND", "Land", "The land round the map, unless that is a city.", "land", 0),
)
_LINE_LAYERS = ("flows", "bundles")
OUTPUT_HELP = (
    "<b>Bundled flows</b> has every input row, with its <i>width</i> and its <i>status</i>. A row "
    "that could not be drawn has no line, and its status says why.\n"
    "Lanes have a width on the ground, so the project needs a projected CRS that suits the area. "
    "A project with no map in it yet is given one."
)


class LayersAlgorithm(RoutingAlgorithm):
    ROUTES_FLOWS = True  # or else the lines keep their courses: no zones, and nothing to update

    def add_parameters(self, inputs: list[Any]) -> None:
        for parameter in inputs:
            self.addParameter(parameter)
        for output in _OUTPUTS:
            if output.layer == "zones" and not self.ROUTES_FLOWS:
                continue
            kind = compat.LINES if output.layer in _LINE_LAYERS else compat.POLYGONS
            sink = QgsProcessingParameterFeatureSink(
                output.name,
                output.label,
                kind,
                optional=output.layer != "flows",
                createByDefault=output.layer != "bundles",
            )
            self.addParameter(described(sink, output.help))
        saved = QgsProcessingParameterFileDestination(
            "OUTPUT_MAP", "Saved map", GEOPACKAGE, optional=True, createByDefault=False
        )
        if self.ROUTES_FLOWS:
            tip = "All the layers in one styled file, which a later run can update."
            self.addParameter(described(saved, tip))
        self.addOutput(QgsProcessingOutputNumber("DRAWN_COUNT", "Rows drawn"))
        self.addOutput(QgsProcessingOutputNumber("UNDRAWN_COUNT", "Rows not drawn"))

    def perform(self, run: Run) -> dict[str, Any]:
        saved = self._saved_map(run)
        task = {"task": "layers" if self.ROUTES_FLOWS else "routes", "save": saved}
        routed = self.route(run, self.source(run, "FLOWS"), task)
        drawn = routed.answer["drawn"]
        results = {"DRAWN_COUNT": drawn, "UNDRAWN_COUNT": len(routed.flows.features) - drawn}
        if saved is None:  # the last chance: from here on, stopping would leave half of the outputs
            Step(run.feedback, 90, 90).check_cancel()
        else:
            results["OUTPUT_MAP"] = saved
        arrangement = Arrangement(routed.answer["view"])
        for done, output in enumerate(_OUTPUTS):
            step = Step(run.feedback, 90 + 2 * done, 92 + 2 * done)
            destination = self._write(run, routed, output, arrangement, step)
            if destination is not None:
                results[output.name] = destination
        return results

    def _saved_map(self, run: Run) -> str | None:
        if not self.is_set(run, "OUTPUT_MAP"):
            return None
        path = Path(self.parameterAsFileOutput(run.parameters, "OUTPUT_MAP", run.context))
        if path.suffix.lower() != ".gpkg":
            raise Failure(f"The name of {self.label('OUTPUT_MAP')} has to end in .gpkg.")
        for output in _OUTPUTS:
            target = run.parameters.get(output.name, "")
            text = str(target.sink.staticValue() if hasattr(target, "sink") else target)
            if Path(text).absolute() == path.absolute() or f"'{path.as_posix()}'" in text:
                raise Failure(
                    f"{self.label('OUTPUT_MAP')} needs another file than {self.label(output.name)}."
                )
        return str(path.absolute())

    def _write(
        self, run: Run, routed: Routed, output: _Output, arrangement: Arrangement, step: Step
    ) -> str | None:
        """None if the user skips this output, or the map has no such layer."""
        answer = routed.answer["layers"].get(output.layer)
        if answer is None:
            if self.is_set(run, output.name):
                run.feedback.pushInfo(f"{output.label}: this map has none.")
            return None
        sent = {"flows": routed.flows, "nodes": routed.nodes}.get(answer["joins"])
        types = compat.WkbType
        kind = types.MultiLineString if output.layer in _LINE_LAYERS else types.MultiPolygon
        path = run.folder / "result.gpkg"
        with closing(Received(path, answer["table"], answer, sent)) as received:
            destination = fill_sink(self, run, output.name, received, (kind, _crs(routed)), step)
        if destination is not None:
            for old, new in received.renamed.items():
                run.feedback.pushInfo(f'{output.label}: your field "{old}" is kept as "{new}".')
            style = Style(answer["style"], received.fields.names())
            style.store(destination, run.feedback)
            style.apply_on_loading(destination, run.context, arrangement, output.height)
        return destination


def _crs(routed: Routed) -> QgsCoordinateReferenceSystem:
    """The input's own object, so that a CRS which the user defined stays the same one."""
    crs = (routed.nodes or routed.flows).crs
    return QgsCoordinateReferenceSystem(routed.answer["crs"] or "") if crs is None else crs
