"""From the shared parameters to a routed result."""

from __future__ import annotations

from pathlib import Path
from typing import Any, Collection, NamedTuple

from .. import compat, settings
from ..errors import Failure
from ..exchange.sending import Sent, crs_text, send
from ..runtime.bridge import run_job
from ..runtime.interpreter import find_python
from ..runtime.progress import Step
from .base import Algorithm, Run
from .parameters import CHOICES

_FLOW_FIELDS = ("ORIGIN", "DESTINATION", "WEIGHT", "BY")
_AMOUNTS = ("STRENGTH", "MIN_WEIGHT", "COST_LIMIT", "WIDTH", "SEPARATION", "NODE_RADIUS")
_NEEDS = (
    ("TOP", "WEIGHT"),
    ("MIN_WEIGHT", "WEIGHT"),
    ("COST_LIMIT", "COST"),
    ("ORIGIN", "DESTINATION"),
    ("DESTINATION", "ORIGIN"),
    ("NODE_ID", "NODES"),
)
_ADDED_TO_FLOWS = ("width", "status")
_ADDED_TO_NODES = ("total_in", "total_out", "total_internal")


class Routed(NamedTuple):
    flows: Sent
    nodes: Sent | None
    answer: dict[str, Any]


class RoutingAlgorithm(Algorithm):
    def is_set(self, run: Run, name: str) -> bool:
        if self.parameterDefinition(name) is None:
            return False
        value = run.parameters.get(name)
        return not compat.is_null(value) and not (isinstance(value, str) and not value)

    def chosen(self, run: Run, name: str) -> str:
        return list(CHOICES[name])[self.parameterAsEnum(run.parameters, name, run.context)]

    def source(self, run: Run, name: str) -> Any:
        source = self.parameterAsSource(run.parameters, name, run.context)
        if source is None:
            raise Failure(self.invalidSourceError(run.parameters, name))
        return source

    def field_names(self, run: Run, name: str, source: Any) -> list[str]:
        """What a field parameter names, as the source spells it."""
        if not self.is_set(run, name):
            return []
        fields, names = source.fields(), []
        definition = self.parameterDefinition(name)
        wanted = [self.parameterAsString(run.parameters, name, run.context)]
        if definition.allowMultiple():
            wanted = compat.fields_of(self, run.parameters, name, run.context)
        for one in wanted:
            if fields.lookupField(one) < 0:
                raise Failure(
                    f'{definition.description()}: the layer has no field "{one}". '
                    f"Its fields are: {', '.join(fields.names()) or 'none'}."
                )
            names.append(fields.at(fields.lookupField(one)).name())
        return names

    def route(
        self, run: Run, flows_source: Any, task: dict[str, Any], shown: Collection[str] = ()
    ) -> Routed:
        """``task`` says what to make of the result, and ``shown`` which other fields that needs."""
        self._check_needs(run)
        columns = {
            name.lower(): field
            for name in _FLOW_FIELDS
            for field in self.field_names(run, name, flows_source)
        }
        cost = self._cost(run)
        python = find_python(
            settings.chosen_python(), settings.own_environment(), run.feedback, run.folder
        )

        run.feedback.setProgressText("Reading the layers")
        has_nodes, options = self.is_set(run, "NODES"), self._options(run)
        folded = options.get("direction", "both") != "both"
        flows = send(
            flows_source,
            run.folder / "flows.gpkg",
            Step(run.feedback, 0, 6),
            columns=[*columns.values(), *shown],
            reserved=(*_ADDED_TO_FLOWS, "drawn_weight") if folded else _ADDED_TO_FLOWS,
            geometry=not (has_nodes and "origin" in columns),
        )
        arguments = {**options, **{k: flows.names[v] for k, v in columns.items()}}
        layers = {"flows": flows.description}
        nodes = None
        if has_nodes:
            nodes, arguments["node_id"] = self._send_nodes(run)
            layers["nodes"] = nodes.description
        for name in ("BARRIERS", "BACKDROP"):
            if self.is_set(run, name):
                path = run.folder / f"{name.lower()}.gpkg"
                sent = send(self.source(run, name), path, Step(run.feedback, 8, 10))
                layers[name.lower()] = sent.description

        job = {**task, "layers": layers, "arguments": arguments, "cost": cost}
        answer = run_job(
            python, {**job, "names": flows.names}, run.folder, Step(run.feedback, 10, 90)
        )
        for line in answer["report"]:
            run.feedback.pushInfo(line)
        return Routed(flows, nodes, answer)

    def _check_needs(self, run: Run) -> None:
        for names in _NEEDS:
            if self.is_set(run, names[0]) and not self.is_set(run, names[1]):
                given, missing = (self.parameterDefinition(name).description() for name in names)
                raise Failure(f'"{given}" is set, so "{missing}" has to be set too.')

    def _options(self, run: Run) -> dict[str, Any]:
        options: dict[str, Any] = {}
        for name in _AMOUNTS:
            if self.is_set(run, name):
                options[name.lower()] = self.parameterAsDouble(run.parameters, name, run.context)
        for name in ("DIRECTION", "FOOTPRINT"):
            if self.is_set(run, name):
                options[name.lower()] = self.chosen(run, name)
        if self.is_set(run, "TOP"):
            options["top"] = self.parameterAsInt(run.parameters, "TOP", run.context)
        if self.is_set(run, "CRS"):
            options["crs"] = crs_text(self.parameterAsCrs(run.parameters, "CRS", run.context))
        return options

    def _send_nodes(self, run: Run) -> tuple[Sent, str | None]:
        """Every field goes, as the library looks among them for names and coordinates."""
        source = self.source(run, "NODES")
        node_id = next(iter(self.field_names(run, "NODE_ID", source)), None)
        is_named_id = node_id is None or node_id.lower() == "id"
        nodes = send(
            source,
            run.folder / "nodes.gpkg",
            Step(run.feedback, 6, 8),
            columns=source.fields().names(),
            reserved=_ADDED_TO_NODES if is_named_id else (*_ADDED_TO_NODES, "id"),
        )
        return nodes, node_id and nodes.names[node_id]

    def _cost(self, run: Run) -> dict[str, Any] | None:
        if not self.is_set(run, "COST"):
            return None
        layer = self.parameterAsRasterLayer(run.parameters, "COST", run.context)
        if layer is None:
            raise Failure(self.invalidRasterError(run.parameters, "COST"))
        path = Path(layer.source())
        if layer.providerType() != "gdal" or not path.exists():
            raise Failure(
                "The cost raster has to be a file of its own. Right-click the layer, and choose "
                "Export > Save As to make a GeoTIFF of it."
            )
        assigned = layer.crs() != layer.dataProvider().crs()
        return {"path": str(path.absolute()), "crs": crs_text(layer.crs()) if assigned else None}
