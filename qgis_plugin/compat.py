"""Every name that differs between QGIS 3.22 and 4."""

from typing import Any

from qgis.core import (
    Qgis,
    QgsCoordinateReferenceSystem,
    QgsFeatureRequest,
    QgsField,
    QgsLayerTreeLayer,
    QgsLegendStyle,
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingFeatureSource,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterNumber,
    QgsUnitTypes,
    QgsWkbTypes,
)
from qgis.PyQt import QtCore

WkbType = Qgis.WkbType if Qgis.QGIS_VERSION_INT >= 33000 else QgsWkbTypes.Type

if Qgis.QGIS_VERSION_INT >= 33000:
    POINTS_AND_AREAS = Qgis.GeometryType.Point, Qgis.GeometryType.Polygon
    MAP_UNITS = Qgis.DistanceUnit.Unknown
else:
    MAP_UNITS = QgsUnitTypes.DistanceUnit.DistanceUnknownUnit
    POINTS_AND_AREAS = (
        QgsWkbTypes.GeometryType.PointGeometry,
        QgsWkbTypes.GeometryType.PolygonGeometry,
    )

if Qgis.QGIS_VERSION_INT >= 32400:
    AS_WKT = Qgis.CrsDefinitionFormat.Wkt
else:
    AS_WKT = QgsCoordinateReferenceSystem.Format.FormatWkt

if Qgis.QGIS_VERSION_INT >= 33600:
    ANY_TABLE = Qgis.ProcessingSourceType.Vector
    ANY_GEOMETRY = Qgis.ProcessingSourceType.VectorAnyGeometry
    LINES = Qgis.ProcessingSourceType.VectorLine
    POLYGONS = Qgis.ProcessingSourceType.VectorPolygon
    NumberType = Qgis.ProcessingNumberParameterType
    ADVANCED = Qgis.ProcessingParameterFlag.Advanced
    NO_GEOMETRY = Qgis.FeatureRequestFlag.NoGeometry
    EVEN_IF_INVALID = Qgis.ProcessingFeatureSourceFlag.SkipGeometryValidityChecks
    NO_THREADING = Qgis.ProcessingAlgorithmFlag.NoThreading
    WKT = Qgis.CrsWktVariant.Preferred
else:
    ANY_TABLE = QgsProcessing.SourceType.TypeVector
    ANY_GEOMETRY = QgsProcessing.SourceType.TypeVectorAnyGeometry
    LINES = QgsProcessing.SourceType.TypeVectorLine
    POLYGONS = QgsProcessing.SourceType.TypeVectorPolygon
    NumberType = QgsProcessingParameterNumber.Type
    ADVANCED = QgsProcessingParameterDefinition.Flag.FlagAdvanced
    NO_GEOMETRY = QgsFeatureRequest.Flag.NoGeometry
    EVEN_IF_INVALID = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
    NO_THREADING = QgsProcessingAlgorithm.Flag.FlagNoThreading
    WKT = QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED

_LegendPart = getattr(Qgis, "LegendComponent", None) or QgsLegendStyle.Style
LEGEND_HEADING, LEGEND_LABEL = _LegendPart.Subgroup, _LegendPart.SymbolLabel
LEGEND_SYMBOL = _LegendPart.Symbol
_Split = QgsLayerTreeLayer.LegendNodesSplitBehavior
UNSPLIT = _Split.PreventSplittingLegendNodesOverMultipleColumns
LEGEND_TOP, LEGEND_BOTTOM = QgsLegendStyle.Side.Top, QgsLegendStyle.Side.Bottom


def set_text_format(label: Any, style: Any) -> None:
    if Qgis.QGIS_VERSION_INT >= 32400:
        label.setTextFormat(style)
    else:
        label.setFont(style.toQFont())
        label.setFontColor(style.color())


def text_field(name: str) -> QgsField:
    if Qgis.QGIS_VERSION_INT >= 33800:
        return QgsField(name, QtCore.QMetaType.Type.QString)
    return QgsField(name, QtCore.QVariant.Type.String)


def is_null(value: Any) -> bool:
    """NULL is a QVariant under Qt 5 and None under Qt 6."""
    return value is None or (hasattr(value, "isNull") and value.isNull())


def fields_of(algorithm: Any, parameters: Any, name: str, context: Any) -> Any:
    if Qgis.QGIS_VERSION_INT >= 33200:
        return algorithm.parameterAsStrings(parameters, name, context)
    return algorithm.parameterAsFields(parameters, name, context)
