"""Joining a layer of the library's result to the features that were sent."""

from __future__ import annotations

from pathlib import Path
from typing import Any, Iterator

from qgis.core import QgsFeature, QgsField, QgsFields, QgsVectorLayer

from ..errors import Failure
from .names import out_of_the_way
from .sending import Sent


class Received:
    """The source's fields with their own types and values, then those that the library added."""

    def __init__(self, path: Path, name: str, described: dict[str, Any], sent: Sent | None) -> None:
        options = QgsVectorLayer.LayerOptions(False)
        options.skipCrsValidation = True
        self._layer = QgsVectorLayer(f"{path}|layername={name}", name, "ogr", options)
        if not self._layer.isValid():
            raise Failure(f"QGIS cannot read the {name} that geobundle wrote to {path}.")
        self._rows: list[int] | None = described.get("rows")
        self._sent = sent

        added = described["added"]
        self._added = [self._layer.fields().indexOf(name) for name in added]
        self.fields = QgsFields()
        self.renamed: dict[str, str] = {}
        if sent is not None:
            names = [sent.names.get(name, name) for name in sent.fields.names()]
            for original, name in zip(sent.fields, out_of_the_way(names, added)):
                field = QgsField(original)
                field.setName(name)
                self.fields.append(field)
                if name != original.name():
                    self.renamed[original.name()] = name
        for index in self._added:
            self.fields.append(self._layer.fields().at(index))

    def __len__(self) -> int:
        return self._layer.featureCount()

    def features(self) -> Iterator[QgsFeature]:
        for result in self._layer.getFeatures():
            values = []
            if self._sent is not None:
                row = result.id() - 1 if self._rows is None else self._rows[result.id() - 1]
                values = self._sent.features[row].attributes()
            feature = QgsFeature(self.fields)
            feature.setAttributes(values + [result[index] for index in self._added])
            if result.hasGeometry():
                geometry = result.geometry()
                geometry.convertToMultiType()
                feature.setGeometry(geometry)
            yield feature

    def file_options(self) -> list[str]:
        """A GeoPackage takes a field named fid or geom for its own, unless it is told not to."""
        names = [name.lower() for name in self.fields.names()]
        options = ["GEOMETRY_NAME=geom_2"] if "geom" in names else []
        if "fid" in names:
            keys = [feature[names.index("fid")] for feature in self.features()]
            if not all(type(key) is int and key >= 0 for key in keys) or len(set(keys)) < len(keys):
                options.append("FID=fid_2")
        return options

    def close(self) -> None:
        """Windows cannot delete a file that is open."""
        del self._layer
