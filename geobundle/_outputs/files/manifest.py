"""What a GeoPackage says about itself: the format version, the report and the settings."""

import dataclasses
import json
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np
import pyproj

from geobundle._base.errors import InputError
from geobundle._base.version import __version__
from geobundle._model.report import Report
from geobundle._model.settings import Settings
from geobundle._outputs.files.fields import Field

FORMAT_VERSION = 1
VERSION_KEY = "GEOBUNDLE_FORMAT"  # in the metadata of every layer, which marks it as ours
MANIFEST_KEY = "GEOBUNDLE_MANIFEST"  # in the metadata of the flows layer

# The layers beyond the first three are prefixed, so as to leave the plain names to the user.
TABLES = {
    "flows": "flows",
    "nodes": "nodes",
    "bundles": "bundles",
    "zones": "geobundle_zones",
    "barriers": "geobundle_barriers",
    "network": "geobundle_network",
    "cost": "geobundle_cost",
    "lanes": "geobundle_lanes",
    "land": "geobundle_land",
    "background": "geobundle_background",
}
# Fields of the bundles: the places of their two hubs, in the working CRS.
HUB_LINKS = ["from_hub_x", "from_hub_y", "to_hub_x", "to_hub_y"]
MAP_TOTALS = "totals_by_map"  # a field of a series' nodes: in, out and internal for each map
DRAWN_LINE = (
    "drawn_line"  # a field of the flows: as WKT, a lane that is drawn over a strait's shore
)

T = TypeVar("T")


class Manifest(NamedTuple):
    report: Report
    fields: dict[str, list[Field]]  # by layer
    links: dict[str, str]  # fields added to the flows: "origin", "destination", "weight", "map"
    weight_column: Any
    name_column: Any
    later_links: dict[str, str]  # apart, since 0.2 expects all of ``links`` in the flows


def to_metadata(manifest: Manifest) -> dict[str, str]:
    report = {f.name: getattr(manifest.report, f.name) for f in dataclasses.fields(Report)}
    content = {
        "written_by": f"geobundle {__version__}",
        "settings": report.pop("settings"),
        **manifest._asdict(),
        "report": report,
    }
    return {VERSION_KEY: str(FORMAT_VERSION), MANIFEST_KEY: json.dumps(content, default=_plain)}


def from_metadata(metadata: dict[str, str], path: Path) -> Manifest:
    if VERSION_KEY not in metadata:
        raise InputError(f"{path} has a flows layer, but not one that geobundle wrote")
    version = metadata[VERSION_KEY]
    if not version.isdecimal() or int(version) > FORMAT_VERSION:
        raise InputError(
            f"{path} is in format {version}, and geobundle {__version__} reads formats "
            f"up to {FORMAT_VERSION}: upgrade geobundle to open it"
        )
    try:
        content = {key: _tuples(value) for key, value in json.loads(metadata[MANIFEST_KEY]).items()}
        report = content["report"]
        report["crs"] = report["crs"] and pyproj.CRS(report["crs"])
        report["settings"] = _build(Settings, content["settings"])
        return Manifest(
            _build(Report, report),
            {layer: [Field(*f) for f in fields] for layer, fields in content["fields"].items()},
            content["links"],
            content["weight_column"],
            content["name_column"],
            content.get("later_links", {}),
        )
    except (AttributeError, KeyError, TypeError, ValueError, pyproj.exceptions.CRSError) as error:
        raise InputError(f"the geobundle metadata in {path} is damaged: {error!r}") from error


def _build(kind: type[T], values: dict[str, Any]) -> T:
    """Keys that a later release added within the same format are passed over."""
    names = {field.name for field in dataclasses.fields(kind)}  # type: ignore[arg-type]
    return kind(**{name: value for name, value in values.items() if name in names})


def _plain(value: Any) -> Any:
    if isinstance(value, pyproj.CRS):
        return value.to_wkt()
    if isinstance(value, Settings):
        return dataclasses.asdict(value)
    return value.tolist() if isinstance(value, np.generic | np.ndarray) else str(value)


def _tuples(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _tuples(item) for key, item in value.items()}
    return tuple(map(_tuples, value)) if isinstance(value, list) else value
