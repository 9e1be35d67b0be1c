"""Which lanes call at each stop, and where."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from geobundle._base.wording import counted, examples
from geobundle._core.arrays import as_coordinates, as_points
from geobundle._core.given.network import components
from geobundle._geo.given.marks import Touches, hulls_of, nearest_points
from geobundle._model.notes import Notes
from geobundle._model.routes import GivenStops


class RouteLines(NamedTuple):
    """One entry a row."""

    given: np.ndarray  # on the plane; None if it is not drawn
    drawn: np.ndarray
    route: np.ndarray  # the same for the rows of a group
    lane: np.ndarray  # the same for rows that share one
    size: np.ndarray  # the pitch that marks are made for


class Stations(NamedTuple):
    """The stops that are drawn, with the platforms of one taken together."""

    stop: np.ndarray  # the first of each
    calls: pd.DataFrame  # "station", "row", "route" and "lane", for each line that calls
    places: np.ndarray


def find_stations(
    stops: GivenStops,
    points: np.ndarray,
    lines: RouteLines,
    tolerance: float,
    reach: float,
    notes: Notes,
) -> Stations:
    """``points`` are the stops on the plane. Those beyond ``reach`` of a line are not on it."""
    shapely.prepare(lines.given)
    if stops.calls is None:
        stop, row = shapely.STRtree(lines.given).query(points, "dwithin", reach)
    else:
        stop, row = stops.calls.T
    calls = pd.DataFrame(
        {"stop": stop, "row": row, "lane": lines.lane[row], "route": lines.route[row]}
    )
    calls["apart"] = shapely.distance(lines.given[row], points[stop])
    calls = calls[calls["apart"] <= reach]
    if stops.calls is None:
        nearest = calls.groupby("stop")["apart"].transform("min")
        calls = calls[calls["apart"] <= nearest + tolerance / 2]
    if len(lost := np.setdiff1d(np.arange(len(points)), calls["stop"])):
        names = (repr(stops.names[one]) if stops.names[one] else f"row {one + 1}" for one in lost)
        notes.add(
            f"Not drawn, as no line that calls there passes near: {counted(len(lost), 'stop')} "
            f"({examples(names)}). Check the stops' positions and CRS.",
            warn=True,
        )

    # Namesakes are one stop if they are in one place, or face each other on one route.
    a, b = shapely.STRtree(points).query(points, "dwithin", 2 * tolerance)
    alike = (a < b) & (stops.names[a] == stops.names[b]) & (stops.names[a] != "")
    lanes = calls.groupby("stop")["route"].agg(set).to_dict()
    pairs = [
        (one, other)
        for one, other in zip(a[alike], b[alike], strict=True)
        if one in lanes and other in lanes
        if lanes[one] & lanes[other] or points[one].distance(points[other]) < tolerance / 2
    ]
    same = components(np.array(pairs, dtype=np.int64).reshape(-1, 2), len(points))
    used = np.unique(calls["stop"])
    _, first, station = np.unique(same[used], return_index=True, return_inverse=True)
    places = pd.Series(as_points(shapely.get_coordinates(points[used]))).groupby(station).mean()
    calls = calls.assign(station=station[np.searchsorted(used, calls["stop"])])
    calls = calls.sort_values("apart", kind="stable").drop_duplicates(["station", "row"])
    return Stations(used[first], calls, places.to_numpy(dtype=complex))


def with_stations(
    termini: Touches, true_ends: np.ndarray, stations: Stations, lines: RouteLines, near: float
) -> Touches:
    """The stations are the first nodes. A terminus is the station where most of its lines end."""
    calls, places = stations.calls.drop_duplicates(["station", "lane"]), stations.places
    ends = pd.DataFrame({"node": termini.node, "lane": lines.lane[termini.row], "at": true_ends})
    met = ends.reset_index().merge(calls[["station", "lane"]], on="lane")
    met["apart"] = np.abs(places[met["station"]] - met["at"].to_numpy())
    met = met[met["apart"] <= near].sort_values("apart", kind="stable").drop_duplicates("index")
    station_of = met.groupby("node")["station"].agg(lambda some: some.mode()[0])
    bare = np.setdiff1d(termini.node, station_of.index)
    number = np.empty(termini.node.max(initial=-1) + 1, dtype=np.int64)
    number[station_of.index], number[bare] = station_of, len(places) + np.arange(len(bare))
    termini = termini._replace(node=number[termini.node])

    row, station = calls["row"].to_numpy(), calls["station"].to_numpy()
    points = _abreast(lines.drawn[row], station, places)
    both, unbonded = np.ones(len(row), dtype=bool), np.full(len(row), -1)
    touches = Touches(station, row, points, lines.size[row], both, both, unbonded)
    ending = pd.MultiIndex.from_arrays([termini.node, ends["lane"]])
    passes = ~pd.MultiIndex.from_frame(calls[["station", "lane"]]).isin(ending)
    return _bonded(termini.joined(touches.subset(passes)), lines, near)


def _abreast(lanes: np.ndarray, station: np.ndarray, places: np.ndarray) -> np.ndarray:
    """Where each lane passes its station, in a straight row if there is one.

    Seen from inside a bend, some lanes are nearest before it and some after. Seen from the
    outermost lane, they are not.
    """
    if not len(lanes):
        return places[:0]
    points = nearest_points(lanes, places[station])
    farthest, order = places.copy(), np.argsort(np.abs(points - places[station]))
    farthest[station[order]] = points[order]
    others = nearest_points(lanes, farthest[station])
    own, other = (shapely.area(hulls_of(z, station)) for z in (points, others))
    return np.where((other < own / 2)[station], others, points)


def _bonded(touches: Touches, lines: RouteLines, near: float) -> Touches:
    """With one mark for each node, unless it would be huge or cover a lane that does not call."""
    if not len(touches.node):
        return touches
    hulls = hulls_of(touches.point, touches.node)
    node, row = shapely.STRtree(lines.drawn).query(hulls, "intersects")
    lanes = len(lines.lane) * 2
    calls = np.isin(node * lanes + lines.lane[row], touches.node * lanes + lines.lane[touches.row])
    is_whole = shapely.length(hulls) / 2 < near + 2 * np.bincount(touches.node, touches.size)
    is_whole[node[~calls]] = False
    bonds = touches.bond.max() + 1 + touches.node
    return touches._replace(bond=np.where(is_whole[touches.node], bonds, touches.bond))


def interchanges(stations: Stations, lines: RouteLines) -> np.ndarray:
    """The stations from which some route does not go on to the next stop of another."""
    calls = stations.calls
    spots = shapely.points(as_coordinates(stations.places[calls["station"]]))
    along = shapely.line_locate_point(lines.given[calls["row"]], spots)
    order = np.lexsort((along, calls["row"]))
    row, station = (calls[name].to_numpy()[order] for name in ("row", "station"))
    routes = calls.groupby("station")["route"].agg(set).to_dict()
    steps = np.column_stack([station[:-1], station[1:]])[np.diff(row) == 0]
    steps = np.unique(np.vstack([steps, steps[:, ::-1]]), axis=0).tolist()
    return np.unique([a for a, b in steps if not routes[a] <= routes[b]]).astype(np.int64)
