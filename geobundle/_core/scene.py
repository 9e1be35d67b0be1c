"""The problem moved onto a page of standard size, so that costs mean the same at any scale."""

from typing import NamedTuple

import numpy as np
import shapely

from geobundle._base.geometries import no_geometries
from geobundle._core.arrays import as_coordinates, as_points
from geobundle._core.globe import Globe
from geobundle._core.graph.capacity import Gaps, find_gaps, span_ends
from geobundle._core.graph.chords import Chords, sample_chords
from geobundle._core.graph.obstacles import Obstacles, build_obstacles
from geobundle._core.graph.triangulation import Mesh, triangulate
from geobundle._core.paths import PathLanes, Paths, gather_paths
from geobundle._core.problem import CostGrid, Guides, Problem, openness_of
from geobundle._core.terrain import FLAT, CostSurface

_SPREAD = 250.0  # mean distance of the nodes from their middle on a page about 1,000 across
_MARGIN = 3.0  # a lane that comes closer to a symbol seems to end there
_MARGIN_SHARE = 0.05  # of a typical gap, where that is less


class StandardPage(NamedTuple):
    origin: complex
    scale: float  # page units per unit of the caller

    def to_page(self, points: np.ndarray) -> np.ndarray:
        return (points - self.origin) * self.scale

    def to_world(self, points: np.ndarray) -> np.ndarray:
        """Page points as (n, 2) coordinates in the caller's units."""
        return as_coordinates(points / self.scale + self.origin)


class Scene(NamedTuple):
    page: StandardPage
    obstacles: Obstacles
    mesh: Mesh
    gaps: Gaps
    chords: Chords
    terrain: CostSurface
    openness: float  # 1 if no path is blocked, and 0 if many are
    paths: Paths
    lanes: PathLanes
    separation: float
    margin: float  # the room that bundles would like between them and an obstacle
    valleys: np.ndarray
    guides: Guides | None  # with one line a path


def build_scene(problem: Problem) -> Scene:
    page = _fit_page(problem)

    def on_page(polygons: np.ndarray) -> np.ndarray:
        return shapely.transform(polygons, lambda xy: as_coordinates(page.to_page(as_points(xy))))

    obstacles = build_obstacles(on_page(problem.footprints), on_page(problem.barriers))
    separation = float(_rounded(problem.separation * page.scale))
    terrain = _terrain(problem.cost, page)
    paths, lanes = gather_paths(
        np.asarray(problem.pairs, dtype=np.int64),
        _rounded(problem.widths * page.scale),
        separation,
        obstacles,
        terrain,
    )
    if problem.globe is not None:
        points, corner, per_unit, radius = problem.globe
        corner = complex(page.to_page(np.array(corner)))
        globe = Globe(points * page.scale, corner, per_unit / page.scale, radius * page.scale)
        terrain = terrain._replace(globe=globe)
    valleys = on_page(no_geometries() if problem.cost is None else problem.cost.valleys)
    if guides := problem.guides:
        first = np.unique(lanes.path, return_index=True)[1]
        guides = Guides(on_page(guides.lines[first]), on_page(guides.shores))
    openness = openness_of(paths.blocked)
    mesh = triangulate(obstacles)
    ends = obstacles.outlines.centres[paths.nodes]
    gaps = find_gaps(mesh, paths.width, paths.small_map_factor * openness)
    spacing = _rounded(np.median(np.abs(np.subtract(*span_ends(mesh)))))
    pitch = np.median(lanes.width) + separation
    margin = float(min(_MARGIN, _MARGIN_SHARE * spacing) + min(_MARGIN, pitch))
    # Straight lines forecast crossings only as far as the routes keep near them.
    chords = sample_chords(*ends[~paths.blocked].T.copy())
    chords = chords._replace(weight=chords.weight * openness)
    return Scene(
        page,
        obstacles,
        mesh,
        gaps,
        chords,
        terrain,
        openness,
        paths,
        lanes,
        separation,
        margin,
        valleys,
        guides,
    )


def _rounded(sizes: np.ndarray | float) -> np.ndarray:
    """Without the last digits, which depend on the caller's units."""
    return np.asarray(sizes, dtype=np.float32).astype(float)


def _fit_page(problem: Problem) -> StandardPage:
    boxes = shapely.bounds(problem.footprints[np.unique(problem.pairs)])
    low, high = as_points(boxes[:, :2]), as_points(boxes[:, 2:])
    middles = (low + high) / 2
    origin = complex(np.median(middles.real), np.median(middles.imag))
    spread = max(np.abs(middles - origin).mean(), np.abs(high - low).mean() / 2)
    return StandardPage(origin, float(_SPREAD / spread))


def _terrain(cost: CostGrid | None, page: StandardPage) -> CostSurface:
    if cost is None or cost.values.min() == cost.values.max():
        return FLAT
    corner = complex(page.to_page(np.array(complex(cost.x0, cost.y0))))
    # Routes keep to the cheap ground, so that is what the other prices are measured against.
    values = np.ascontiguousarray(cost.values / np.quantile(cost.values, 0.1), dtype=float)
    return CostSurface(values, corner, float(1 / (cost.cell * page.scale)))
