"""The outputs of ``geobundle route`` and ``geobundle draw``: checked first, and written last."""

from argparse import Namespace
from pathlib import Path
from typing import Any

from geobundle._base.errors import GeobundleError, InputError, OutputError
from geobundle._base.wording import listed
from geobundle._cli.messages import shows_progress, status_line
from geobundle._cli.output_flags import OUTPUT_OPTIONS, output_flag
from geobundle._cli.paths import check_distinct, check_not_input, names
from geobundle._inputs.read import read_layer
from geobundle._outputs.atomic import check_writable
from geobundle._outputs.design.look import Look, check_dpi, check_figsize, extent_sides
from geobundle._outputs.design.phrases import read_phrases
from geobundle._outputs.files.density import check_resolution
from geobundle._outputs.files.write import EXTENSIONS, RASTER_EXTENSIONS, check_output
from geobundle._result import PAGE_EXTENSIONS, PICTURE_EXTENSIONS, STYLE_OPTIONS, Result

_DRAWINGS = (*PICTURE_EXTENSIONS, *PAGE_EXTENSIONS)
_ENDS = ("origin", "destination")
_APPLIES_TO = dict.fromkeys(OUTPUT_OPTIONS, _DRAWINGS) | {
    **dict.fromkeys(("color", "cmap", "scheme", "k", *STYLE_OPTIONS), (*_DRAWINGS, ".gpkg")),
    "size": PICTURE_EXTENSIONS,
    "dpi": PICTURE_EXTENSIONS,
    "tiles": PAGE_EXTENSIONS,
    "attr": PAGE_EXTENSIONS,
    "lanes": tuple(extension for extension in EXTENSIONS if extension not in RASTER_EXTENSIONS),
    "resolution": RASTER_EXTENSIONS,
}
_CHECKS = {"resolution": check_resolution, "dpi": check_dpi, "size": check_figsize}


class Outputs:
    """Making one checks all that can be checked without the map."""

    def __init__(self, arguments: Namespace, inputs: list[str]) -> None:
        self.paths = [Path(name).expanduser() for name in arguments.output]
        self._overwrite, self._progress = arguments.overwrite, shows_progress(arguments)
        self._check_paths([*inputs, *filter(None, [arguments.backdrop, arguments.wording])])
        values = {name: getattr(arguments, name) for name in OUTPUT_OPTIONS}
        self._options = {name: value for name, value in values.items() if value is not None}
        for name in self._options:
            if not any(path.suffix.lower() in _APPLIES_TO[name] for path in self.paths):
                endings = ", ".join(_APPLIES_TO[name])
                raise OutputError(
                    f"{output_flag(name)} applies only to outputs that end in {endings}"
                )
        self._options = {name: _checked(name, value) for name, value in self._options.items()}

    def _check_paths(self, inputs: list[str]) -> None:
        for path in self.paths:
            extension = path.suffix.lower()
            if extension in EXTENSIONS:
                check_output(path, overwrite=self._overwrite)
            elif extension in _DRAWINGS:
                check_writable(path, overwrite=self._overwrite)
            else:
                known = ", ".join([*EXTENSIONS, *_DRAWINGS])
                raise OutputError(f"cannot write {path}: its name must end in one of {known}")
            if extension != ".gpkg":  # a GeoPackage only gains layers, so it may hold the input too
                check_not_input(path, inputs)
        check_distinct(self.paths)

    def write(self, result: Result) -> str:
        """Returns the text to print."""
        if "at" in self._options and result.report.by is None:
            raise InputError("--at picks a map of a series, so it needs --by")
        keywords = {"size": "figsize"}
        if "color" in self._options:
            keywords["color"] = _colour_keyword(result, self._options["color"])
        for done, path in enumerate(self.paths):
            own = {
                keywords.get(name, name): value
                for name, value in self._options.items()
                if path.suffix.lower() in _APPLIES_TO[name]
            }
            try:
                with status_line(f"writing {path.name}", shown=self._progress):
                    result.to_file(path, overwrite=self._overwrite, **own)
            except GeobundleError as error:
                if not done:
                    raise
                written = names(self.paths[:done])
                raise OutputError(f"{error} (already written: {written})") from error
        return f"Wrote {names(self.paths)}"


def _checked(name: str, value: Any) -> Any:
    """A flag's value as the library takes it."""
    if name == "extent":
        if set(value) == {"all"}:
            return "all"
        extent_sides(value, wraps=True)
    if name == "backdrop":
        return value and read_layer(value, role="backdrop")
    if name == "wording":
        return read_phrases(value)
    if name == "tiles":
        return value or None
    if name == "cmap":
        from geobundle._outputs.design.colours.choice import as_colormap

        value = value.split(",") if "," in value else value
        as_colormap(value)
    elif name == "values":
        Look(values=value)
    elif name in _CHECKS:
        _CHECKS[name](value)
    return value


def _colour_keyword(result: Result, text: str) -> str:
    """A column wins over a colour of the same name."""
    from matplotlib.colors import is_color_like

    columns = [name for name in result.flows.columns if name != "geometry"]
    if text in (*_ENDS, *columns):
        return "column"
    if is_color_like(text):
        return "color"
    raise InputError(
        f"--color: {text!r} is neither a colour nor a column; the flows have {listed(columns, 20)}"
    )
