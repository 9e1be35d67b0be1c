"""The result of a run, and reading a stored one back."""

from __future__ import annotations

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import geopandas

    from geobundle._flowmap import FlowMap
    from geobundle._report import Report


class Result:
    """A routed flow map, as :func:`geobundle.bundle` and :func:`geobundle.read_file` return it."""

    def __init__(self, flow_map: FlowMap) -> None:
        self._map = flow_map

    @property
    def flows(self) -> geopandas.GeoDataFrame:
        """One row per input row, with ``geometry``, ``width`` and ``status`` added."""
        return self._map.flows

    @property
    def nodes(self) -> geopandas.GeoDataFrame:
        """The footprints as they were used, with their attributes and totals."""
        return self._map.nodes

    @property
    def bundles(self) -> geopandas.GeoDataFrame:
        """One row per corridor segment, with its flows from left to right."""
        return self._map.bundles

    @property
    def report(self) -> Report:
        """What the run chose and measured."""
        return self._map.report

    def to_file(
        self, path: str | os.PathLike[str], *, overwrite: bool = False, **options: Any
    ) -> None:
        """Write the map in the format that the extension names."""
        from geobundle._outputs.files.write import write_file

        write_file(self._map, Path(path), overwrite=overwrite, **options)


def read_file(path: str | os.PathLike[str]) -> Result:
    """Read a GeoPackage that :meth:`Result.to_file` wrote, with no routing."""
    from geobundle._outputs.files.read import read_flow_map

    return Result(read_flow_map(Path(path)))
