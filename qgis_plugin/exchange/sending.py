"""Writing a Processing source as a GeoPackage for the library.

The features wait in QGIS, and the outputs are made from them, so that no value changes its type on
the way.
"""

from __future__ import annotations

from pathlib import Path
from typing import Any, Collection, NamedTuple

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransformContext,
    QgsFeature,
    QgsFeatureRequest,
    QgsField,
    QgsFields,
    QgsGeometry,
    QgsVectorFileWriter,
)
from qgis.PyQt.QtCore import QDate, QDateTime, Qt, QTime

from .. import compat
from ..errors import Failure
from ..runtime.progress import Step
from .names import out_of_the_way


class Sent(NamedTuple):
    fields: QgsFields  # all of the source's
    features: list[QgsFeature]  # without their geometry
    names: dict[str, str]  # of the fields that were asked for: in the source, and in the file
    crs: QgsCoordinateReferenceSystem | None  # None if no geometry was sent

    @property
    def description(self) -> dict[str, Any]:
        return {"crs": crs_text(self.crs)}


def crs_text(crs: QgsCoordinateReferenceSystem | None) -> str | None:
    if crs is None or not crs.isValid():
        return None
    return crs.authid() if crs.authid().startswith("EPSG:") else crs.toWkt(compat.WKT)


def send(
    source: Any,
    path: Path,
    step: Step,
    *,
    columns: Collection[str] = (),
    reserved: Collection[str] = (),
    others_avoid: Collection[str] | None = None,
    geometry: bool = True,
) -> Sent:
    """``reserved`` are the names of the columns that the library adds.

    With ``others_avoid``, the fields beyond ``columns`` go too, under none of those names: the
    library looks among them for coordinates, and for what tells repeated rows apart.
    """
    fields = source.fields()
    free = dict(zip(fields.names(), out_of_the_way(fields.names(), [*reserved, "geometry"])))
    names = {name: free[name] for name in fields.names() if name in columns}
    going = dict(names)
    if others_avoid is not None:
        others = [name for name in fields.names() if name not in names]
        taken = [*others_avoid, *names.values()]
        going.update(zip(others, out_of_the_way([free[name] for name in others], taken)))
    picked = [(fields.indexOf(name), fields.field(name).isNumeric()) for name in going]
    sent_fields = QgsFields()
    for (index, is_number), name in zip(picked, going.values()):
        kind = fields.at(index).type()
        sent_fields.append(QgsField(name, kind) if is_number else compat.text_field(name))

    geometry = geometry and source.wkbType() != compat.WkbType.NoGeometry
    request = QgsFeatureRequest()
    if not geometry:
        request.setFlags(compat.NO_GEOMETRY)
    writer = _writer(path, sent_fields, geometry)
    features, total = [], max(source.featureCount(), 1)
    try:
        # The library mends invalid polygons, and a skipped row would be lost without a word.
        for feature in source.getFeatures(request, compat.EVEN_IF_INVALID):
            row = QgsFeature(sent_fields)
            row.setAttributes([feature[i] if number else _text(feature[i]) for i, number in picked])
            if geometry and feature.hasGeometry():
                row.setGeometry(_plain(feature.geometry()))
            if not writer.addFeature(row):
                raise Failure(f"Cannot write the temporary file {path}: {writer.errorMessage()}")
            feature.clearGeometry()
            features.append(feature)
            if len(features) % 256 == 0:
                step.check_cancel()
                step.reach(len(features) / total)
    finally:
        del writer  # which closes the file
    return Sent(fields, features, names, source.sourceCrs() if geometry else None)


def _writer(path: Path, fields: QgsFields, geometry: bool) -> QgsVectorFileWriter:
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName = "GPKG"
    options.fileEncoding = "UTF-8"
    options.layerOptions = ["FID=geobundle_key", "GEOMETRY_NAME=geometry", "SPATIAL_INDEX=NO"]
    writer = QgsVectorFileWriter.create(
        str(path),
        fields,
        compat.WkbType.Unknown if geometry else compat.WkbType.NoGeometry,
        QgsCoordinateReferenceSystem(),  # it is in the job, where "none" can be said too
        QgsCoordinateTransformContext(),
        options,
    )
    if writer.hasError() != QgsVectorFileWriter.WriterError.NoError:
        raise Failure(f"Cannot write the temporary file {path}: {writer.errorMessage()}")
    return writer


def _text(value: Any) -> str | None:
    if compat.is_null(value):
        return None
    if isinstance(value, (QDate, QDateTime, QTime)):
        return value.toString(Qt.DateFormat.ISODate)
    return str(value)


def _plain(geometry: QgsGeometry) -> QgsGeometry:
    """Shapely knows neither curves nor measures."""
    shape = geometry.constGet().segmentize()
    shape.dropZValue()
    shape.dropMValue()
    return QgsGeometry(shape)
