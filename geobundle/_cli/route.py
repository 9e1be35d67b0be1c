"""``geobundle route``: check the outputs, route, and write."""

from argparse import Namespace
from pathlib import Path
from typing import Any

from geobundle._api import bundle
from geobundle._base.errors import InputError, OutputError
from geobundle._cli.arguments import SETTINGS, flag, given
from geobundle._cli.bundle_flags import BUNDLE_ARGUMENTS
from geobundle._cli.messages import shows_progress, status_line
from geobundle._cli.paths import check_distinct, check_not_input, names
from geobundle._inputs.read import read_layer
from geobundle._model.settings import Settings
from geobundle._outputs.atomic import check_writable
from geobundle._outputs.design.look import extent_sides
from geobundle._outputs.files.density import check_resolution
from geobundle._outputs.files.write import EXTENSIONS, RASTER_EXTENSIONS, check_output
from geobundle._result import PAGE_EXTENSIONS, PICTURE_EXTENSIONS

_DRAWINGS = (*PICTURE_EXTENSIONS, *PAGE_EXTENSIONS)
_APPLIES_TO = {
    "backdrop": _DRAWINGS,
    "extent": _DRAWINGS,
    "at": _DRAWINGS,
    "lanes": tuple(extension for extension in EXTENSIONS if extension not in RASTER_EXTENSIONS),
    "resolution": RASTER_EXTENSIONS,
}
_INPUT_FILES = ("flows", "nodes", "barriers", "cost", "backdrop")


def run(arguments: Namespace) -> str:
    """Returns the text to print."""
    settings = Settings(**given(arguments, SETTINGS))
    outputs = [Path(name).expanduser() for name in arguments.output]
    _check_outputs(outputs, arguments)
    options = _output_options(outputs, arguments)
    progress = shows_progress(arguments)

    result = bundle(
        arguments.flows, **given(arguments, BUNDLE_ARGUMENTS), progress=progress, settings=settings
    )
    for done, path in enumerate(outputs):
        own = {k: v for k, v in options.items() if path.suffix.lower() in _APPLIES_TO[k]}
        try:
            with status_line(f"writing {path.name}", shown=progress):
                result.to_file(path, overwrite=arguments.overwrite, **own)
        except OutputError as error:
            if not done:
                raise
            raise OutputError(f"{error} (already written: {names(outputs[:done])})") from error
    return f"{result.report}\nWrote {names(outputs)}"


def _check_outputs(outputs: list[Path], arguments: Namespace) -> None:
    for path in outputs:
        extension = path.suffix.lower()
        if extension in EXTENSIONS:
            check_output(path, overwrite=arguments.overwrite)
        elif extension in _DRAWINGS:
            check_writable(path, overwrite=arguments.overwrite)
        else:
            known = ", ".join([*EXTENSIONS, *_DRAWINGS])
            raise OutputError(f"cannot write {path}: its name must end in one of {known}")
        if extension != ".gpkg":  # a GeoPackage only gains layers, so it may hold the input too
            check_not_input(path, given(arguments, _INPUT_FILES).values())
    check_distinct(outputs)


def _output_options(outputs: list[Path], arguments: Namespace) -> dict[str, Any]:
    options = given(arguments, _APPLIES_TO)
    for name in options:
        if not any(path.suffix.lower() in _APPLIES_TO[name] for path in outputs):
            raise OutputError(
                f"{flag(name)} applies only to outputs that end in {', '.join(_APPLIES_TO[name])}"
            )
    if "at" in options and arguments.by is None:
        raise InputError("--at picks a map of a series, so it needs --by")
    if "resolution" in options:
        check_resolution(options["resolution"])
    if "extent" in options:
        extent_sides(options["extent"], wraps=True)
    if "backdrop" in options:
        options["backdrop"] = read_layer(options["backdrop"], role="backdrop")
    return options
