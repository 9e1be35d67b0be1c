"""A footprint for every node on the map: its own outline, or a disc."""

from typing import NamedTuple

import numpy as np
import shapely

from geobundle._base.geometries import explode, inner_points, no_geometries
from geobundle._base.limits import NODES, OUTLINE_VERTICES
from geobundle._earth.crs import WGS84, metres_per_unit, transform
from geobundle._geo.footprints import symbols
from geobundle._geo.footprints.node_geometry import NodeShapes
from geobundle._geo.footprints.outlines import hulls_where_free, separate
from geobundle._geo.footprints.zones import reason_for_symbols
from geobundle._geo.sizes import lengths_of
from geobundle._model.notes import Notes

_COINCIDENT = 5e-4  # of the median flow's length


class Sites(NamedTuple):
    """Where the nodes stand, before their symbols have a size. One row a node."""

    mode: str  # "point", "polygon" or "hull"
    xy: np.ndarray  # NaN for a node that is not on the map
    outlines: np.ndarray  # None for a node that gets a disc or has a host
    room: np.ndarray  # how large a disc may be without meeting an outline
    host: np.ndarray  # the node whose footprint it uses, mostly itself; -1 if it is not on the map
    zones: np.ndarray  # the nodes that are polygons shown behind a symbol

    @property
    def disc_nodes(self) -> np.ndarray:
        own = self.host == np.arange(len(self.host))
        return np.flatnonzero(own & shapely.is_missing(self.outlines))


class Footprints(NamedTuple):
    polygons: np.ndarray  # simple ones; the lesser parts of an outline are only obstacles
    node: np.ndarray  # of each polygon
    of_node: np.ndarray  # the polygon at which each node's flows end; -1 if it has none
    radii: np.ndarray  # of each polygon that is a disc, else NaN


def find_sites(
    places: NodeShapes,
    pairs: np.ndarray,
    mode: str,
    node_radius: float | None,
    notes: Notes,
    mainlands: np.ndarray | None = None,
) -> Sites:
    """``mainlands`` has the longitude and latitude for the symbol of each built-in place."""
    shapes, count = places.shapes, len(places.shapes)
    areas = np.flatnonzero(shapely.get_dimensions(shapes) == 2)
    mode = "point" if mode == "auto" and mainlands is not None else mode
    mode = _choose_mode(places, areas, mode, notes)
    bounds = shapely.bounds(shapes)
    xy = (bounds[:, :2] + bounds[:, 2:]) / 2
    host = np.where(shapely.is_missing(shapes), -1, np.arange(count))
    sites = Sites(mode, xy, no_geometries(count), np.full(count, np.inf), host, areas[:0])
    if mode == "point":
        used = np.intersect1d(areas, pairs) if len(areas) else areas
        host[np.setdiff1d(areas, used)] = -1
        xy[used] = inner_points(shapes[used])[0]
        if mainlands is not None:
            xy[used] = _on_mainlands(xy[used], mainlands[used], places)
        sites = sites._replace(zones=areas)
    else:
        NODES.check(np.count_nonzero(host >= 0))
        if mode == "polygon":
            OUTLINE_VERTICES.check(shapely.get_num_coordinates(shapes[areas]).sum())
        _keep_outlines(sites, shapes, areas, notes)

    points = sites.disc_nodes
    if len(points):
        near = _COINCIDENT * float(np.median(lengths_of(xy[pairs])))
        near = min(near, 2 * node_radius) if node_radius else near
        host[points] = points[symbols.shared_sites(xy[points], near, places.period)]
        sharing = points[host[points] != points]
        notes.about(sharing, "At or right next to another node, whose symbol they share")
    placed = host >= 0
    xy[placed] = xy[host[placed]]
    return sites


def _on_mainlands(xy: np.ndarray, mainlands: np.ndarray, places: NodeShapes) -> np.ndarray:
    if places.crs is None:
        return xy
    sites = transform(mainlands, WGS84, places.crs)
    return np.where(np.isfinite(sites).all(axis=1, keepdims=True), sites, xy)


def _choose_mode(places: NodeShapes, areas: np.ndarray, mode: str, notes: Notes) -> str:
    if not len(areas):
        if mode in ("polygon", "hull"):
            notes.add(f"footprint={mode!r} has no effect: no node is a polygon.")
        return "point"
    if mode != "auto":
        return mode
    metres = metres_per_unit(places.crs) if places.crs and places.crs.is_projected else None
    reason = reason_for_symbols(places.shapes[areas], metres)
    if reason:
        notes.add(f"Taken for zones, each with a symbol inside it: {reason}.")
        return "point"
    notes.add("The polygons have room between them, like buildings, so they keep their outlines.")
    return "polygon"


def _keep_outlines(sites: Sites, shapes: np.ndarray, areas: np.ndarray, notes: Notes) -> None:
    outlines, host, trimmed = separate(shapes[areas])
    notes.about(areas[trimmed], "Trimmed where a smaller polygon overlaps them")
    if sites.mode == "hull":
        outlines, kept = hulls_where_free(outlines)
        notes.about(areas[kept], "Their hulls would meet another, so they keep their outlines")
    sites.outlines[areas], sites.host[areas] = outlines, areas[host]
    points = sites.disc_nodes
    if len(points):
        (point, nearest), distance = shapely.STRtree(sites.outlines).query_nearest(
            shapes[points], return_distance=True, all_matches=False
        )
        sites.room[points[point]] = distance
        within = distance <= _COINCIDENT * np.sqrt(shapely.area(sites.outlines[nearest]))
        sites.host[points[point[within]]] = nearest[within]
    guests = np.flatnonzero((sites.host >= 0) & (sites.host != np.arange(len(shapes))))
    notes.about(guests, "Inside another node's footprint, which they share")


def make_footprints(sites: Sites, sized: symbols.Discs | None) -> Footprints:
    shapes = sites.outlines.copy()
    nodes = sites.disc_nodes
    centres, radii = sized[:2] if sized else (np.empty((0, 2)), np.empty(0))
    shapes[nodes] = symbols.discs(centres, radii)
    polygons, node = explode(shapes)
    order = np.arange(len(node))
    if (np.diff(node) == 0).any():
        order = np.argsort(shapely.area(polygons), kind="stable")
    main = np.full(len(shapes) + 1, -1)
    main[node[order]] = order  # the largest is written last
    radius = np.full(len(shapes), np.nan)
    radius[nodes] = radii
    return Footprints(polygons, node, main[sites.host], radius[node])
