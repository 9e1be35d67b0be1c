"""Barriers and a cost raster together: the ground that the flows have to cross."""

from contextlib import ExitStack
from typing import Any, NamedTuple

import geopandas
import numpy as np
import shapely

from geobundle._base.geometries import extent_of, no_geometries, polygons_of
from geobundle._base.interrupt import interruptibly
from geobundle._core.problem import CostGrid
from geobundle._earth.passages import are_closures
from geobundle._earth.reproject import crop, reproject
from geobundle._geo.footprints.node_geometry import NodeShapes
from geobundle._geo.terrain.barriers import (
    Barriers,
    Land,
    Waters,
    find_waters,
    land_around,
    onto_plane,
    reach_of,
    without,
)
from geobundle._geo.terrain.channels import dig_basins, dig_channels, dig_ways_out
from geobundle._geo.terrain.straits import Traffic, clear_straits
from geobundle._geo.terrain.surroundings import Surroundings
from geobundle._geo.terrain.water_access import Ports
from geobundle._model.notes import Notes

_COAST = 0.005  # of the map's extent
_MOST_VERTICES_SHOWN = 100_000
_FINEST_SHOWN = 1e-4  # of the backdrop's extent, where it has more than that


class Layers(NamedTuple):
    """What the caller gave."""

    barriers: geopandas.GeoSeries | None
    cost: Any
    cost_limit: float | None


class Terrain(NamedTuple):
    landlocked: np.ndarray  # for each pair: an end lies deep inside a barrier
    parted: np.ndarray  # for each pair: barriers lie all the way between its ends
    ports: Ports  # with the symbols clear of straits
    inland: np.ndarray = np.empty(0, dtype=int)  # the footprints whose nodes are not in the water
    is_sea: bool = False  # whether the nodes are ports: symbols, and mostly on a shore
    land: np.ndarray = no_geometries()
    cost: CostGrid | None = None
    shown: np.ndarray | None = None  # the barriers for a backdrop, in the nodes' CRS
    bands: geopandas.GeoDataFrame | None = None  # the cost raster for a backdrop


def open_terrain(ports: Ports, pairs: np.ndarray) -> Terrain:
    never = np.zeros(len(pairs), dtype=bool)
    return Terrain(never, never, ports)


def surroundings(places: NodeShapes, ports: Ports, pairs: np.ndarray) -> Surroundings:
    used = ports.footprints[np.unique(pairs)]
    return Surroundings(shapely.total_bounds(used), places.crs, places.period)


def survey(
    barriers: Barriers | None,
    layers: Layers,
    places: NodeShapes,
    ports: Ports,
    pairs: np.ndarray,
    legs: np.ndarray,
    notes: Notes,
) -> Terrain:
    """The ground in a window round the ports, on any map but a world map. ``legs`` are open."""
    around = surroundings(places, ports, pairs)
    terrain, window = open_terrain(ports, pairs), around.window()
    sources: list[Land] = []
    with ExitStack() as stack:
        if barriers is not None and len(barriers.polygons):
            sources.append(lambda window: without(onto_plane(*barriers, window, around), legs))
        if layers.cost is not None:
            from geobundle._geo.terrain.cost_raster import CostRaster, open_raster

            dataset = stack.enter_context(open_raster(layers.cost))
            sites = shapely.get_coordinates(shapely.centroid(ports.footprints[np.unique(pairs)]))
            raster = CostRaster(dataset, layers.cost_limit, around, places.nodes_crs, sites, notes)
            if raster.closes_cells():
                sources.append(raster.land)
        if sources:
            waters = find_waters(
                lambda box: np.concatenate([land(box) for land in sources]), around, ports, pairs
            )
            terrain, window = among_barriers(waters, around, ports, pairs), waters.window
        elif layers.cost is not None:
            # Flows may use all the ground whose cost is known, and no more.
            land = polygons_of(around.frame(window) - shapely.box(*window))
            terrain = terrain._replace(land=land)

        shown = []
        if barriers is not None:
            shown.append(backdrop(barriers, places, window))
        if layers.cost is not None:
            if raster.is_speckled:
                notes.add(
                    "The cost raster's closed cells are too scattered to route round one by one, "
                    "so they were merged into blocks. Fill in stray cells to keep the gaps open.",
                    warn=True,
                )
            if raster.is_too_fine(window):
                notes.add(
                    "The cost raster is too fine for this map: its pixels were averaged, so flows "
                    "may miss thin cheap strips. Widen those, or route a smaller area.",
                    warn=True,
                )
            tolerance, (costs, areas) = 1e-5 * around.extent, raster.bands(window)
            areas = places.to_nodes_crs(areas, tolerance)
            bands = geopandas.GeoDataFrame({"cost": costs}, geometry=areas, crs=places.nodes_crs)
            grid = raster.grid(window, ports.middles[pairs])
            terrain = terrain._replace(cost=grid, bands=bands if len(bands) else None)
            shown.append(places.to_nodes_crs(raster.closed_cells, tolerance))
    return with_backdrop(terrain, np.concatenate(shown))


def with_backdrop(terrain: Terrain, shown: np.ndarray) -> Terrain:
    shown = shown[~shapely.is_missing(shown)]
    return terrain._replace(shown=shown if len(shown) else None)


def backdrop(barriers: Barriers, places: NodeShapes, window: np.ndarray | None) -> np.ndarray:
    """The barriers in a window, or all, in the nodes' CRS and with the detail that a map shows."""
    polygons = barriers.polygons[~are_closures(barriers.polygons)]
    if window is not None:
        polygons = crop(polygons, barriers.crs, window, places.crs)
    if shapely.get_num_coordinates(polygons).sum() > _MOST_VERTICES_SHOWN:
        tolerance = _FINEST_SHOWN * extent_of(polygons)
        simple = interruptibly(shapely.simplify, polygons, tolerance, preserve_topology=False)
        polygons = polygons_of(simple)
    return reproject(polygons, barriers.crs, places.nodes_crs)


def among_barriers(
    waters: Waters,
    around: Surroundings,
    ports: Ports,
    pairs: np.ndarray,
    traffic: Traffic | None = None,
) -> Terrain:
    access = waters.access
    served = access.waters[:, 0] >= 0
    berths = np.column_stack([pairs[served].ravel(), access.waters[served].ravel()])
    port, water = np.unique(berths, axis=0).T
    sea = shapely.multipolygons(waters.polygons[np.unique(water)])
    symbols = np.unique(port[np.isfinite(ports.radii[port])])
    # A symbol can plug the channel to a port behind it as well as a strait.
    waterways = _joined(sea, dig_channels(ports, port, waters.polygons[water]))
    ports = clear_straits(ports, symbols, waterways, traffic)
    is_sea = _are_ports(ports, np.unique(port), sea, around)
    sea = _joined(sea, dig_channels(ports, port, waters.polygons[water]))
    if is_sea:
        sea = _joined(sea, dig_basins(ports, symbols, sea))
        reach = reach_of(around.extent, around.metres)
        sea = _joined(sea, dig_ways_out(ports, pairs[served], sea, reach))
    inland = port[~shapely.intersects(waters.polygons[water], ports.places[port])]
    land = land_around(sea, waters.window, around, ports.footprints)
    parted = ~served & ~access.landlocked
    return Terrain(access.landlocked, parted, ports, inland, is_sea, land)


def _joined(sea: shapely.Geometry, channels: np.ndarray) -> shapely.Geometry:
    return interruptibly(shapely.union, sea, shapely.union_all(channels)) if len(channels) else sea


def _are_ports(ports: Ports, used: np.ndarray, sea: shapely.Geometry, around: Surroundings) -> bool:
    shore, nodes = shapely.boundary(sea), ports.places[used[np.isfinite(ports.radii[used])]]
    shapely.prepare([shore, sea])
    coastal = shapely.dwithin(shore, nodes, _COAST * around.extent) | ~shapely.covers(sea, nodes)
    return ports.all_discs and 2 * int(coastal.sum()) > len(nodes)
