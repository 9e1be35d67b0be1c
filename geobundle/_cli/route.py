"""``geobundle route``: check the outputs, route, and write."""

import sys
from argparse import Namespace
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from geobundle._api import bundle
from geobundle._cli.arguments import BUNDLE_ARGUMENTS, SETTINGS, flag
from geobundle._errors import OutputError
from geobundle._inputs.read import read_layer
from geobundle._outputs.atomic import check_writable
from geobundle._outputs.files.density import check_resolution
from geobundle._outputs.files.write import EXTENSIONS, RASTER_EXTENSIONS, check_output
from geobundle._outputs.look import extent_sides
from geobundle._result import PAGE_EXTENSIONS, PICTURE_EXTENSIONS
from geobundle._settings import Settings

_DRAWINGS = (*PICTURE_EXTENSIONS, *PAGE_EXTENSIONS)
_APPLIES_TO = {
    "backdrop": _DRAWINGS,
    "extent": _DRAWINGS,
    "lanes": tuple(extension for extension in EXTENSIONS if extension not in RASTER_EXTENSIONS),
    "resolution": RASTER_EXTENSIONS,
}
_INPUT_FILES = ("flows", "nodes", "barriers", "cost", "backdrop")


def route(arguments: Namespace) -> str:
    """Returns the text to print."""
    settings = Settings(**_given(arguments, SETTINGS))
    outputs = [Path(name).expanduser() for name in arguments.output]
    _check_outputs(outputs, arguments)
    options = _output_options(outputs, arguments)
    progress = arguments.progress
    if progress is None:
        progress = sys.stderr.isatty() and not arguments.quiet

    result = bundle(
        arguments.flows, **_given(arguments, BUNDLE_ARGUMENTS), progress=progress, settings=settings
    )
    for done, path in enumerate(outputs):
        own = {k: v for k, v in options.items() if path.suffix.lower() in _APPLIES_TO[k]}
        status = f"writing {path.name}"
        if progress:
            print(status, end="\r", file=sys.stderr, flush=True)
        try:
            result.to_file(path, overwrite=arguments.overwrite, **own)
        except OutputError as error:
            if not done:
                raise
            raise OutputError(f"{error} (already written: {_names(outputs[:done])})") from error
        finally:
            if progress:
                print(" " * len(status), end="\r", file=sys.stderr, flush=True)
    return f"{result.report}\nWrote {_names(outputs)}"


def _given(arguments: Namespace, names: Iterable[str]) -> dict[str, Any]:
    values = {name: getattr(arguments, name) for name in names}
    return {name: v for name, v in values.items() if v is not None and v is not False}


def _names(paths: list[Path]) -> str:
    return ", ".join(map(str, paths))


def _check_outputs(outputs: list[Path], arguments: Namespace) -> None:
    inputs = [Path(name).expanduser() for name in _given(arguments, _INPUT_FILES).values()]
    seen = set()
    for path in outputs:
        extension = path.suffix.lower()
        if extension in EXTENSIONS:
            check_output(path, overwrite=arguments.overwrite)
        elif extension in _DRAWINGS:
            check_writable(path, overwrite=arguments.overwrite)
        else:
            known = ", ".join([*EXTENSIONS, *_DRAWINGS])
            raise OutputError(f"cannot write {path}: its name must end in one of {known}")
        if path.resolve() in seen:
            raise OutputError(f"{path} is named as an output twice")
        seen.add(path.resolve())
        # A GeoPackage only gains layers, so it may hold the input too.
        is_input = path.exists() and any(i.exists() and i.samefile(path) for i in inputs)
        if is_input and extension != ".gpkg":
            raise OutputError(f"cannot write {path}: it is one of the inputs")


def _output_options(outputs: list[Path], arguments: Namespace) -> dict[str, Any]:
    options = _given(arguments, _APPLIES_TO)
    for name in options:
        if not any(path.suffix.lower() in _APPLIES_TO[name] for path in outputs):
            raise OutputError(
                f"{flag(name)} applies only to outputs that end in {', '.join(_APPLIES_TO[name])}"
            )
    if "resolution" in options:
        check_resolution(options["resolution"])
    if "extent" in options:
        extent_sides(options["extent"], wraps=True)
    if "backdrop" in options:
        options["backdrop"] = read_layer(options["backdrop"], role="backdrop")
    return options
