"""From lines whose courses are given to a flow map."""

from typing import NamedTuple

import geopandas
import numpy as np
import pyproj
import shapely

from geobundle._base.errors import InputError
from geobundle._base.geometries import flatten, regroup
from geobundle._base.limits import ROUTE_SAMPLES
from geobundle._base.progress import Stages
from geobundle._base.wording import counted, examples
from geobundle._core.given.conflation import SAMPLES_A_TOLERANCE, conflate, sampled
from geobundle._core.given.junctions import merge_close
from geobundle._core.given.scatter import scatter
from geobundle._core.given.solve import DrawnWalks, draw_walks, with_room
from geobundle._core.given.ways import Polylines, WalkLanes, bundle_widths
from geobundle._core.problem import Costs, Solution
from geobundle._core.stopwatch import Stopwatch
from geobundle._earth.crs import WGS84, is_on_earth, same_crs, transform
from geobundle._earth.reproject import reproject
from geobundle._earth.working_crs import fitted_crs, from_plane
from geobundle._geo import result_tables
from geobundle._geo.assembly import report_of
from geobundle._geo.given.lines import check_coordinates, line_parts, short_way
from geobundle._geo.given.sizes import fitting_width, sized_lanes
from geobundle._geo.given.termini import find_termini, termini_table
from geobundle._geo.selection.status import NO_WEIGHT, ROUTED, SAME_PLACE, STATUSES
from geobundle._geo.sizes import LaneSizes, rounded
from geobundle._model.flow_map import FlowMap
from geobundle._model.notes import Notes
from geobundle._model.settings import Settings

_GAP = 0.25
_TRUNK = 1 / 48  # of the map's size
_LEAST_TOLERANCE, _MOST_TOLERANCE = 1 / 400, 1 / 30  # of the map's size, when it is fitted


class RouteOptions(NamedTuple):
    width: float | None
    separation: float | None
    tolerance: float | None
    crs: pyproj.CRS | None


class GivenRoutes(NamedTuple):
    """One entry a row."""

    frame: geopandas.GeoDataFrame
    weights: np.ndarray | None
    weight_column: str | None
    groups: np.ndarray | None  # text; empty for a line that is in no group
    group_column: str | None
    notes: tuple[str, ...]


def build_route_map(
    given: GivenRoutes, options: RouteOptions, stages: Stages
) -> tuple[FlowMap, list[str]]:
    """The flow map, and what its caller should be warned of."""
    notes, watch = Notes(np.empty(0)), Stopwatch(stages.between(0.05, 0.95))
    shapes = flatten(given.frame.geometry.to_numpy())
    own_crs = given.frame.crs or _assumed_crs(shapes, options.crs, notes)
    check_coordinates(shapes, own_crs, "lines")
    status = _triage(shapes, given, notes)
    shapes = np.where(status == ROUTED, shapes, np.array(None))
    crs = _plane(shapes, own_crs, options.crs)
    lines, row = _courses(reproject(short_way(shapes, own_crs), own_crs, crs, 1.0), status)

    weights = np.ones(len(row)) if given.weights is None else given.weights[row]
    group = _group_numbers(given.groups, len(status))[row]
    share = given.groups is not None and given.weights is None
    drawn, lanes, tolerance = _side_by_side(lines, WalkLanes(weights, group, share), options, watch)
    for stage, seconds in watch.seconds.items():
        stages.add(stage, seconds)

    def back(geometries: np.ndarray) -> np.ndarray:
        return from_plane(geometries, crs, own_crs, max(lanes.separation / 4, tolerance / 100))

    with stages.stage("tables", 0.95):
        widths = np.full(len(status), np.nan)
        widths[row] = lanes.widths
        own = {"width": widths, "status": np.array(STATUSES, dtype=object)[status]}
        table = given.frame.drop(columns=given.frame.geometry.name)
        whole = back(regroup(drawn.lines, row, len(status)))
        flows, renamed = result_tables.with_own_columns(table, own, whole, own_crs, notes, "lines")
        termini = find_termini(drawn, lines, row, lanes.pitches, len(status), tolerance)
        nodes = termini_table(termini, back(termini.outlines), given.weights, given.groups, own_crs)
        corridors = drawn.corridors._replace(
            axes=back(drawn.corridors.axes), widths=drawn.corridors.widths - lanes.equal_gap
        )
        bundles = result_tables.bundles_table(corridors, row, weights, lanes, own_crs)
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
        ends=termini.ends,
        weights=given.weights,
        weight_column=weight_column,
        name_column="name",
        graph=corridors.renumbered(row),
    )
    return flow_map, notes.warnings


def _side_by_side(
    lines: np.ndarray, walk_lanes: WalkLanes, options: RouteOptions, watch: Stopwatch
) -> tuple[DrawnWalks, LaneSizes, float]:
    """The lanes come with their weights for pitches. Returns the tolerance too."""
    low_x, low_y, high_x, high_y = shapely.total_bounds(lines)
    size, shares = max(high_x - low_x, high_y - low_y), walk_lanes.pitch / walk_lanes.pitch.max()
    with watch.stage("graph", 0.45):
        tolerance = options.tolerance
        if tolerance is None:
            tolerance = rounded(scatter(lines, _LEAST_TOLERANCE * size, _MOST_TOLERANCE * size))
        ROUTE_SAMPLES.check(
            min(SAMPLES_A_TOLERANCE * shapely.length(lines).sum() / tolerance, 1e18)
        )
        ways = merge_close(
            conflate(lines, tolerance), walk_lanes._replace(pitch=0 * shares), tolerance
        )
    if not ways.edges:
        raise InputError(
            f"no line is longer than the tolerance, {tolerance:g}: give a smaller tolerance"
        )
    with watch.stage("hubs", 0.2):
        width = options.width
        if width is None:
            loads = bundle_widths(ways, walk_lanes._replace(pitch=(1 + _GAP) * shares))
            points = sampled(Polylines.of(lines), size / 50).points
            width = fitting_width(points, ways.shapes.lengths(), loads, shares, _TRUNK)
        lanes = sized_lanes(shares, width, options.separation, _GAP)
        walk_lanes = walk_lanes._replace(pitch=lanes.pitches)
        ways = with_room(ways, walk_lanes, tolerance)
    if not ways.edges:
        raise InputError(
            "the bundles are wider than the lines are long: give a smaller width or separation"
        )
    drawn = draw_walks(ways, walk_lanes, Settings().mu, watch)
    # A line that lies inside one junction has no way to share, and stays as it is.
    lanes_drawn = np.where(shapely.is_missing(drawn.lines), lines, drawn.lines)
    return drawn._replace(lines=lanes_drawn), lanes, tolerance


def _triage(shapes: np.ndarray, given: GivenRoutes, notes: Notes) -> np.ndarray:
    def rows(which: np.ndarray) -> str:
        labels = given.frame.index[which]
        return f"{counted(len(labels), 'row')} (index {examples(map(str, labels))})"

    if (
        others := np.isin(shapely.get_dimensions(shapes), (0, 2)) & ~shapely.is_empty(shapes)
    ).any():
        raise InputError(
            f"lines must be lines, but there are points or polygons in {rows(others)}. Join the "
            "points of a track into a LineString, or take a polygon's boundary"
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


def _courses(planar: np.ndarray, status: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The unbroken lines and their rows. Parts that go on from one another are one line."""
    parts, row = line_parts(planar)
    if (lost := np.setdiff1d(np.flatnonzero(status == ROUTED), row)).size:
        raise InputError(
            f"crs cannot show {counted(len(lost), 'line')}; leave it out to have one fitted"
        )
    shapes = Polylines.of(parts)
    heads = shapes.first[1:-1]
    goes_on = (np.diff(row) == 0) & (shapes.points[heads] == shapes.points[heads - 1])
    lines = shapes._replace(first=np.delete(shapes.first, np.flatnonzero(goes_on) + 1)).lines()
    return lines, row[np.append(True, ~goes_on)]


def _group_numbers(groups: np.ndarray | None, rows: int) -> np.ndarray:
    alone = -1 - np.arange(rows)
    if groups is None:
        return alone
    return np.where(groups == "", alone, np.unique(groups, return_inverse=True)[1])
