"""Writing a picture, with no window and without touching pyplot's figures."""

import io
from collections.abc import Callable
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from geobundle._base.errors import InputError
from geobundle._base.process import Borrowed, keeping_warning_filters
from geobundle._outputs.atomic import replacing
from geobundle._outputs.design.look import check_dpi
from geobundle._outputs.print.plot import blank_axes

_MOST_PIXELS = 200_000_000
_SETTINGS: dict[Any, Any] = {
    "svg.hashsalt": "geobundle",  # no random ids, so that the same map gives the same file
    "svg.fonttype": "none",  # text stays text
    "pdf.fonttype": 42,  # publishers refuse the default, Type 3
    "figure.autolayout": False,
    "figure.constrained_layout.use": False,
}
_WITH_SETTINGS = Borrowed(
    lambda: {key: matplotlib.rcParams[key] for key in _SETTINGS},
    matplotlib.rcParams.update,
    _SETTINGS,
)
_SAVING: dict[str, Any] = {
    "png": {"pil_kwargs": {"compress_level": 3}},
    "svg": {"metadata": {"Date": None}},
    "pdf": {"metadata": {"CreationDate": None}},
}


@keeping_warning_filters()
def save_picture(
    plot: Callable[..., Any],
    path: Path,
    *,
    overwrite: bool = True,
    dpi: float = 250,
    **options: Any,
) -> None:
    check_dpi(dpi)
    kind = path.suffix.lower()[1:]
    with _WITH_SETTINGS:
        figure = plot(ax=blank_axes(Figure, options.get("figsize")), **options).figure
        if kind == "png" and figure.get_size_inches().prod() * dpi**2 > _MOST_PIXELS:
            raise InputError(
                f"dpi {dpi:g} gives more than {_MOST_PIXELS:,} pixels; lower it or write a PDF"
            )
        # Laid out here, or savefig would draw every lane once more for it. A figure that was
        # fitted to its map is laid out already.
        if options.get("figsize") is not None:
            figure.get_layout_engine().execute(figure)
        figure.set_layout_engine(None)
        content = io.BytesIO()  # on a full disk, matplotlib fails again as it tidies up
        figure.savefig(content, format=kind, dpi=dpi, **_SAVING[kind])
    written = content.getvalue()
    if kind == "svg":
        from geobundle._outputs.print.svg import for_editing

        written = for_editing(written)
    with replacing(path, overwrite=overwrite) as draft:
        draft.write_bytes(written)
