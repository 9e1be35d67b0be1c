"""Routing a layout across its terrain: everything on the plane, from footprints to lanes."""

from typing import NamedTuple

import numpy as np
import shapely

from geobundle._core.problem import Problem, Solution
from geobundle._geo.layout import Layout
from geobundle._geo.notes import Notes, counted
from geobundle._geo.options import Options
from geobundle._geo.route import solve_some, with_rerouted
from geobundle._geo.seams import Slits, open_seams, trespassers
from geobundle._geo.symbols import discs
from geobundle._geo.terrain import Layers, Terrain, open_terrain, survey
from geobundle._progress import Stages


class Drawing(NamedTuple):
    solution: Solution
    footprints: np.ndarray  # as they were used, one for each of the layout's
    barriers: np.ndarray | None  # for a backdrop, in the nodes' CRS
    unreachable: dict[str, np.ndarray]  # the flows, by reason


def draw(layout: Layout, layers: Layers, options: Options, notes: Notes, stages: Stages) -> Drawing:
    polygons, lanes = layout.footprints.polygons, layout.lanes
    terrain = open_terrain(layout.unrolled(polygons))
    if len(layout.pairs) and (layers.barriers is not None or layers.cost is not None):
        with stages.stage("barriers", 0.04):
            terrain, polygons = _on_terrain(layout, layers, notes)
    with stages.stage("footprints", 0.08):
        slits = open_seams(polygons, layout.pairs, touching=layout.sites.mode != "point")

    def problem(footprints: np.ndarray) -> Problem:
        copies, _, pairs = layout.unrolled(footprints)
        barriers = terrain.barriers_round(copies)
        return Problem(copies, pairs, lanes.widths, lanes.separation, barriers, terrain.cost)

    reasons = {
        "an end lies deep inside a barrier": terrain.landlocked,
        "barriers lie all the way between the ends": terrain.parted,
        "another footprint surrounds an end": slits.enclosed
        & ~terrain.landlocked
        & ~terrain.parted,
    }
    hopeful = ~np.logical_or.reduce(list(reasons.values()))
    progress = stages.between(0.1, 0.95)
    solution = solve_some(problem(slits.footprints), np.flatnonzero(hopeful), options, progress)
    if len(slits.axes):
        _note_slits(slits, notes)
        if len(astray := trespassers(solution.lines, slits)):
            again = solve_some(problem(polygons), astray, options, progress)
            solution = with_rerouted(solution, again, astray)
    for stage, seconds in solution.seconds.items():
        stages.add(stage, seconds)
    reasons["footprints and barriers leave no gap"] = hopeful & shapely.is_missing(solution.lines)
    unreachable = {why: np.flatnonzero(flows) for why, flows in reasons.items() if flows.any()}
    return Drawing(solution, slits.footprints, terrain.shown, unreachable)


def _on_terrain(layout: Layout, layers: Layers, notes: Notes) -> tuple[Terrain, np.ndarray]:
    """The terrain, and the footprints with their symbols shrunk to suit it."""
    polygons, node, _, radii = layout.footprints
    copies = layout.unrolled(polygons)
    pitches = np.repeat(layout.lanes.widths + layout.lanes.separation, 2)
    loads = np.bincount(copies.pairs.ravel(), pitches, len(copies.footprints))
    of = copies.original
    terrain = survey(layers, layout.places, copies, radii[of], loads, node[of], notes)
    scale = np.ones(len(polygons))
    np.minimum.at(scale, of, terrain.scale)
    shrunk = np.flatnonzero(scale < 1)
    notes.about(node[shrunk], "Drawn smaller, so as not to block a passage")
    polygons = polygons.copy()
    polygons[shrunk] = discs(layout.sites.xy[node[shrunk]], radii[shrunk] * scale[shrunk])
    return terrain, polygons


def _note_slits(slits: Slits, notes: Notes) -> None:
    flows = counted(int(slits.needed.sum()), "flow")
    notes.add(f"Along the seam between touching footprints, for lack of another way: {flows}.")
