"""Flow maps drawn as ordered bundles. The names in ``__all__`` are the whole public interface."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from geobundle._base.errors import GeobundleError, GeobundleWarning, InputError, OutputError
from geobundle._base.version import __version__ as __version__
from geobundle._model.settings import Settings

if TYPE_CHECKING:
    from geobundle._aggregate.api import aggregate
    from geobundle._api import bundle
    from geobundle._earth.passages import land
    from geobundle._earth.places import places
    from geobundle._inputs.published import read_flows, read_nodes
    from geobundle._model.report import Report
    from geobundle._result import Result, read_file
    from geobundle._routes_api import bundle_routes

__all__ = [
    "GeobundleError",
    "GeobundleWarning",
    "InputError",
    "OutputError",
    "Report",
    "Result",
    "Settings",
    "aggregate",
    "bundle",
    "bundle_routes",
    "land",
    "places",
    "read_file",
    "read_flows",
    "read_nodes",
]

# Loaded on first use, so that `geobundle --help` imports no heavy library.
_LAZY = {
    "aggregate": "_aggregate.api",
    "bundle": "_api",
    "bundle_routes": "_routes_api",
    "land": "_earth.passages",
    "places": "_earth.places",
    "Report": "_model.report",
    "Result": "_result",
    "read_file": "_result",
    "read_flows": "_inputs.published",
    "read_nodes": "_inputs.published",
}


def __getattr__(name: str) -> Any:
    if name not in _LAZY:
        raise AttributeError(f"module 'geobundle' has no attribute {name!r}")
    return getattr(import_module(f"geobundle.{_LAZY[name]}"), name)


def __dir__() -> list[str]:
    return sorted(__all__)
