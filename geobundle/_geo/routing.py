"""Routing a layout across its terrain: everything on the plane, from footprints to lanes."""

from typing import NamedTuple

import numpy as np
import shapely

from geobundle._base.progress import Stages
from geobundle._base.wording import counted
from geobundle._core.problem import Problem, Solution
from geobundle._earth.short_way_round import Unrolled, turns_of, unroll
from geobundle._geo.footprints.outlines import cut_out
from geobundle._geo.footprints.seams import Legs, split_at_seams, whole_flows
from geobundle._geo.footprints.symbols import discs
from geobundle._geo.legs import join_legs, solve_some
from geobundle._geo.prepare import Layout
from geobundle._geo.terrain.survey import Layers, Terrain, open_terrain, survey
from geobundle._model.notes import Notes
from geobundle._model.options import Options


class Routes(NamedTuple):
    solution: Solution
    footprints: np.ndarray  # as they were used, one for each of the layout's
    barriers: np.ndarray | None  # for a backdrop, in the nodes' CRS
    unreachable: dict[str, np.ndarray]  # the flows, by reason


def route_flows(
    layout: Layout, layers: Layers, options: Options, notes: Notes, stages: Stages
) -> Routes:
    polygons, places = layout.footprints.polygons, layout.places
    with stages.stage("footprints", 0.03):
        legs = whole_flows(layout.pairs)
        if layout.sites.mode != "point" and len(layout.pairs):
            legs = split_at_seams(polygons, layout.pairs)
        footprints = np.concatenate([polygons, legs.doors])
        turns = turns_of(
            shapely.bounds(footprints)[:, ::2].mean(axis=1), legs.pairs, places.cylinder
        )
        world = unroll(footprints, legs.pairs, turns, places.period)
    terrain = open_terrain(world)
    if len(legs.pairs) and (layers.barriers is not None or layers.cost is not None):
        with stages.stage("barriers", 0.04):
            terrain, polygons = _on_terrain(layout, legs, world, layers, notes)
            world = world.with_footprints(np.concatenate([polygons, legs.doors]))
            terrain = terrain._replace(land=cut_out(terrain.land, world.footprints))

    widths, separation = layout.lanes.padded[legs.flow], layout.lanes.equal_gap
    problem = Problem(world.footprints, world.pairs, widths, separation, terrain.land, terrain.cost)
    hopeful = np.flatnonzero(~terrain.landlocked & ~terrain.parted)
    solution = solve_some(problem, hopeful, options, stages.between(0.1, 0.95))
    solution = join_legs(solution, legs, layout.lanes.padded, places.period)
    for stage, seconds in solution.seconds.items():
        stages.add(stage, seconds)
    if legs.itineraries:
        flows = counted(len(legs.itineraries), "flow")
        notes.add(f"Along a seam between touching footprints, for lack of another way: {flows}.")
    return Routes(solution, polygons, terrain.shown, _unreachable(solution.lines, legs, terrain))


def _on_terrain(
    layout: Layout, legs: Legs, world: Unrolled, layers: Layers, notes: Notes
) -> tuple[Terrain, np.ndarray]:
    """The terrain, and the footprints with their symbols shrunk to suit it."""
    polygons, node, _, radii = layout.footprints
    pitches = np.repeat(layout.lanes.pitches[legs.flow], 2)
    loads = np.bincount(world.pairs.ravel(), pitches, len(world.footprints))
    with_doors = np.append(radii, np.full(len(legs.doors), np.nan))
    terrain = survey(layers, layout.places, world, with_doors[world.original], loads, notes)
    inland = np.unique(world.original[terrain.inland])
    notes.about(node[inland[inland < len(node)]], "Inside a barrier, and joined to open ground")

    scale = np.ones(len(with_doors))
    np.minimum.at(scale, world.original, terrain.scale)
    shrunk = np.flatnonzero(scale < 1)
    notes.about(node[shrunk], "Drawn smaller, so as not to block a passage")
    polygons = polygons.copy()
    centres = shapely.get_coordinates(shapely.centroid(polygons[shrunk]))
    polygons[shrunk] = discs(centres, radii[shrunk] * scale[shrunk])
    return terrain, polygons


def _unreachable(lines: np.ndarray, legs: Legs, terrain: Terrain) -> dict[str, np.ndarray]:
    left = np.flatnonzero(shapely.is_missing(lines))
    reasons = {}
    for reason, flows in (
        ("another footprint surrounds an end", np.flatnonzero(legs.enclosed)),
        ("an end lies deep inside a barrier", legs.flow[terrain.landlocked]),
        ("barriers part the ends", legs.flow[terrain.parted]),
        ("footprints and barriers leave no gap", left),
    ):
        explained = np.isin(left, flows)
        if explained.any():
            reasons[reason], left = left[explained], left[~explained]
    return reasons
