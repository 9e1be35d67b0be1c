"""Barriers and a cost raster together: the ground that the flows have to cross."""

from contextlib import ExitStack
from typing import Any, NamedTuple

import geopandas
import numpy as np
import shapely

from geobundle._base.geometries import no_geometries, polygons_of
from geobundle._base.interrupt import interruptibly
from geobundle._core.problem import CostGrid
from geobundle._earth.reproject import crop, reproject
from geobundle._earth.short_way_round import Unrolled
from geobundle._geo.footprints.node_geometry import Places
from geobundle._geo.terrain.barriers import (
    Land,
    barrier_polygons,
    find_waters,
    land_around,
    onto_plane,
)
from geobundle._geo.terrain.surroundings import Surroundings
from geobundle._geo.terrain.water_access import dig_channels, radii_that_leave_straits_open
from geobundle._model.notes import Notes


class Layers(NamedTuple):
    """What the caller gave."""

    barriers: geopandas.GeoSeries | None
    cost: Any
    cost_limit: float | None


class Terrain(NamedTuple):
    scale: np.ndarray  # by which each footprint must shrink so as not to plug a strait
    inland: np.ndarray  # the footprints that were given a channel
    landlocked: np.ndarray  # for each pair: an end lies deep inside a barrier
    parted: np.ndarray  # for each pair: barriers lie all the way between its ends
    land: np.ndarray = no_geometries()
    cost: CostGrid | None = None
    shown: np.ndarray | None = None  # the barriers for a backdrop, in the nodes' CRS


def open_terrain(layout: Unrolled) -> Terrain:
    never = np.zeros(len(layout.pairs), dtype=bool)
    return Terrain(np.ones(len(layout.footprints)), np.empty(0, dtype=int), never, never)


def survey(
    layers: Layers,
    places: Places,
    layout: Unrolled,
    radii: np.ndarray,
    loads: np.ndarray,
    notes: Notes,
) -> Terrain:
    """For each footprint, ``radii`` is NaN unless it is a disc, and ``loads`` its lanes' width."""
    used = layout.footprints[np.unique(layout.pairs)]
    around = Surroundings(shapely.total_bounds(used), places.crs, places.period)
    terrain, window = open_terrain(layout), around.window()
    sources: list[Land] = []
    with ExitStack() as stack:
        if layers.barriers is not None:
            polygons, crs = barrier_polygons(layers.barriers, places.nodes_crs, notes)
            if len(polygons):
                sources.append(lambda window: onto_plane(polygons, crs, window, around))
        if layers.cost is not None:
            from geobundle._geo.terrain.cost_raster import CostRaster, open_raster

            dataset = stack.enter_context(open_raster(layers.cost))
            sites = shapely.get_coordinates(shapely.centroid(used))
            raster = CostRaster(dataset, layers.cost_limit, around, places.nodes_crs, sites, notes)
            if raster.closes_cells():
                sources.append(raster.land)
        if sources:
            terrain, window = _among_barriers(sources, around, layout, radii, loads)
        elif (
            layers.cost is not None
        ):  # flows may use all the ground whose cost is known, and no more
            terrain = terrain._replace(
                land=polygons_of(around.frame(window) - shapely.box(*window))
            )

        shown = []
        if layers.barriers is not None:
            nearby = crop(polygons, crs, window, places.crs)
            shown.append(reproject(nearby, crs, places.nodes_crs))
        if layers.cost is not None:
            if raster.is_speckled:
                notes.add(
                    "The cost raster's closed cells are too scattered to route round one by one, "
                    "so they were merged into blocks. Fill in stray cells to keep the gaps open.",
                    warn=True,
                )
            terrain = terrain._replace(cost=raster.grid(window))
            tolerance = 1e-5 * around.extent
            shown.append(places.to_nodes_crs(raster.closed_cells, tolerance))
    backdrop = np.concatenate(shown)
    backdrop = backdrop[~shapely.is_missing(backdrop)]
    return terrain._replace(shown=backdrop if len(backdrop) else None)


def _among_barriers(
    sources: list[Land],
    around: Surroundings,
    layout: Unrolled,
    radii: np.ndarray,
    loads: np.ndarray,
) -> tuple[Terrain, np.ndarray]:
    footprints, pairs = layout.footprints, layout.pairs
    is_disc = np.isfinite(radii)
    ports = np.where(is_disc, shapely.centroid(footprints), footprints)
    window, waters, access = find_waters(
        lambda window: np.concatenate([land(window) for land in sources]), around, ports, pairs
    )
    served = access.waters[:, 0] >= 0
    berths = np.column_stack([pairs[served].ravel(), access.waters[served].ravel()])
    port, water = np.unique(berths, axis=0).T
    sizes = np.where(is_disc, radii, np.sqrt(shapely.area(footprints)) / 2)
    half_widths = np.clip(0.75 * loads, 0.2 * sizes, 0.7 * sizes)
    channels, inland = dig_channels(ports[port], waters[water], half_widths[port])
    sea = interruptibly(
        shapely.union, shapely.multipolygons(waters[np.unique(water)]), shapely.union_all(channels)
    )

    scale = np.ones(len(footprints))
    scale[is_disc] = (
        radii_that_leave_straits_open(ports[is_disc], radii[is_disc], sea) / radii[is_disc]
    )
    land = land_around(sea, window, around, footprints)
    parted = ~served & ~access.landlocked
    return Terrain(scale, port[inland], access.landlocked, parted, land), window
