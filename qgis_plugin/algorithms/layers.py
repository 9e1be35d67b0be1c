"""The layers that a routing algorithm can make."""

from __future__ import annotations

from contextlib import closing
from pathlib import Path
from typing import Any, NamedTuple

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingOutputNumber,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFileDestination,
)
from qgis.PyQt.QtCore import QCoreApplication, QThread

from .. import compat
from ..errors import Failure
from ..exchange.arranging import Arrangement, RunGroup, project_crs
from ..exchange.crs import renew_crs_cache
from ..exchange.receiving import Received
from ..exchange.sending import crs_text
from ..exchange.styling import Style
from ..runtime.progress import Step
from .base import Run
from .destinations import sharing_files
from .parameters import GEOPACKAGE, described
from .routing import Routed, RoutingAlgorithm
from .sinks import fill_sink


class _Output(NamedTuple):
    name: str
    label: str
    help: str
    layer: str  # in the library's GeoPackage


_OUTPUTS = (
    _Output("OUTPUT", "Bundled flows", "Every input row, with its width and status.", "flows"),
    _Output("OUTPUT_NODES", "Node footprints", "The nodes as drawn, with totals.", "nodes"),
    _Output("OUTPUT_ZONES", "Outlines", "The areas that symbols stand for, if any.", "zones"),
    _Output("OUTPUT_BACKGROUND", "Background", "The sea, the land and its borders.", "background"),
    _Output("OUTPUT_BUNDLES", "Bundles", "Each stretch of corridor, with its load.", "bundles"),
    _Output("OUTPUT_LAND", "Land", "The land alone, unless the map is of a city.", "land"),
)
_LINE_LAYERS = ("flows", "bundles")
OUTPUT_HELP = (
    "<b>Bundled flows</b> has every input row, with its <i>width</i> and its <i>status</i>. A row "
    "that could not be drawn has no line, and its status says why.\n"
    "To keep the map, give every output the same GeoPackage. To print it, run <i>Make a print "
    "layout</i>."
)


class LayersAlgorithm(RoutingAlgorithm):
    ROUTES_FLOWS = True  # or else the lines keep their courses: no zones, and nothing to update

    def add_parameters(self, inputs: list[Any]) -> None:
        for parameter in inputs:
            self.addParameter(parameter)
        replace = QgsProcessingParameterBoolean(
            "REPLACE", "Replace the last map of these flows", False
        )
        replace.setGuiDefaultValueOverride(True)  # but not in a script or an older model
        tip = "Its temporary layers are removed. To keep a map, rename its group."
        self.addParameter(described(replace, tip))
        for output in _OUTPUTS:
            if output.layer == "zones" and not self.ROUTES_FLOWS:
                continue
            kind = compat.LINES if output.layer in _LINE_LAYERS else compat.POLYGONS
            sink = QgsProcessingParameterFeatureSink(
                output.name,
                output.label,
                kind,
                optional=output.layer != "flows",
                createByDefault=output.layer not in ("bundles", "land"),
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

    def prepareAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> bool:
        """The project may only be looked at here, on the main thread."""
        run = Run(parameters, context, feedback, Path())
        flows, *nodes = (self.layer(run, name) for name in ("FLOWS", "NODES", "NODES_2", "STOPS"))
        file = self.reference(run, "FLOWS") or self.reference(run, "FEED")
        source = file if flows is None else flows.source()
        name = Path(source).stem if flows is None else flows.name()
        inputs = [flows, *nodes] if self.is_set(run, "OUTPUT_NODES") else [flows]
        # The rows of a batch and the steps of a model must not replace each other.
        is_one_of_many = feedback.inherits("QgsProcessingMultiStepFeedback")
        self._group = RunGroup(
            self.text(run, "TITLE") or f"Flow map of {name}",
            source,
            self.parameterAsBoolean(parameters, "REPLACE", context) and not is_one_of_many,
            [layer.id() for layer in inputs if layer is not None],
        )
        self._project = project_crs(context.project(), self._group)
        return True

    def perform(self, run: Run) -> dict[str, Any]:
        saved = self._saved_map(run)
        tables = {output.name: f"flow_map_{output.layer}" for output in _OUTPUTS}
        run = sharing_files(self, run, tables, saved)
        task = {
            "task": "layers" if self.ROUTES_FLOWS else "routes",
            "save": saved,
            "project_crs": crs_text(self._project.crs),
            "is_chosen": self._project.is_chosen,
        }
        routed = self.route(run, task)
        results = {"DRAWN_COUNT": routed.answer["drawn"], "UNDRAWN_COUNT": routed.answer["undrawn"]}
        if saved is None:  # the last chance: from here on, stopping would leave half of the outputs
            Step(run.feedback, 90, 90).check_cancel()
        else:
            results["OUTPUT_MAP"] = saved
        arrangement = Arrangement(self._group, sets_crs=self._project.may_change)
        for done, output in enumerate(_OUTPUTS):
            step = Step(run.feedback, 90 + 1.5 * done, 91.5 + 1.5 * done)
            destination = self._write(run, routed, output, arrangement, step)
            if destination is not None:
                results[output.name] = destination
        if (
            run.context.willLoadLayerOnCompletion(results["OUTPUT"])
            and not routed.answer["is_true"]
        ):
            self._tell_of_crs(run)
        return results

    def postProcessAlgorithm(self, context: Any, feedback: Any) -> dict[str, Any]:
        if QThread.currentThread() == QCoreApplication.instance().thread():  # not so in a model
            renew_crs_cache()
        return {}

    def _tell_of_crs(self, run: Run) -> None:
        if self._project.may_change:
            run.feedback.pushInfo("The project is given the map's CRS, in which lanes are true.")
        else:
            run.feedback.pushWarning(
                "The project's CRS distorts this map's lanes and symbols. To see it true, "
                'right-click its layer "Background" and choose Layer CRS > Set Project CRS from '
                f"Layer. To route for the project as it is, give its CRS as {self.label('CRS')}."
            )

    def _saved_map(self, run: Run) -> str | None:
        if not self.is_set(run, "OUTPUT_MAP"):
            return None
        path = Path(self.parameterAsFileOutput(run.parameters, "OUTPUT_MAP", run.context))
        if path.suffix.lower() != ".gpkg":
            raise Failure(f"The name of {self.label('OUTPUT_MAP')} has to end in .gpkg.")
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
        crs = _crs(routed)
        if output.layer == "background":  # it is cut to the map's own projection
            crs = QgsCoordinateReferenceSystem(routed.answer["map_crs"] or "")
        path = run.folder / "result.gpkg"
        with closing(Received(path, answer["table"], answer, sent)) as received:
            destination = fill_sink(self, run, output.name, received, (kind, crs), step)
        if destination is not None:
            for old, new in received.renamed.items():
                run.feedback.pushInfo(f'{output.label}: your field "{old}" is kept as "{new}".')
            style = Style(answer["style"], received.fields.names())
            style.store(destination, run.feedback)
            style.apply_on_loading(destination, run.context, arrangement)
        return destination


def _crs(routed: Routed) -> QgsCoordinateReferenceSystem:
    """The input's own object, so that a CRS which the user defined stays the same one."""
    sent = routed.nodes or routed.flows
    crs = sent and sent.crs
    return QgsCoordinateReferenceSystem(routed.answer["crs"] or "") if crs is None else crs
