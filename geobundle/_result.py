"""The result of a run, and reading a stored one back."""

from __future__ import annotations

import dataclasses
import inspect
import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from geobundle._base.errors import InputError, OutputError
from geobundle._base.process import keeping_warning_filters
from geobundle._outputs.atomic import check_writable
from geobundle._outputs.design.look import Look

if TYPE_CHECKING:
    import folium
    import geopandas
    from matplotlib.axes import Axes

    from geobundle._model.flow_map import FlowMap
    from geobundle._model.report import Report
    from geobundle._outputs.design.design import Design

PICTURE_EXTENSIONS = (".png", ".svg", ".pdf")
PAGE_EXTENSIONS = (".html", ".htm")
# What a GeoPackage's style takes, beside the colour arguments.
STYLE_OPTIONS = (
    *("labels", "values", "symbols", "direction", "theme", "quantity", "wording"),
    *("title", "source", "extent", "at"),
)


class Result:
    """A routed flow map, as :func:`geobundle.bundle` and :func:`geobundle.read_file` return it."""

    def __init__(self, flow_map: FlowMap) -> None:
        from geobundle._model.row_guard import RowGuard

        self._map = flow_map
        self._guard = RowGuard(flow_map)

    def _intact(self) -> FlowMap:
        self._guard.check(self._map)
        return self._map

    def _drawable(self) -> FlowMap:
        """With the gaps mended that edits in a GIS leave."""
        from geobundle._model.drawable import drawable

        return drawable(self._intact())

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

    def __repr__(self) -> str:
        drawn = int(self.flows.geometry.notna().sum())
        return (
            f"<geobundle.Result: {drawn:,} of {len(self.flows):,} flows drawn, "
            f"{len(self.nodes):,} nodes, {len(self.bundles):,} bundles>"
        )

    @keeping_warning_filters()
    def plot(
        self,
        column: Any = None,
        *,
        at: Any = None,
        ax: Axes | None = None,
        figsize: tuple[float, float] | None = None,
        backdrop: Any = None,
        extent: Any = None,
        labels: bool | int | str = True,
        values: bool | int = False,
        symbols: str = "total",
        direction: bool = True,
        legend: bool = True,
        legend_kwds: Mapping[str, Any] | None = None,
        theme: str = "light",
        title: str | None = None,
        source: bool | str = True,
        quantity: str | None = None,
        wording: Mapping[str, str] | str | os.PathLike[str] | None = None,
        alpha: float | None = None,
        levels: bool = True,
        **colours: Any,
    ) -> Axes:
        """Draw the map with matplotlib, in the working CRS, each lane at its true width.

        A series is drawn as small multiples. They are the first of the returned axes'
        ``child_axes``, and share their limits and one legend.

        Parameters
        ----------
        column
            A column of ``flows``, or one value a flow, to colour by. Default: the weight.
            ``"origin"`` and ``"destination"`` give each place a hue, on its symbol too.
        at
            Of a series, the value or the list of values to draw. Default: all of them.
        ax
            Axes to draw on. Other layers on them must be in ``report.crs``.
        figsize
            Size of the new figure, in inches. Default: fitted to the map.
        backdrop
            A GeoDataFrame, GeoSeries or path in any CRS, or a list of them, to draw beneath the
            flows. Default: the land where its scale suits, and the zones if the nodes were zones.
            ``False`` for none.
        extent
            The part to show: ``(xmin, ymin, xmax, ymax)`` in the CRS of ``flows``, or a
            GeoDataFrame or GeoSeries to fit, or ``"all"``. Default: the subject, with stand-ins
            and insets for a few far nodes.
        labels
            ``True`` labels every node that there is room for, a number at most that many of the
            busiest, and a column of ``nodes`` gives the text.
        values
            How many of the largest flows have their weight written on them. ``True`` is 10.
        symbols
            What symbols show beside their total: ``"net"`` for the gain or loss, or
            ``"internal"`` for the share that stays inside. ``"total"`` adds nothing.
        direction
            Whether to mark which way the flows go.
        legend
            Whether to explain colour, width, symbols and scale below the map.
        legend_kwds
            Passed to matplotlib's colour bar or legend, as in geopandas.
        theme
            ``"light"`` or ``"dark"``.
        title
            Written above the map.
        source
            Text to begin the source line with, such as whose data it is. ``False`` for no line.
        quantity
            What the weights count, such as ``"Refugees"``. Default: the weight column's name.
        wording
            Phrases and number marks to use in place of the map's own, by key, or a JSON or TOML
            file of them. The manual's page on maps lists the keys.
        alpha
            Opacity of the lanes.
        levels
            Whether a crowded map shows its places in groups, with their flows summed, and says so.
            The groups are routed here. Colouring by a column shows the single flows.
        **colours
            ``cmap``, ``color``, ``categorical``, ``categories``, ``scheme``, ``k``,
            ``classification_kwds``, ``vmin``, ``vmax``, ``norm`` and ``missing_kwds``, as in
            :meth:`geopandas.GeoDataFrame.plot`.

        Returns
        -------
        matplotlib.axes.Axes
        """
        from geobundle._geo.levels import group_levels
        from geobundle._outputs.design.levels import grouped_design, suits_groups, view_size
        from geobundle._outputs.print.plot import plot

        design = self._design(locals())
        if levels and suits_groups(design):
            level = next(group_levels(design.flow_map, view_size(design)), None)
            design = design if level is None else grouped_design(level, design)
        return plot(design, ax=ax, figsize=figsize, alpha=alpha, legend_kwds=legend_kwds)

    @keeping_warning_filters()
    def explore(
        self,
        column: Any = None,
        *,
        at: Any = None,
        m: folium.Map | None = None,
        tooltip: bool | str | Sequence[str] = True,
        tiles: Any = "OpenStreetMap",
        attr: str | None = None,
        backdrop: Any = None,
        extent: Any = None,
        labels: bool | int | str = True,
        values: bool | int = False,
        symbols: str = "total",
        direction: bool = True,
        legend: bool = True,
        theme: str = "light",
        title: str | None = None,
        source: bool | str = True,
        quantity: str | None = None,
        wording: Mapping[str, str] | str | os.PathLike[str] | None = None,
        levels: bool = True,
        **colours: Any,
    ) -> folium.Map:
        """Make an interactive map: one page that needs no network.

        Parameters
        ----------
        column, backdrop, extent, labels, values, symbols, direction, legend, theme, title, source
            As in :meth:`plot`. Without ``extent`` the first view leaves out far, quiet nodes.
        quantity, wording, **colours
            As in :meth:`plot`.
        at
            Of a series, the value to show first. The reader can switch to any other.
        m
            A map to draw on. Its view and its tiles are left as they are.
        tooltip
            Columns of ``flows`` to show on hover, after the ends' names and the weight. The
            reader can colour by any of them. ``True`` takes the input's first twelve. No other
            column of ``flows`` is written to the page.
        tiles, attr
            The base map and its attribution, as in :class:`folium.Map`. ``None`` for none.
            OpenStreetMap's are asked for only by a page that a web server sends; otherwise the
            built-in land shows.
        levels
            Whether a crowded map shows its places in groups from afar, with their flows summed.
            The groups are routed here, which takes a while.

        Returns
        -------
        folium.Map
        """
        from geobundle._geo.levels import group_levels
        from geobundle._outputs.web.explore import explore

        design = self._design(locals())
        grouping = (lambda: group_levels(design.flow_map)) if levels else list
        return explore(design, m=m, tooltip=tooltip, tiles=tiles, attr=attr, levels=grouping)

    def _design(self, arguments: Mapping[str, Any]) -> Design:
        """From the arguments that :meth:`plot` and :meth:`explore` share."""
        from geobundle._outputs.design.colours.choice import colour_choice
        from geobundle._outputs.design.design import design_map

        if not isinstance(arguments["levels"], bool):
            raise InputError(f"levels must be True or False, not {arguments['levels']!r}")
        shared = {field.name: arguments[field.name] for field in dataclasses.fields(Look)}
        look = Look(**shared | {"backdrop": _read_backdrop(arguments["backdrop"])})
        choice = colour_choice(arguments["column"], arguments["colours"])
        return design_map(self._drawable(), choice, look)

    def to_file(
        self, path: str | os.PathLike[str], *, overwrite: bool = False, **options: Any
    ) -> None:
        """Write the map in the format that the extension names. No file is left half-written.

        Parameters
        ----------
        path
            Ends in ``.gpkg``, ``.geojson``, ``.parquet``, ``.fgb``, ``.shp`` or ``.tif`` for
            data, ``.png``, ``.svg`` or ``.pdf`` for a picture, or ``.html`` for a page.
        overwrite
            Whether to replace what is there. A GeoPackage keeps its other layers.
        **options
            For a picture, ``dpi`` (default 250) and the arguments of :meth:`plot`; for a page,
            those of :meth:`explore`. For vector data, ``lanes=True`` writes the flows as
            polygons. A GeoPackage's QGIS style takes those of :meth:`plot` but ``ax``,
            ``figsize``, ``backdrop``, ``alpha``, ``legend`` and ``legend_kwds``. For a GeoTIFF,
            ``resolution`` is the size of a cell, and a series has a band for each map.
        """
        target = Path(path).expanduser()
        extension = target.suffix.lower()
        if extension in PICTURE_EXTENSIONS:
            from geobundle._outputs.print.save import save_picture

            check_writable(target, overwrite=overwrite)
            _check_options(target, options, {"dpi"} | _drawing_options(self.plot) - {"ax"})
            save_picture(self.plot, target, overwrite=overwrite, **options)
        elif extension in PAGE_EXTENSIONS:
            from geobundle._outputs.web.explore import save_page

            check_writable(target, overwrite=overwrite)
            _check_options(target, options, _drawing_options(self.explore))
            save_page(self.explore(**options), target, overwrite=overwrite)
        else:
            from geobundle._outputs.design.colours.choice import COLOUR_OPTIONS, ColourChoice
            from geobundle._outputs.files.qgis.styles import Styling
            from geobundle._outputs.files.write import EXTENSIONS, write_file

            if extension not in EXTENSIONS:
                known = ", ".join([*EXTENSIONS, *PICTURE_EXTENSIONS, *PAGE_EXTENSIONS])
                raise OutputError(f"cannot write {path}: its name must end in one of {known}")
            styled = ("column", *COLOUR_OPTIONS, *STYLE_OPTIONS) if extension == ".gpkg" else ()
            _check_options(target, options, {"lanes", "resolution", *styled})
            look = Look(**{name: options.pop(name) for name in STYLE_OPTIONS if name in options})
            colours = {name: options.pop(name) for name in styled if name in options}
            styling = Styling(look, ColourChoice(**colours))
            write_file(self._intact(), target, overwrite=overwrite, styling=styling, **options)


def _read_backdrop(backdrop: Any) -> list[geopandas.GeoSeries] | bool | None:
    from geobundle._inputs.read import read_layer

    if backdrop is None or isinstance(backdrop, bool):
        return backdrop
    sources = backdrop if isinstance(backdrop, list | tuple) else [backdrop]
    return [read_layer(source, role="backdrop").geometry for source in sources]


def _drawing_options(draw: Callable[..., Any]) -> set[str]:
    from geobundle._outputs.design.colours.choice import COLOUR_OPTIONS

    return set(inspect.signature(draw).parameters) - {"colours"} | set(COLOUR_OPTIONS)


def _check_options(path: Path, options: Mapping[str, Any], known: set[str]) -> None:
    if unknown := sorted(options.keys() - known):
        raise OutputError(
            f"cannot write {path}: {', '.join(unknown)} does not apply to {path.suffix} files; "
            f"their options are {', '.join(sorted(known))}"
        )


def read_file(path: str | os.PathLike[str]) -> Result:
    """Read a GeoPackage that :meth:`Result.to_file` wrote, with no routing.

    Parameters
    ----------
    path
        The GeoPackage.

    Returns
    -------
    Result
    """
    from geobundle._outputs.files.read import read_flow_map

    return Result(read_flow_map(Path(path)))
