"""From lines whose courses are given to a flow map."""

from functools import partial
from typing import NamedTuple

import numpy as np
import pyproj
import shapely

from geobundle._base.errors import InputError
from geobundle._base.geometries import extent_of, flatten, regroup
from geobundle._base.limits import ROUTE_SAMPLES
from geobundle._base.progress import Stages
from geobundle._base.wording import counted, examples
from geobundle._core.given.conflation import SAMPLES_A_TOLERANCE, conflate
from geobundle._core.given.junctions import merge_close
from geobundle._core.given.scatter import scatter
from geobundle._core.given.solve import DrawnWalks, draw_walks, lone_walks
from geobundle._core.given.strays import Strays, find_strays
from geobundle._core.given.walks import Polylines, WalkLanes
from geobundle._core.problem import Costs, Solution
from geobundle._core.stopwatch import Stopwatch
from geobundle._earth.crs import WGS84, is_on_earth, same_crs, transform, unit_name
from geobundle._earth.reproject import reproject
from geobundle._earth.working_crs import fitted_crs, from_plane
from geobundle._geo import result_tables
from geobundle._geo.assembly import report_of
from geobundle._geo.given.branches import Course, cut_to_rows, join_parts, without_gaps
from geobundle._geo.given.lines import check_coordinates, line_parts, short_way, worst_stray
from geobundle._geo.given.marks import outlines_of
from geobundle._geo.given.route_tables import corridors_of_rows, end_nodes, nodes_table
from geobundle._geo.given.sizes import FAR, STRAY, faithful_width, sized_lanes, widest_lane
from geobundle._geo.given.stops import RouteLines, find_stations, interchanges, with_stations
from geobundle._geo.given.termini import find_termini
from geobundle._geo.selection.status import NO_WEIGHT, ROUTED, SAME_PLACE, STATUSES
from geobundle._geo.sizes import LaneSizes, rounded
from geobundle._model.flow_map import FlowMap
from geobundle._model.notes import Notes
from geobundle._model.routes import GivenRoutes, GivenStops
from geobundle._model.settings import Settings

_GAP = 0.25  # of a lane's width: enough to part lanes of one colour
# Shares of the map's size, of which a point on paper is about 1/750.
_TRUNK = 1 / 48
_THINNEST_MEAN_LANE = 1 / 1000  # whose colour can still be told
_LEAST_TOLERANCE = 1 / 400  # lines that are nearer would be printed over each other


class RouteOptions(NamedTuple):
    width: float | None
    separation: float | None
    tolerance: float | None
    crs: pyproj.CRS | None


def build_route_map(
    given: GivenRoutes, options: RouteOptions, stages: Stages
) -> tuple[FlowMap, list[str]]:
    """The flow map, and what its caller should be warned of."""
    notes, watch = Notes(np.empty(0)), Stopwatch(stages.between(0.05, 0.95))
    shapes, count = flatten(given.frame.geometry.to_numpy()), len(given.frame)
    own_crs = given.frame.crs or _assumed_crs(shapes, options.crs, notes)
    check_coordinates(shapes, own_crs, "lines")
    status = _triage(shapes, given, notes)
    shapes = np.where(status == ROUTED, shapes, np.array(None))
    crs = _plane(shapes, own_crs, options.crs)
    parts, row = _parts(reproject(short_way(shapes, own_crs), own_crs, crs, 1.0), status)
    planar, size = regroup(parts, row, count), extent_of(parts)

    weights = np.ones(count) if given.weights is None else given.weights
    weights = np.where(status == ROUTED, weights, np.nan)
    is_grouped = given.groups is not None and given.weights is None
    group, lane = _groups_and_lanes(given)
    with watch.stage("graph", 0.05):
        tolerance = options.tolerance or _fitted_tolerance(parts, size, crs, notes)
        courses = join_parts(parts, row, lane, tolerance, is_grouped=is_grouped)
    lead = np.array([course.rows[0] for course in courses])
    # A line that passes a place twice has two lanes there, unless it is a group or it branches.
    is_shared = np.isin(lane, lane[lead[[any(course.forks) for course in courses]]])
    is_shared |= is_grouped
    walk_lanes = WalkLanes(weights, group, np.where(is_shared, lane, -1)).subset(lead)
    drawn, lanes, strays = _side_by_side(courses, walk_lanes, tolerance, options, watch)
    lanes = lanes._replace(widths=lanes.widest * weights / np.nanmax(weights))
    for stage, seconds in watch.seconds.items():
        stages.add(stage, seconds)

    def back(geometries: np.ndarray) -> np.ndarray:
        return from_plane(geometries, crs, own_crs, max(lanes.separation / 4, tolerance / 100))

    if len(strays.walk):
        notes.add(
            f"Drawn off course, where the bundles are too wide for a loop or for the streets: "
            f"{_rows(given, np.unique(lead[strays.walk]))}, {worst_stray(strays, crs, own_crs)}. "
            "Give a smaller width or tolerance, or draw that part by itself.",
            warn=True,
        )
    with stages.stage("tables", 0.95):
        sizes = lanes.pitches.clip(max(float(np.nanmedian(lanes.pitches)), tolerance / 100))
        touches, true_ends, led_on = find_termini(courses, drawn, sizes, tolerance)
        lines = regroup(*cut_to_rows(courses, led_on, tolerance / 1000), count)
        for one in np.flatnonzero(is_shared & (shapely.get_num_geometries(lines) > 1)):
            lines[one] = without_gaps(lines[one], tolerance / 1000, 2 * (tolerance + sizes[one]))
        stops = changes = np.empty(0, dtype=np.int64)
        if given.stops is not None:
            routes, reach = (
                RouteLines(planar, lines, group, lane, sizes),
                max(FAR * size, 2 * tolerance),
            )
            points = _stop_points(given.stops, own_crs, crs)
            stations = find_stations(given.stops, points, routes, tolerance, reach, notes)
            touches = with_stations(touches, true_ends, stations, routes, 2 * tolerance)
            stops, changes = stations.stop, interchanges(stations, routes)
        nodes = nodes_table(
            given, touches, stops, changes, back(outlines_of(touches)), own_crs, notes
        )

        own = {"width": lanes.widths, "status": np.array(STATUSES, dtype=object)[status]}
        table = given.frame.drop(columns=given.frame.geometry.name)
        flows, renamed = result_tables.with_own_columns(
            table, own, back(lines), own_crs, notes, "lines"
        )
        corridors = corridors_of_rows(drawn.corridors, courses, planar, lane)
        corridors = corridors._replace(
            axes=back(corridors.axes), widths=corridors.widths - lanes.equal_gap
        )
        bundles = result_tables.bundles_table(corridors, np.arange(count), weights, lanes, own_crs)
    weight_column = renamed.get(given.weight_column, given.weight_column)
    costs = Costs(float(shapely.length(drawn.corridors.axes).sum()), 0.0, 0.0)
    report = report_of(
        Solution(drawn.lines, corridors, costs, drawn.crossings, watch.seconds),
        lanes,
        status,
        crs=crs,
        footprint="point",
        node_radius=None,
        strength=0.0,
        settings=Settings(ordering="simple"),
        weight=weight_column,
        tolerance=tolerance,
        group=renamed.get(given.group_column, given.group_column),
        seconds=stages.seconds,
        notes=(*given.notes, *notes.lines),
    )
    flow_map = FlowMap(
        flows=flows,
        nodes=nodes,
        bundles=bundles,
        zones=None,
        barriers=None,
        report=report,
        ends=end_nodes(touches, lane, status == ROUTED),
        weights=given.weights,
        weight_column=weight_column,
        name_column="name",
        graph=corridors,
    )
    return flow_map, notes.warnings


def _fitted_tolerance(
    lines: np.ndarray, size: float, crs: pyproj.CRS | None, notes: Notes
) -> float:
    least, band = rounded(_LEAST_TOLERANCE * size), rounded(scatter(lines, size))
    if band > least:
        notes.add(
            f"The lines weave about each other as GPS tracks do, so those within {band:,.10g} "
            f"{unit_name(crs)} share a way."
        )
    return max(least, band)


def _side_by_side(
    courses: list[Course],
    walk_lanes: WalkLanes,
    tolerance: float,
    options: RouteOptions,
    watch: Stopwatch,
) -> tuple[DrawnWalks, LaneSizes, Strays]:
    """The lanes come with their weights for pitches."""
    lines = np.array([course.line for course in courses], dtype=object)
    size, shares = extent_of(lines), walk_lanes.pitch / walk_lanes.pitch.max()

    def lanes_at(width: float) -> WalkLanes:
        pitches = sized_lanes(shares, width, options.separation, _GAP).pitches
        return walk_lanes._replace(pitch=pitches)

    with watch.stage("graph", 0.4):
        ROUTE_SAMPLES.check(
            min(SAMPLES_A_TOLERANCE * shapely.length(lines).sum() / tolerance, 1e18)
        )
        graph = merge_close(
            conflate(lines, tolerance), walk_lanes._replace(pitch=0 * shares), tolerance
        )
    if not graph.edges:
        raise InputError(
            f"no line is longer than the tolerance, {tolerance:g}: give a smaller tolerance"
        )
    with watch.stage("hubs", 0.2):
        thinnest = width = options.width
        if thinnest is None or width is None:
            width = widest_lane(graph, walk_lanes._replace(pitch=(1 + _GAP) * shares), _TRUNK)
            thinnest = _THINNEST_MEAN_LANE * size / shares.mean()
        stray = max(STRAY * size, tolerance)
        width, graph = faithful_width(graph, lanes_at, (thinnest, width), tolerance, stray)
    if not graph.edges:
        raise InputError(
            "the bundles are wider than the lines are long: give a smaller width or separation"
        )
    drawn = draw_walks(graph, lanes_at(width), Settings().mu, watch)
    # A line that meets no other, or lies inside one junction, stays as it is.
    is_kept = lone_walks(graph)
    strays = find_strays(Polylines.of(lines), graph, max(FAR * size, 2 * tolerance))
    strays = Strays(*(column[~is_kept[strays.walk]] for column in strays))
    drawn = drawn._replace(lines=np.where(is_kept, lines, drawn.lines))
    return drawn, sized_lanes(shares, width, options.separation, _GAP), strays


def _rows(given: GivenRoutes, which: np.ndarray) -> str:
    labels = given.frame.index[which]
    return f"{counted(len(labels), 'row')} (index {examples(map(str, labels))})"


def _triage(shapes: np.ndarray, given: GivenRoutes, notes: Notes) -> np.ndarray:
    rows = partial(_rows, given)
    if (
        others := np.isin(shapely.get_dimensions(shapes), (0, 2)) & ~shapely.is_empty(shapes)
    ).any():
        raise InputError(
            f"lines must be lines, but there are points or polygons in {rows(others)}. Name the "
            "column of the points' tracks with group= (--group), or take a polygon's boundary"
        )
    status = np.full(len(shapes), SAME_PLACE)
    status[line_parts(shapes)[1]] = ROUTED
    if (status != ROUTED).any():
        notes.add(
            f"Not drawn, for lack of a line with a length: {rows(status != ROUTED)}.", warn=True
        )
    if given.weights is not None and (idle := (status == ROUTED) & ~(given.weights > 0)).any():
        status[idle] = NO_WEIGHT
        notes.add(f"Not drawn, as the weight is zero or empty: {rows(idle)}.", warn=True)
    if not (status == ROUTED).any():
        raise InputError(" ".join(["no line can be drawn.", *notes.warnings[-2:]]))
    return status


def _assumed_crs(shapes: np.ndarray, crs: pyproj.CRS | None, notes: Notes) -> pyproj.CRS | None:
    if (np.abs(shapely.get_coordinates(shapes)) <= (180, 90)).all():
        notes.add(
            "The lines have no CRS and their coordinates look like degrees, so WGS 84 is assumed. "
            "Give them a CRS if that is wrong.",
            warn=True,
        )
        return WGS84
    return crs


def _plane(shapes: np.ndarray, own: pyproj.CRS | None, crs: pyproj.CRS | None) -> pyproj.CRS | None:
    if own is None or not is_on_earth(own):
        if crs is not None and own is not None and not same_crs(crs, own):
            raise InputError(f"crs cannot be used: the lines' CRS, {own.name!r}, is local")
        return own
    if crs is not None or own.is_projected:
        return crs or own
    xy = shapely.get_coordinates(shapes)
    degrees = transform(xy[:: len(xy) // 2000 + 1], own, WGS84)
    return fitted_crs(degrees, np.arange(len(degrees) - 1)[:, None] + [0, 1])


def _parts(planar: np.ndarray, status: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The single lines and their rows."""
    parts, row = line_parts(planar)
    if (lost := np.setdiff1d(np.flatnonzero(status == ROUTED), row)).size:
        raise InputError(
            f"crs cannot show {counted(len(lost), 'line')}; leave it out to have one fitted"
        )
    return parts, row


def _groups_and_lanes(given: GivenRoutes) -> tuple[np.ndarray, np.ndarray]:
    """For each row: its group, or a negative number of its own; and its lane, from 0."""
    rows = np.arange(len(given.frame))
    if given.groups is None:
        return -1 - rows, rows
    group = np.where(given.groups == "", -1 - rows, np.unique(given.groups, return_inverse=True)[1])
    return group, group - group.min() if given.weights is None else rows


def _stop_points(stops: GivenStops, own: pyproj.CRS | None, crs: pyproj.CRS | None) -> np.ndarray:
    """On the plane. Without a CRS they are taken to have the lines'."""
    shapes = flatten(stops.frame.geometry.to_numpy())
    source = stops.frame.crs if is_on_earth(stops.frame.crs) and is_on_earth(own) else own
    check_coordinates(shapes, source, "stops")
    points = shapely.centroid(reproject(shapely.centroid(shapes), source, crs))
    return np.where(shapely.is_empty(points), np.array(None), points)
