"""What the algorithms that run the library share: reading parameters, and giving it a job."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingUtils,
    QgsProperty,
    QgsVectorLayer,
)

from .. import compat, settings
from ..errors import Failure
from ..runtime.bridge import run_job
from ..runtime.interpreter import find_python
from ..runtime.progress import Step
from .base import Algorithm, Run
from .parameters import CHOICES
from .wording import with_labels


class LibraryAlgorithm(Algorithm):
    def python(self, run: Run) -> Path:
        return find_python(
            settings.chosen_python(), settings.own_environment(), run.feedback, run.folder
        )

    def ask(self, run: Run, python: Path, job: dict[str, Any], step: Step) -> dict[str, Any]:
        """The job's answer. Its report goes to the log."""
        answer = run_job(python, job, run.folder, step, lambda text: with_labels(text, self))
        for line in answer["report"]:
            run.feedback.pushInfo(with_labels(line, self))
        return answer

    def label(self, name: str) -> str:
        return f'"{self.parameterDefinition(name).description()}"'

    def is_set(self, run: Run, name: str) -> bool:
        if self.parameterDefinition(name) is None:
            return False
        value = run.parameters.get(name)
        return not compat.is_null(value) and not (isinstance(value, str) and not value)

    def chosen(self, run: Run, name: str) -> str | None:
        """None where the choice is left to the library."""
        if not self.is_set(run, name):
            return None
        return list(CHOICES[name])[self.parameterAsEnum(run.parameters, name, run.context)] or None

    def text(self, run: Run, name: str) -> str | None:
        if not self.is_set(run, name):
            return None
        return self.parameterAsString(run.parameters, name, run.context) or None

    def lines(self, run: Run, name: str) -> list[str]:
        return [line.strip() for line in (self.text(run, name) or "").splitlines() if line.strip()]

    def file(self, run: Run, name: str) -> str:
        """In full, since the library runs in another folder."""
        return str(Path(self.parameterAsFile(run.parameters, name, run.context)).absolute())

    def reference(self, run: Run, name: str) -> str:
        """The id, name or path that an input layer was given by."""
        value = run.parameters.get(name)
        if isinstance(value, QgsProcessingFeatureSourceDefinition):
            value = value.source
        if isinstance(value, QgsProperty):
            value = value.valueAsString(run.context.expressionContext())[0]
        return value if isinstance(value, str) else ""

    def layer(self, run: Run, name: str) -> QgsVectorLayer | None:
        layer = run.parameters.get(name)
        if self.reference(run, name):
            layer = QgsProcessingUtils.mapLayerFromString(self.reference(run, name), run.context)
        return layer if isinstance(layer, QgsVectorLayer) else None

    def source(self, run: Run, name: str) -> Any:
        source = self.parameterAsSource(run.parameters, name, run.context)
        if source is None:
            raise Failure(self.invalidSourceError(run.parameters, name))
        return source

    def field_names(self, run: Run, name: str, source: Any) -> list[str]:
        """What a field parameter names, as the source spells it, if there is one."""
        if not self.is_set(run, name):
            return []
        definition = self.parameterDefinition(name)
        wanted = [self.parameterAsString(run.parameters, name, run.context)]
        if definition.allowMultiple():
            wanted = compat.fields_of(self, run.parameters, name, run.context)
        if source is None:
            return wanted
        fields, names = source.fields(), []
        for one in wanted:
            if fields.lookupField(one) < 0:
                raise Failure(
                    f'{definition.description()}: the layer has no field "{one}". '
                    f"Its fields are: {', '.join(fields.names()) or 'none'}."
                )
            names.append(fields.at(fields.lookupField(one)).name())
        return names
