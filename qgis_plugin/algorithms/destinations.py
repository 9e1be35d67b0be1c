"""Outputs that were given the same file. QGIS would replace the file for each of them."""

from __future__ import annotations

import os
import re
from collections import Counter
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingOutputLayerDefinition, QgsProperty

from ..errors import Failure
from .base import Run

_LAYER_OF_FILE = re.compile(r"ogr:dbname='((?:\\.|[^'\\])*)' table=\"([^\"]*)\".*")


def sharing_files(algorithm: Any, run: Run, tables: dict[str, str], saved: str | None) -> Run:
    """The run, with each output that shares a GeoPackage going to a layer of it.

    ``tables`` has a layer name for each output, and ``saved`` is the file of the saved map.
    """
    places = {name: _place(run.parameters.get(name), run.context) for name in tables}
    places = {name: place for name, place in places.items() if place[0]}
    users = Counter(_same(path) for path in (saved, *(p for p, _ in places.values())) if path)
    parameters = dict(run.parameters)
    taken: dict[Any, Any] = {}
    for name, (path, table) in places.items():
        if not table and users[_same(path)] > 1 and path.lower().endswith(".gpkg"):
            table = tables[name]
            quoted = path.replace("\\", "\\\\").replace("'", "\\'")
            uri = f"ogr:dbname='{quoted}' table=\"{table}\" (geom)"
            parameters[name] = _redirected(parameters[name], uri)
        first = taken.setdefault((_same(path), table.lower()), name)
        if first != name:
            raise Failure(
                f"{algorithm.label(first)} and {algorithm.label(name)} would replace each other "
                f"in {path}. Give each a name of its own, or give both one GeoPackage."
            )
    return run._replace(parameters=parameters)


def _place(value: Any, context: Any) -> tuple[str, str]:
    """A file and a layer in it. Either may be empty."""
    if isinstance(value, QgsProcessingOutputLayerDefinition):
        value = value.sink
    if isinstance(value, QgsProperty):
        value = value.valueAsString(context.expressionContext())[0]
    text = value if isinstance(value, str) else ""
    found = _LAYER_OF_FILE.fullmatch(text)
    if found:
        return re.sub(r"\\(.)", r"\1", found[1]), found[2]
    is_file = Path(text).suffix and not re.match(r"\w{2,}:", text)  # not memory:, postgres:
    return text if is_file else "", ""


def _same(path: str) -> str:
    return os.path.normcase(os.path.realpath(path))


def _redirected(value: Any, uri: str) -> Any:
    if not isinstance(value, QgsProcessingOutputLayerDefinition):
        return uri
    value = QgsProcessingOutputLayerDefinition(value)
    value.sink = QgsProperty.fromValue(uri)
    return value
