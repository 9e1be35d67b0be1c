"""Flows that the library reads from their file itself, as the command would."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingFeatureSourceDefinition, QgsProviderRegistry

from ..errors import Failure
from .base import Run
from .library import LibraryAlgorithm

_WORKBOOKS = (".ods", ".xls", ".xlsx")
_MISREAD = (".csv", ".gz", ".tsv", ".txt", ".zip", *_WORKBOOKS)  # QGIS knows no matrix or heading


def published_file(algorithm: LibraryAlgorithm, run: Run) -> dict[str, Any] | None:
    """How to read the file of FLOWS. None if the rows are to be taken as QGIS shows them."""
    how = {"rows": algorithm.chosen(run, "ROWS"), "where": algorithm.lines(run, "WHERE")}
    layer, value = algorithm.layer(run, "FLOWS"), run.parameters.get("FLOWS")
    if layer is None:
        path = Path(algorithm.reference(run, "FLOWS"))
        return {"path": str(path.absolute()), "layer": None, **how} if path.is_file() else None
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    path = Path(parts.get("path") or "")
    is_as_published = (
        path.suffix.lower() in _MISREAD
        and path.is_file()
        and not parts.get("vsiSuffix")
        and not (layer.isSpatial() or layer.isModified() or layer.subsetString())
        and layer.fields().count() == layer.dataProvider().fields().count()  # nothing joined
        and not _takes_a_part(value)
    )
    if any(how.values()) and not is_as_published:
        raise Failure(
            f"{algorithm.label('ROWS' if how['rows'] else 'WHERE')} is for a table that is read "
            "whole from a text file or a workbook. To pick rows of a layer, use Layer > Filter."
        )
    if not is_as_published or (algorithm.is_set(run, "ORIGIN") and not any(how.values())):
        return None
    sheet = parts.get("layerName") if path.suffix.lower() in _WORKBOOKS else None
    return {"path": str(path.absolute()), "layer": sheet or None, **how}


def _takes_a_part(value: Any) -> bool:
    return isinstance(value, QgsProcessingFeatureSourceDefinition) and bool(
        value.selectedFeaturesOnly
        or value.featureLimit >= 0
        or getattr(value, "filterExpression", "")
    )
