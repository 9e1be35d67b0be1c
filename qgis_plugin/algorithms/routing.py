"""From the shared parameters to a routed result."""

from __future__ import annotations

from pathlib import Path
from typing import Any, NamedTuple

from qgis.core import QgsVectorLayer, QgsWkbTypes

from .. import compat
from ..errors import Failure
from ..exchange.sending import Sent, crs_text, send
from ..runtime.progress import Step
from .base import Run
from .library import LibraryAlgorithm
from .parameters import CHOICES, CLOSED_BY_DEFAULT
from .published import published_file

_FLOW_FIELDS = ("ORIGIN", "DESTINATION", "WEIGHT", "BY", "GROUP", "COLOR", "TOOLTIP")
_AMOUNTS = (
    "STRENGTH",
    "MIN_WEIGHT",
    "COST_LIMIT",
    "WIDTH",
    "SEPARATION",
    "NODE_RADIUS",
    "TOLERANCE",
    "SNAP",
)
_NEEDS = (
    ("MIN_WEIGHT", "WEIGHT"),
    ("TOP", "WEIGHT"),
    ("COST_LIMIT", "COST"),
    ("SNAP", "NETWORK"),
    ("ORIGIN", "DESTINATION"),
    ("DESTINATION", "ORIGIN"),
    ("NODE_ID", "NODES"),
    ("NODES_2", "NODES"),
    ("NODE_ID_2", "NODES_2"),
    ("NODE_ID_2", "NODE_ID"),
)
_EXCLUSIVE = (
    ("NODES", "PLACES"),
    ("FLOWS", "FEED"),
    *(("NETWORK", name) for name in ("SEA", "BARRIERS", "COST")),
)
_ADDED_TO_FLOWS = ("width", "status")
_ADDED_AT_TIMES = ("drawn_weight", "weight_value", "map_number")
_ADDED_TO_NODES = ("total_in", "total_out", "total_internal", "true_x", "true_y")


class Routed(NamedTuple):
    flows: Sent | None  # None if the library read their file
    nodes: Sent | None
    answer: dict[str, Any]


class RoutingAlgorithm(LibraryAlgorithm):
    NAMELESS_LINES = True  # unless fields are chosen for the names of their ends

    def checkParameterValues(self, parameters: dict[str, Any], context: Any) -> Any:
        """The library reads files that QGIS cannot open."""
        run = Run(parameters, context, None, Path())
        is_unread = self._takes_files() and self.layer(run, "FLOWS") is None
        if is_unread and Path(self.reference(run, "FLOWS")).is_file():
            parameters = {**parameters, "FLOWS": QgsVectorLayer("None", "file", "memory")}
        return super().checkParameterValues(parameters, context)

    def _takes_files(self) -> bool:
        return self.parameterDefinition("WHERE") is not None

    def route(self, run: Run, task: dict[str, Any]) -> Routed:
        """``task`` says what to make of the result."""
        file = published_file(self, run) if self._takes_files() else None
        if self.is_set(run, "FEED"):
            file = {"path": self.file(run, "FEED"), "layer": None}
        elif not self.is_set(run, "FLOWS"):
            raise Failure(f"Set {self.label('FLOWS')} or {self.label('FEED')}.")
        self._check_needs(run, has_weights=file is not None)  # a matrix has its own
        source = None if file else self.source(run, "FLOWS")
        fields = {name: self.field_names(run, name, source) for name in _FLOW_FIELDS}
        job = {
            **task,
            "file": file,
            "cost": self._cost(run),
            "sea": self._sea(run),
            "places": self.chosen(run, "PLACES"),
            "aliases": self.lines(run, "ALIASES"),
            "nameless": self.NAMELESS_LINES,
        }
        python = self.python(run)

        run.feedback.setProgressText("Reading the layers")
        arguments, flows, layers = self._options(run), None, {}
        if file is not None:
            arguments.update({"flows_layer": file["layer"]} if file["layer"] else {})
        else:
            flows = self._send_flows(run, source, [one for own in fields.values() for one in own])
            layers["flows"] = flows.description
            fields = {name: [flows.names[one] for one in own] for name, own in fields.items()}
        job["chosen"] = [one for own in fields.values() for one in own]
        job["look"] = self._look(run, fields.pop("COLOR"), fields.pop("TOOLTIP"))
        arguments.update({name.lower(): own[0] for name, own in fields.items() if own})
        nodes = None
        if self.is_set(run, "NODES"):
            nodes, arguments["node_id"] = self._send_nodes(run, "NODES", "NODE_ID")
            layers["nodes"] = nodes.description
        if self.is_set(run, "NODES_2"):
            second, node_id = self._send_nodes(run, "NODES_2", "NODE_ID_2")
            layers["nodes_2"] = {**second.description, "id": node_id}
        if self.is_set(run, "STOPS"):
            stops = self.source(run, "STOPS")
            path, step = run.folder / "stops.gpkg", Step(run.feedback, 6, 8)
            layers["stops"] = send(stops, path, step, columns=stops.fields().names()).description
        for name in ("BARRIERS", "NETWORK", "BACKDROP"):
            if self.is_set(run, name):
                path = run.folder / f"{name.lower()}.gpkg"
                sent = send(self.source(run, name), path, Step(run.feedback, 8, 10))
                layers[name.lower()] = sent.description

        job.update(layers=layers, arguments=arguments)
        return Routed(flows, nodes, self.ask(run, python, job, Step(run.feedback, 10, 90)))

    def _send_flows(self, run: Run, source: Any, columns: list[str]) -> Sent:
        is_folded = self.chosen(run, "DIRECTION") in ("sum", "net") or self._counts_rows(run)
        return send(
            source,
            run.folder / "flows.gpkg",
            Step(run.feedback, 0, 6),
            columns=columns,
            reserved=(*_ADDED_TO_FLOWS, "drawn_weight") if is_folded else _ADDED_TO_FLOWS,
            others_avoid=_ADDED_AT_TIMES,
            geometry=self._lines_give_the_ends(run, source),
        )

    def _look(self, run: Run, colour: list[str], tooltip: list[str]) -> dict[str, Any]:
        """Arguments of the library's ``to_file``."""
        look: dict[str, Any] = {
            **{name.lower(): self.text(run, name) for name in ("TITLE", "SOURCE", "QUANTITY")},
            **{name.lower(): self.chosen(run, name) for name in ("SYMBOLS", "THEME")},
            "column": colour and colour[0],
            "cmap": self.text(run, "COLORS"),
            "values": self.parameterAsInt(run.parameters, "VALUES", run.context),
            "wording": self.is_set(run, "WORDING") and self.file(run, "WORDING"),
        }
        look = {name: value for name, value in look.items() if value}
        return look if self.parameterDefinition("TOOLTIP") is None else {**look, "tooltip": tooltip}

    def _counts_rows(self, run: Run) -> bool:
        return self.chosen(run, "REPEATS") == "sum"

    def _check_needs(self, run: Run, *, has_weights: bool) -> None:
        has_weights = has_weights or self._counts_rows(run)
        for given, needed in _NEEDS:
            is_met = self.is_set(run, needed) or (needed == "WEIGHT" and has_weights)
            if self.is_set(run, given) and not is_met:
                raise Failure(
                    f"{self.label(given)} is set, so {self.label(needed)} has to be set too."
                )
        for one, other in _EXCLUSIVE:
            if self._is_in_use(run, one) and self._is_in_use(run, other):
                raise Failure(f"Set either {self.label(one)} or {self.label(other)}, not both.")

    def _is_in_use(self, run: Run, name: str) -> bool:
        """A choice or a tick box has a value even if it was left alone."""
        if name in CHOICES:
            return self.chosen(run, name) is not None
        if name == "SEA" and self.is_set(run, name):
            return self.parameterAsBoolean(run.parameters, name, run.context)
        return self.is_set(run, name)

    def _lines_give_the_ends(self, run: Run, flows: Any) -> bool:
        has_places = self.is_set(run, "NODES") or self.chosen(run, "PLACES")
        if has_places and (self.is_set(run, "ORIGIN") or not self.NAMELESS_LINES):
            return False
        return QgsWkbTypes.geometryType(flows.wkbType()) not in compat.POINTS_AND_AREAS

    def _options(self, run: Run) -> dict[str, Any]:
        options: dict[str, Any] = {}
        for name in _AMOUNTS:
            if self.is_set(run, name):
                options[name.lower()] = self.parameterAsDouble(run.parameters, name, run.context)
        for name in ("DIRECTION", "FOOTPRINT", "REPEATS"):
            if self.chosen(run, name):
                options[name.lower()] = self.chosen(run, name)
        if self.chosen(run, "GEODESIC"):
            options["geodesic"] = self.chosen(run, "GEODESIC") == "yes"
        if self.is_set(run, "TOP"):
            options["top"] = self.parameterAsInt(run.parameters, "TOP", run.context)
        if self.is_set(run, "CRS"):
            options["crs"] = crs_text(self.parameterAsCrs(run.parameters, "CRS", run.context))
        if self.is_set(run, "PREVIOUS"):
            options["previous"] = self.file(run, "PREVIOUS")
        return options

    def _sea(self, run: Run) -> dict[str, list[str]] | None:
        """The arguments of the library's ``land``."""
        names, closed = list(CHOICES["CLOSED"]), CLOSED_BY_DEFAULT
        if self.is_set(run, "CLOSED"):
            closed = sorted(self.parameterAsEnums(run.parameters, "CLOSED", run.context))
        if self._is_in_use(run, "SEA"):
            return {
                "open": [names[number] for number in CLOSED_BY_DEFAULT if number not in closed],
                "closed": [names[number] for number in closed],
            }
        if closed and closed != CLOSED_BY_DEFAULT:
            raise Failure(
                f"{self.label('CLOSED')} is set, so {self.label('SEA')} has to be ticked."
            )
        return None

    def _send_nodes(self, run: Run, name: str, id_name: str) -> tuple[Sent, str | None]:
        """Every field goes, as the library looks among them for names and coordinates."""
        source = self.source(run, name)
        node_id = next(iter(self.field_names(run, id_name, source)), None)
        is_named_id = node_id is None or node_id.lower() == "id"
        nodes = send(
            source,
            run.folder / f"{name.lower()}.gpkg",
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
