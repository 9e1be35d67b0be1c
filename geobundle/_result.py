"""The result of a run, and reading a stored one back."""

from __future__ import annotations

import dataclasses
import difflib
import inspect
import os
from collections.abc import Callable, Hashable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Never, TypeAlias

from geobundle._base.errors import InputError, OutputError
from geobundle._base.process import keeping_warning_filters
from geobundle._outputs.atomic import check_writable
from geobundle._outputs.design.look import Look

if TYPE_CHECKING:
    import folium
    import geopandas
    import numpy
    import pandas
    from matplotlib.axes import Axes
    from matplotlib.colors import Colormap, Normalize
    from matplotlib.typing import ColorType
    from xyzservices import TileProvider

    from geobundle._model.flow_map import FlowMap
    from geobundle._model.report import Report
    from geobundle._outputs.design.design import Design

    File: TypeAlias = str | os.PathLike[str]
    Layer: TypeAlias = geopandas.GeoDataFrame | geopandas.GeoSeries
    Column: TypeAlias = Hashable | pandas.Series | numpy.ndarray | Sequence[Hashable]
    Palette: TypeAlias = str | Colormap | Sequence[ColorType] | Mapping[Hashable, ColorType]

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
        column: Column | None = None,
        *,
        at: Hashable | Sequence[Hashable] | None = None,
        ax: Axes | None = None,
        figsize: tuple[float, float] | None = None,
        backdrop: Layer | File | Sequence[Layer | File] | bool | None = None,
        extent: Sequence[float] | Layer | Literal["all"] | None = None,
        labels: bool | int | str = True,
        values: bool | int = False,
        symbols: Literal["total", "net", "internal"] = "total",
        direction: bool = True,
        legend: bool = True,
        legend_kwds: Mapping[str, object] | None = None,
        theme: Literal["light", "dark"] = "light",
        title: str | None = None,
        source: bool | str = True,
        quantity: str | None = None,
        wording: Mapping[str, str] | File | None = None,
        alpha: float | None = None,
        levels: bool = True,
        color: ColorType | Sequence[ColorType] | pandas.Series | None = None,
        cmap: Palette | None = None,
        vmin: float | None = None,
        vmax: float | None = None,
        norm: Normalize | None = None,
        categorical: bool = False,
        categories: Sequence[Hashable] | None = None,
        scheme: str | None = None,
        k: int = 5,
        classification_kwds: Mapping[str, object] | None = None,
        missing_kwds: Mapping[str, object] | None = None,
        **unknown: Never,
    ) -> Axes:
        """Draw the map with matplotlib, in the working CRS, each lane at its true width.

        A series is drawn as small multiples. They are the first of the returned axes'
        ``child_axes``, and share their limits and one legend.

        Parameters
        ----------
        column : str or array-like, optional
            A column of ``flows``, or one value a flow, to colour by. Default: the weight.
            ``"origin"`` and ``"destination"`` give each place a hue, on its symbol too.
        at : scalar or list, optional
            Of a series, the value or the values to draw. Default: all of them.
        ax : matplotlib.axes.Axes, optional
            Axes to draw on. Other layers on them must be in ``report.crs``.
        figsize : (float, float), optional
            Size of the new figure, in inches. Default: fitted to the map.
        backdrop : GeoDataFrame, GeoSeries, path, a list of them or False, optional
            Layers in any CRS to draw beneath the flows. Default: the land where its scale suits,
            and the zones if the nodes were zones.
        extent : (xmin, ymin, xmax, ymax), GeoDataFrame, GeoSeries or "all", optional
            The part to show, in the CRS of ``flows``. Default: the subject, with stand-ins and
            insets for a few far nodes.
        labels : bool, int or str, default True
            ``True`` names the busiest places and others that there is room for. A number names
            that many of the busiest, and a column of ``nodes`` gives the text.
        values : bool or int, default False
            How many of the largest flows have their weight written on them. ``True`` is 10.
        symbols : {"total", "net", "internal"}, default "total"
            What symbols show beside their total: nothing, the gain or loss, or the share that
            stays inside.
        direction : bool, default True
            Whether to mark which way the flows go.
        legend : bool, default True
            Whether to explain colour, width, symbols and scale below the map.
        legend_kwds : dict, optional
            Passed to matplotlib's colour bar or legend, as in geopandas.
        theme : {"light", "dark"}, default "light"
            The colours of the ground, the lanes and the type.
        title : str, optional
            Written above the map.
        source : str or bool, default True
            Text to begin the source line with, such as whose data it is. ``False`` for no line.
        quantity : str, optional
            What the weights count, such as ``"Refugees"``. Default: the weight column's name.
        wording : dict or path, optional
            Phrases and number marks to use in place of the map's own, by key, or a JSON or TOML
            file of them. An unknown key is an error that lists them all.
        alpha : float, optional
            Opacity of the lanes.
        levels : bool, default True
            Whether a crowded map shows its places in groups, with their flows summed, and says so.
            The groups are routed here. Colouring by a column shows the single flows.
        color : colour or array-like, optional
            One colour, or one a flow, in place of ``column``.
        cmap : str, Colormap, list or dict, optional
            A matplotlib colormap, a list of colours, or a colour for each category.
        vmin, vmax : float, optional
            The ends of the colour ramp.
        norm : matplotlib.colors.Normalize, optional
            How numbers are laid along the ramp.
        categorical : bool, default False
            Whether to treat numbers as categories.
        categories : list, optional
            The categories to colour, in order.
        scheme : str, optional
            Puts numbers into classes: "quantiles", "equal_interval", "user_defined", or any other
            scheme of the package mapclassify.
        k : int, default 5
            The number of those classes.
        classification_kwds : dict, optional
            Passed to the scheme, such as ``{"bins": [10, 100]}``.
        missing_kwds : dict, optional
            The ``color`` and ``label`` of flows without a value.

        Returns
        -------
        matplotlib.axes.Axes

        Raises
        ------
        InputError
            If an argument cannot be used, or rows of the result were removed or reordered.

        Examples
        --------
        >>> import geobundle, pandas
        >>> rows = [("France", "Spain", 30), ("Italy", "Spain", 20), ("Spain", "France", 10)]
        >>> flows = pandas.DataFrame(rows, columns=["origin", "destination", "movers"])
        >>> result = geobundle.bundle(flows, weight="movers")
        >>> ax = result.plot("origin", title="Movers in 2020", quantity="People")
        >>> ax.get_title(loc="left")
        'Movers in 2020'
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
        column: Column | None = None,
        *,
        at: Hashable | None = None,
        m: folium.Map | None = None,
        tooltip: bool | str | Sequence[str] = True,
        tiles: str | TileProvider | folium.TileLayer | None = "OpenStreetMap",
        attr: str | None = None,
        backdrop: Layer | File | Sequence[Layer | File] | bool | None = None,
        extent: Sequence[float] | Layer | Literal["all"] | None = None,
        labels: bool | int | str = True,
        values: bool | int = False,
        symbols: Literal["total", "net", "internal"] = "total",
        direction: bool = True,
        legend: bool = True,
        theme: Literal["light", "dark"] = "light",
        title: str | None = None,
        source: bool | str = True,
        quantity: str | None = None,
        wording: Mapping[str, str] | File | None = None,
        levels: bool = True,
        color: ColorType | Sequence[ColorType] | pandas.Series | None = None,
        cmap: Palette | None = None,
        vmin: float | None = None,
        vmax: float | None = None,
        norm: Normalize | None = None,
        categorical: bool = False,
        categories: Sequence[Hashable] | None = None,
        scheme: str | None = None,
        k: int = 5,
        classification_kwds: Mapping[str, object] | None = None,
        missing_kwds: Mapping[str, object] | None = None,
        **unknown: Never,
    ) -> folium.Map:
        """Make an interactive map: one page that needs no network.

        Parameters
        ----------
        column, backdrop, extent, labels, values, symbols, direction, legend, theme : optional
            As in :meth:`plot`. Without ``extent`` the first view leaves out far, quiet nodes.
        source, quantity, wording, color, cmap, vmin, vmax, norm, categorical, categories : optional
            As in :meth:`plot`.
        title, scheme, k, classification_kwds, missing_kwds : optional
            As in :meth:`plot`.
        at : scalar, optional
            Of a series, the value to show first. The reader can switch to any other.
        m : folium.Map, optional
            A map to draw on. Its view and its tiles are left as they are.
        tooltip : bool, str or list of str, default True
            Columns of ``flows`` to show on hover, after the ends' names and the weight. The
            reader can colour by any of them. ``True`` holds the input's first twelve, and shows
            four. No other column is written to the page. ``False`` writes none, and none of the
            flows that ``top`` or ``min_weight`` left out.
        tiles : str, TileProvider, TileLayer or None, default "OpenStreetMap"
            The base map, as in :class:`folium.Map`. OpenStreetMap's tiles are asked for only by a
            page that a web server sends; otherwise the built-in land shows.
        attr : str, optional
            The credit for tiles that are given as a URL.
        levels : bool, default True
            Whether a crowded map shows its places in groups from afar, with their flows summed.
            The groups are routed here, which takes a while.

        Returns
        -------
        folium.Map

        Raises
        ------
        InputError
            If an argument cannot be used, or rows of the result were removed or reordered.

        Examples
        --------
        >>> import geobundle, pandas
        >>> rows = [("France", "Spain", 30), ("Italy", "Spain", 20), ("Spain", "France", 10)]
        >>> flows = pandas.DataFrame(rows, columns=["origin", "destination", "movers"])
        >>> result = geobundle.bundle(flows, weight="movers")
        >>> page = result.explore(title="Movers in 2020", tiles=None)
        >>> "Movers in 2020" in page.get_root().render()
        True
        """
        from geobundle._geo.levels import group_levels
        from geobundle._outputs.web.explore import explore

        design = self._design(locals())
        grouping = (lambda: group_levels(design.flow_map)) if levels else list
        return explore(design, m=m, tooltip=tooltip, tiles=tiles, attr=attr, levels=grouping)

    def _design(self, arguments: Mapping[str, Any]) -> Design:
        """From the arguments that :meth:`plot` and :meth:`explore` share."""
        from geobundle._outputs.design.colours.choice import ColourChoice
        from geobundle._outputs.design.design import design_map

        if unknown := sorted(arguments["unknown"]):
            like = difflib.get_close_matches(unknown[0], arguments.keys() - {"self", "unknown"}, 1)
            hint = f"; did you mean {like[0]!r}?" if like else ""
            raise InputError(f"unknown argument {unknown[0]!r}{hint}")
        if not isinstance(arguments["levels"], bool):
            raise InputError(f"levels must be True or False, not {arguments['levels']!r}")
        shared = {field.name: arguments[field.name] for field in dataclasses.fields(Look)}
        shared["backdrop"] = _read_backdrop(arguments["backdrop"])
        look = Look(**shared)
        choice = ColourChoice(
            **{f.name: arguments[f.name] for f in dataclasses.fields(ColourChoice)}
        )
        return design_map(self._drawable(), choice, look)

    def to_file(self, path: File, *, overwrite: bool = False, **options: Any) -> None:
        """Write the map in the format that the extension names. No file is left half-written.

        Parameters
        ----------
        path : str or path
            Ends in ``.gpkg``, ``.geojson``, ``.parquet``, ``.fgb``, ``.shp`` or ``.tif`` for
            data, ``.png``, ``.svg`` or ``.pdf`` for a picture, or ``.html`` for a page.
        overwrite : bool, default False
            Whether to replace what is there. A GeoPackage keeps its other layers.
        **options
            For a picture, ``dpi`` (default 250) and the arguments of :meth:`plot`; for a page,
            those of :meth:`explore`. For vector data, ``lanes=True`` writes the flows as
            polygons. A GeoPackage's QGIS style takes those of :meth:`plot` but ``ax``,
            ``figsize``, ``backdrop``, ``alpha``, ``legend`` and ``legend_kwds``. For a GeoTIFF,
            ``resolution`` is the size of a cell, and a series has a band for each map.

        Raises
        ------
        OutputError
            If the file exists, cannot be written, or does not take one of the options.
        InputError
            If an option's value cannot be used.

        Examples
        --------
        >>> import geobundle, pandas
        >>> rows = [("France", "Spain", 30), ("Italy", "Spain", 20), ("Spain", "France", 10)]
        >>> flows = pandas.DataFrame(rows, columns=["origin", "destination", "movers"])
        >>> result = geobundle.bundle(flows, weight="movers")
        >>> result.to_file("movers.pdf", title="Movers in 2020")
        >>> result.to_file("movers.gpkg", theme="dark", overwrite=True)
        """
        target = Path(path).expanduser()
        extension = target.suffix.lower()
        if extension in PICTURE_EXTENSIONS:
            from geobundle._outputs.print.save import save_picture

            check_writable(target, overwrite=overwrite)
            _check_options(target, options, {"dpi"} | _arguments(self.plot) - {"ax"})
            save_picture(self.plot, target, overwrite=overwrite, **options)
        elif extension in PAGE_EXTENSIONS:
            from geobundle._outputs.web.explore import save_page

            check_writable(target, overwrite=overwrite)
            _check_options(target, options, _arguments(self.explore))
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


def _arguments(draw: Callable[..., Any]) -> set[str]:
    return set(inspect.signature(draw).parameters) - {"unknown"}


def _check_options(path: Path, options: Mapping[str, Any], known: set[str]) -> None:
    if unknown := sorted(options.keys() - known):
        raise OutputError(
            f"cannot write {path}: {', '.join(unknown)} does not apply to {path.suffix} files; "
            f"their options are {', '.join(sorted(known))}"
        )


def read_file(path: File) -> Result:
    """Read a GeoPackage that :meth:`Result.to_file` wrote, with no routing.

    Parameters
    ----------
    path : str or path
        The GeoPackage, of this or any earlier release. It may have been edited in a GIS.

    Returns
    -------
    Result
        It can be drawn, written again, or given to :func:`bundle` as ``previous``.

    Raises
    ------
    InputError
        If the file cannot be read, or holds no flow map.

    Examples
    --------
    >>> import geobundle, pandas
    >>> rows = [("France", "Spain", 30), ("Italy", "Spain", 20), ("Spain", "France", 10)]
    >>> flows = pandas.DataFrame(rows, columns=["origin", "destination", "movers"])
    >>> result = geobundle.bundle(flows, weight="movers")
    >>> result.to_file("stored.gpkg")
    >>> geobundle.read_file("stored.gpkg").report.status
    {'routed': 3}
    """
    from geobundle._outputs.files.read import read_flow_map

    return Result(read_flow_map(Path(path)))
