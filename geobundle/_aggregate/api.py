"""`aggregate`, the one call that turns a trip log into flows and nodes."""

import warnings
from collections.abc import Callable, Sequence
from functools import partial
from numbers import Integral
from typing import Any

import geopandas
import pandas as pd

from geobundle._aggregate.log import trip_columns
from geobundle._aggregate.log.opening import Log, open_log
from geobundle._aggregate.log.trip_columns import TripColumns
from geobundle._aggregate.nodes.clusters import Clusters, sample_summary, sampled_ends
from geobundle._aggregate.nodes.given import GivenNodes
from geobundle._aggregate.nodes.stations import station_nodes
from geobundle._aggregate.nodes.zones import Zones
from geobundle._aggregate.tally.counting import NodeFinder, count_trips
from geobundle._aggregate.tally.flow_table import flow_frame, node_ids
from geobundle._aggregate.tally.summary import Summary
from geobundle._aggregate.tally.undrawn_trips import check_ends, concerns
from geobundle._base.errors import GeobundleWarning, InputError
from geobundle._base.progress import Stages, reporting
from geobundle._base.sources import DaskFrame, TableSource
from geobundle._base.wording import listed
from geobundle._inputs.columns import option
from geobundle._model.table import Table

MOST_CLUSTERS = 10_000


def aggregate(
    trips: TableSource | Sequence[TableSource] | DaskFrame,
    nodes: TableSource | None = None,
    *,
    zones: TableSource | None = None,
    clusters: int | None = None,
    origin: str | None = None,
    destination: str | None = None,
    node_id: str | None = None,
    weight: str | None = None,
    by: str | None = None,
    progress: bool | Callable[[str, float], object] | None = False,
) -> tuple[pd.DataFrame, geopandas.GeoDataFrame | None]:
    """Count a log of single trips into the flows and nodes that :func:`bundle` takes.

    Parameters
    ----------
    trips : DataFrame, Dask DataFrame, path or list of paths
        One row a trip, with its ends as ids, as coordinates or both. CSV and Parquet are read in
        chunks.
    nodes : DataFrame, GeoDataFrame or path, optional
        The points or polygons that the trips' ids refer to, or a kind of built-in places. Without
        them, a log that has both ids and coordinates gives a node for each id.
    zones : GeoDataFrame or path, optional
        Polygons, or built-in ones such as "regions:JP". Each end goes to the one that it lies in.
    clusters : int, optional
        Make this many nodes where the ends' coordinates gather. Each end goes to the nearest.
    origin, destination : str, optional
        The columns of ids; with ``zones`` or ``clusters``, of coordinates as ``"x,y"``. Found from
        the usual names when left out.
    node_id : str, optional
        The column of ``nodes`` or ``zones`` that holds their ids.
    weight : str, optional
        A column to add up, such as the passengers.
    by : str, optional
        A column, such as the year, whose values are counted apart.
    progress : bool or callable, default False
        As in :func:`bundle`.

    Returns
    -------
    flows : DataFrame
        ``origin``, ``destination``, the ``by`` column, the ``count`` of trips and the sum of the
        ``weight`` column. Every trip is counted: an end that cannot be placed is empty.
    nodes : GeoDataFrame or None
        With their ids in ``id``. None if the log has only ids and no ``nodes`` were given.

    Raises
    ------
    InputError
        If an argument, file, column or weight cannot be used.

    Warns
    -----
    GeobundleWarning
        If some trips have an end that cannot be placed, or no weight.

    Examples
    --------
    >>> import geobundle, pandas
    >>> trips = pandas.DataFrame({"from": ["a", "b", "a"], "to": ["b", "a", "b"]})
    >>> geobundle.aggregate(trips)[0].to_numpy().tolist()
    [['a', 'b', 2], ['b', 'a', 1]]
    """
    _check_arguments({"nodes": nodes, "zones": zones, "clusters": clusters}, node_id)
    with reporting(progress) as stages:
        stages.tell("opening", 0.0)
        names = [name for name in (origin, destination, weight, by) if isinstance(name, str)]
        log = open_log(trips, [part for name in names for part in (name, *name.split(","))])
        ends = {"origin": origin, "destination": destination}
        if zones is None and clusters is None:
            columns = trip_columns.id_columns(log.head, ends, placed=nodes is not None)
        else:
            purpose = "clusters" if zones is None else "zones"
            columns = trip_columns.position_columns(log.head, ends, purpose)
        columns = trip_columns.with_values(columns, log.head, weight, by)

        if zones is not None:
            summary, made = _by_zone(log, columns, GivenNodes(zones, "zones", node_id), stages)
        elif clusters is not None:
            summary, made = _by_cluster(log, columns, int(clusters), stages)
        else:
            given = None if nodes is None else GivenNodes(nodes, "nodes", node_id)
            summary, made = _by_id(log, columns, given, stages)
        stages.tell("sorting", 0.98)
        flows = flow_frame(summary["flows"].table, columns, log.head)
        messages = concerns(summary, columns, made)
        if clusters is not None and made is not None and len(made) < clusters:
            messages.append(
                f"only {len(made):,} of the {clusters:,} clusters were made: the ends have no more "
                "different positions"
            )
        stages.tell("done", 1.0)
    for message in messages:
        warnings.warn(message, GeobundleWarning, stacklevel=2)
    return flows, made


def _check_arguments(ways: dict[str, Any], node_id: Any) -> None:
    chosen = [name for name, value in ways.items() if value is not None]
    if len(chosen) > 1:
        raise InputError(f"give only one of {' and '.join(map(option, chosen))}")
    if node_id is not None and chosen not in (["nodes"], ["zones"]):
        raise InputError(
            f"{option('node_id')} was given, but no {option('nodes')} or {option('zones')}"
        )
    count = ways["clusters"]
    is_whole = isinstance(count, Integral) and not isinstance(count, bool)
    if count is not None and not (is_whole and 1 <= count <= MOST_CLUSTERS):
        raise InputError(
            f"clusters must be a whole number from 1 to {MOST_CLUSTERS:,}, not {count!r}"
        )


def _by_id(
    log: Log, columns: TripColumns, given: GivenNodes | None, stages: Stages
) -> tuple[Summary, geopandas.GeoDataFrame | None]:
    summary = _count(log, columns, None, stages, 0.0)
    tally = summary["flows"]
    if given is not None:
        table, nodes = given.joined(tally.table, log.head)
        return summary | {"flows": tally._replace(table=table)}, nodes
    if columns.has_positions:
        return summary, station_nodes(node_ids(tally.table), summary, columns)
    return summary, None


def _by_zone(
    log: Log, columns: TripColumns, given: GivenNodes, stages: Stages
) -> tuple[Summary, geopandas.GeoDataFrame]:
    nodes = given.under_own_ids()
    return _count(log, columns, Zones(nodes, given.name, columns.crs), stages, 0.0), nodes


def _by_cluster(
    log: Log, columns: TripColumns, count: int, stages: Stages
) -> tuple[Summary, geopandas.GeoDataFrame]:
    told = partial(stages.between(0.0, 0.3), "sampling")
    summary = _read(log, columns, partial(sample_summary, columns), told)
    xy, ends = sampled_ends(summary["sample"].table)
    if not len(xy):
        axes = [columns.lines] if columns.lines is not None else columns.numbers[:4]
        raise InputError(f"{log.head.name} has no usable coordinates in {listed(axes)}")
    places = Clusters(xy, ends, count, columns.crs, partial(stages.between(0.3, 0.4), "clustering"))
    return _count(log, columns, places, stages, 0.4), places.nodes()


def _count(
    log: Log, columns: TripColumns, places: NodeFinder | None, stages: Stages, start: float
) -> Summary:
    told = partial(stages.between(start, 0.98), "counting")
    summary = _read(log, columns, partial(count_trips, columns, places), told)
    check_ends(summary, columns, log.head.name)
    return summary


def _read(
    log: Log,
    columns: TripColumns,
    summary_of: Callable[[Table], Summary],
    progress: Callable[[float], None],
) -> Summary:
    progress(0.0)
    if summary := log.summarise(columns, summary_of, progress):
        return summary
    raise InputError(f"there are no trips: {log.head.name} is empty, with no rows")
