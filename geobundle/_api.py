"""`bundle`, the one call that makes a flow map."""

import dataclasses
import os
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Literal, Protocol, TypeAlias

import geopandas
import pandas as pd
import pyproj

from geobundle._base.errors import GeobundleWarning, InputError
from geobundle._base.limits import BARRIER_VERTICES, FLOWS, ROWS
from geobundle._base.progress import reporting
from geobundle._earth.passages import land
from geobundle._earth.places import credit
from geobundle._geo.pipeline import build_flow_map
from geobundle._geo.selection.largest import largest_flow
from geobundle._geo.selection.repeats import tell_of_repeats
from geobundle._geo.terrain.survey import Layers
from geobundle._inputs.read import read_layer, read_network
from geobundle._model.flow_map import FlowMap
from geobundle._model.notes import Notes
from geobundle._model.options import Options, working_crs
from geobundle._model.settings import Settings
from geobundle._result import Result, read_file

if TYPE_CHECKING:
    from rasterio.io import DatasetReaderBase

_Table: TypeAlias = pd.DataFrame | str | os.PathLike[str]


class _WellKnownText(Protocol):
    """Another library's CRS."""

    def to_wkt(self) -> str: ...


def bundle(
    flows: _Table,
    nodes: _Table | Sequence[_Table] | None = None,
    *,
    origin: str | None = None,
    destination: str | None = None,
    node_id: str | None = None,
    weight: str | None = None,
    width: float | None = None,
    separation: float | None = None,
    node_radius: float | None = None,
    strength: float = 1.0,
    geodesic: bool | None = None,
    crs: pyproj.CRS | str | int | _WellKnownText | None = None,
    footprint: Literal["auto", "polygon", "hull", "point"] = "auto",
    barriers: _Table | geopandas.GeoSeries | None = None,
    cost: "str | os.PathLike[str] | DatasetReaderBase | None" = None,
    cost_limit: float | None = None,
    top: int | None = None,
    min_weight: float | None = None,
    direction: Literal["both", "sum", "net"] = "both",
    by: str | None = None,
    repeats: Literal["sum", "keep"] | None = None,
    previous: Result | str | os.PathLike[str] | None = None,
    network: _Table | geopandas.GeoSeries | None = None,
    flows_layer: str | None = None,
    nodes_layer: str | None = None,
    barriers_layer: str | None = None,
    progress: bool | Callable[[str, float], object] | None = False,
    settings: Settings | None = None,
) -> Result:
    """Route flows round their nodes as ordered bundles, each flow in a lane of its own.

    Parameters
    ----------
    flows : DataFrame, GeoDataFrame or path
        One row a flow, with its ends as node ids, as coordinates or as a line; a matrix; or a
        table with a column for each period. ``read_flows`` has options for reading them.
    nodes : DataFrame, GeoDataFrame, path or a list of them, optional
        Points or polygons. Not needed when the flows have coordinates, or name countries, US states
        or airports; where such ids leave a doubt, give the kind. Other kinds of :func:`places` must
        be named: "us-counties", "regions", "cities" or "ports", also as "regions:JP". Of two layers
        with the same ids, the first holds the origins.
    origin, destination : str, optional
        The flows' columns that hold node ids, or "A,B" for coordinates or an id in two columns.
        Found from the usual names when left out.
    node_id : str, optional
        The nodes' column that holds their ids. Found from the usual names, else the index.
    weight : str, optional
        The flows' column that lane widths are proportional to. Without it all lanes are equal.
    width, separation, node_radius : float, optional
        The widest lane, the gap between lanes and the radius of node symbols, in units of the
        working CRS. Each is fitted to the data when left out; a fitted radius grows with a node's
        traffic. Zero width and separation give overlapping lines.
    strength : float, default 1
        How hard to bundle, on a map of any size. 0 gives the shortest routes round the obstacles.
    geodesic : bool, optional
        Whether routes follow great circles, on a projection that shows them whole. Left out: yes
        for the built-in airports, else no.
    crs : pyproj.CRS, str or int, optional
        The projected CRS to work in, as anything that ``pyproj.CRS`` takes. By default the nodes'
        own if it is projected, else a projection in metres that is fitted to the data.
    footprint : {"auto", "polygon", "hull", "point"}, default "auto"
        What a polygon node is on the map: its outline, its convex hull, or a symbol inside it.
        "auto" gives symbols to zones that tile an area, and keeps the outlines of buildings.
    barriers : GeoDataFrame, GeoSeries or path, optional
        Polygons, in any CRS, that no flow may enter. "land" is ``land()``, unless a file has
        that name.
    cost : path or open rasterio dataset, optional
        A raster, in any CRS, whose first band multiplies the cost of length. Nodata is closed.
    cost_limit : float, optional
        Cells of ``cost`` with a value above this are closed too.
    top : int, optional
        Draw only this many flows, the largest by ``weight``.
    min_weight : float, optional
        Draw only flows whose ``weight`` is at least this.
    direction : {"both", "sum", "net"}, default "both"
        What the flows between two nodes become: a lane each, one lane for their sum, or one for
        their difference. ``top`` and ``min_weight`` then apply to that lane. With "net", a
        negative weight is a flow the other way.
    by : str, optional
        The flows' column, such as the year, that makes a series: one map for each value, all with
        the same routes, lane order and scale. ``top`` keeps the pairs with the largest total, and
        ``min_weight`` those that reach it on any map.
    repeats : {"sum", "keep"}, optional
        What rows with the same origin and destination become: one lane for their sum, to which
        ``top`` and ``min_weight`` then apply, or a lane each. Left out, they keep their lanes and
        give a warning, unless only a ``group`` of nodes makes them repeat: those are summed.
    previous : Result or path, optional
        An earlier map, or its GeoPackage, to update: its working CRS, scales, symbols, routes and
        lane order are kept, and only what has changed is routed. Give the other arguments as then.
    network : GeoDataFrame, GeoSeries or path, optional
        Lines, such as streets, in any CRS, that the flows must travel along, in either direction.
        ``result.bundles`` then has the total on each stretch.
    flows_layer, nodes_layer, barriers_layer : str, optional
        The layer or sheet to read from a file that has several.
    progress : bool or callable, default False
        True shows a bar. A callable gets the stage's name and the share of the work that is done;
        an exception raised in it cancels the run and reaches the caller.
    settings : Settings, optional
        The routing method's own knobs.

    Returns
    -------
    Result
        Its ``flows`` have one row for each input row, in the nodes' CRS, with a ``status``.

    Raises
    ------
    InputError
        If an argument, file, column or row cannot be used.

    Warns
    -----
    GeobundleWarning
        Once if any rows could not be drawn, if pairs repeat, and if a CRS or a layer could not be
        used as given.

    Examples
    --------
    >>> import geobundle, pandas
    >>> nodes = pandas.DataFrame({"id": ["a", "b"], "lon": [2.35, 13.4], "lat": [48.9, 52.5]})
    >>> flows = pandas.DataFrame({"origin": ["a", "b"], "destination": ["b", "a"], "n": [5, 2]})
    >>> geobundle.bundle(flows, nodes, weight="n").report.status
    {'routed': 2}
    """
    options = Options(
        width=width,
        separation=separation,
        node_radius=node_radius,
        strength=strength,
        crs=working_crs(crs),
        footprint=footprint,
        cost_limit=cost_limit,
        top=top,
        min_weight=min_weight,
        direction=direction,
        by=by,
        repeats=repeats,
        geodesic=False if geodesic is None else geodesic,
        settings=Settings() if settings is None else settings,
    )
    if cost is None and cost_limit is not None:
        raise InputError("cost_limit closes cells of the cost raster, but no cost is given")
    if barriers is None and barriers_layer is not None:
        raise InputError("barriers_layer is given, but no barriers")
    for name, value in (("barriers", barriers), ("cost", cost)):
        if network is not None and value is not None:
            raise InputError(f"network decides where flows go, so it cannot be used with {name}")
    if network is not None and geodesic:
        raise InputError("network decides where flows go, so it cannot be used with geodesic")
    if names_land(barriers):
        if barriers_layer is not None:
            raise InputError("barriers_layer is given, but the built-in land has no layers")
        barriers = land()

    with reporting(progress) as stages:
        with stages.stage("reading", 0.0):
            earlier = _earlier_map(previous)
            streets = None if network is None else read_layer(network, role="network").geometry
            graph = read_network(
                flows,
                nodes,
                origin=origin,
                destination=destination,
                node_id=node_id,
                weight=weight,
                by=by,
                signed=direction == "net",
                flows_layer=flows_layer,
                nodes_layer=nodes_layer,
                most_rows=FLOWS if options.draws_every_row else ROWS,
            )
            repeats = repeats or ("sum" if graph.is_regrouped else None)
            if geodesic is None:
                geodesic = network is None and _are_airports(graph.nodes)
            options = dataclasses.replace(options, by=graph.by, repeats=repeats, geodesic=geodesic)
            closed = None
            if barriers is not None:
                closed = read_layer(barriers, role="barriers", layer=barriers_layer).geometry
                BARRIER_VERTICES.check(closed.count_coordinates().sum())
        layers = Layers(closed, cost, options.cost_limit)
        flow_map, concerns = build_flow_map(graph, layers, options, stages, earlier, streets)
        notes = Notes(graph.node_ids)
        tell_of_repeats(graph, options, notes)
        flow_map = _with_notes(flow_map, *notes.lines, largest_flow(flow_map))
        stages.tell("done", 1.0)
    for concern in (*notes.warnings, *concerns):
        warnings.warn(concern, GeobundleWarning, stacklevel=2)
    return Result(flow_map)


def names_land(barriers: object) -> bool:
    """Whether the built-in land is meant. A file of that name comes first."""
    return isinstance(barriers, str) and barriers == "land" and not Path(barriers).exists()


def _are_airports(nodes: pd.DataFrame) -> bool:
    return (credit(nodes) or "").startswith("Airports")


def _earlier_map(previous: object) -> FlowMap | None:
    if previous is None:
        return None
    if isinstance(previous, str | os.PathLike):
        try:
            previous = read_file(previous)
        except InputError as error:
            raise InputError(f"previous cannot be used: {error}") from error
    if not isinstance(previous, Result):
        raise InputError(
            "previous must be a Result or the path of its GeoPackage, "
            f"not {type(previous).__name__}"
        )
    return previous._drawable()


def _with_notes(flow_map: FlowMap, *notes: str | None) -> FlowMap:
    report = flow_map.report
    report = dataclasses.replace(report, notes=(*report.notes, *filter(None, notes)))
    return dataclasses.replace(flow_map, report=report)
