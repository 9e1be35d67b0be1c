"""Straight channels through barriers, for nodes that do not reach the open water."""

import numpy as np
import shapely

from geobundle._base.geometries import polygons_of
from geobundle._geo.terrain.water_access import Ports, water_near

_AFLOAT = 0.97  # of its radius: a symbol whose centre is this near the water needs no channel
_BASIN = 0.08  # of a symbol's radius
_COMPASS = np.array([[np.cos(a), np.sin(a)] for a in np.arange(48) * np.pi / 24])


def dig_channels(ports: Ports, port: np.ndarray, waters: np.ndarray) -> np.ndarray:
    """A straight channel from each of these ports that does not reach into its water."""
    footprints, radii = ports.footprints[port], ports.radii[port]
    is_disc = np.isfinite(radii)
    starts = np.where(is_disc, shapely.points(ports.middles[port]), footprints)
    dry = ~shapely.dwithin(waters, starts, _AFLOAT * np.nan_to_num(radii))
    # A symbol that was moved inland leads to its node's shore, and not to some other.
    landings = shapely.get_point(shapely.shortest_line(waters[dry], ports.places[port[dry]]), 0)
    lines = shapely.shortest_line(landings, starts[dry])
    return polygons_of(_channels(lines, _half_widths(ports, port[dry])))


def dig_basins(ports: Ports, symbols: np.ndarray, sea: shapely.Geometry) -> np.ndarray:
    """A little water where a symbol meets only a river, which its centre cannot see along."""
    basins = []
    for centre, symbol in zip(ports.middles[symbols], symbols, strict=True):
        size, rim = _BASIN * ports.radii[symbol], ports.footprints[symbol].exterior
        wet = rim & water_near(sea, centre, ports.radii[symbol] + size)
        quays = shapely.get_parts(shapely.line_merge(wet))
        if (shapely.length(quays) < 2 * size).all():
            basins += [quay.centroid.buffer(size, quad_segs=2) for quay in quays]
    return np.array(basins, dtype=object)


def dig_ways_out(
    ports: Ports, pairs: np.ndarray, sea: shapely.Geometry, reach: float
) -> np.ndarray:
    """Channels from the symbols that others shut in, as up a river, to the open water nearby."""
    tree = shapely.STRtree(ports.footprints)
    pieces = polygons_of(sea - shapely.union_all(ports.footprints))
    pieces = pieces[np.argsort(-shapely.area(pieces), kind="stable")]
    hair = 1e-6 * reach
    beside: list[set[int]] = [set() for _ in ports.footprints]
    for piece, footprint in tree.query(pieces, "dwithin", hair).T.tolist():
        beside[footprint].add(piece)
    channels = []
    for pair in np.unique(np.sort(pairs), axis=0).tolist():
        if beside[pair[0]] & beside[pair[1]]:
            continue
        # The end with the smaller water is the one that is shut in.
        free, shut = sorted(pair, key=lambda end: min(beside[end], default=len(pieces)))
        goal = min(beside[free], default=0)
        for end in (shut, free):
            if goal in beside[end] or np.isnan(ports.radii[end]):
                continue
            found = _way_out(ports, end, pieces[goal], tree, reach)
            if found is not None:
                channels.append(found)
                beside[end].add(goal)
    return polygons_of(np.array(channels, dtype=object))


def _way_out(
    ports: Ports, port: int, water: shapely.Geometry, footprints: shapely.STRtree, reach: float
) -> shapely.Geometry | None:
    """The shortest straight channel to the water that passes no other footprint."""
    centre, radius = ports.middles[port], ports.radii[port]
    reach = 2 * reach + 6 * radius  # symbols stand farther inland than their nodes
    far = centre + reach * _COMPASS
    rays = shapely.linestrings(np.stack([np.broadcast_to(centre, far.shape), far], axis=1))
    wet = shapely.intersection(rays, water_near(water, centre, reach))
    lines = shapely.shortest_line(wet[~shapely.is_empty(wet)], shapely.Point(centre))
    lines = lines[np.argsort(shapely.length(lines), kind="stable")]
    for share in (1, 0.2):
        for channel in _channels(lines, share * _half_widths(ports, np.array([port]))):
            if footprints.query(channel, "intersects").tolist() == [port]:
                return channel
    return None


def _half_widths(ports: Ports, port: np.ndarray) -> np.ndarray:
    radii = ports.radii[port]
    sizes = np.where(np.isfinite(radii), radii, np.sqrt(shapely.area(ports.footprints[port])) / 2)
    return np.clip(0.75 * ports.loads[port], 0.2 * sizes, 0.7 * sizes)


def _channels(lines: np.ndarray, half_widths: np.ndarray) -> np.ndarray:
    """Round lines from the shore to a port."""
    ends = shapely.get_coordinates(lines).reshape(-1, 2, 2)
    inland = ends[:, 1] - ends[:, 0]
    length = np.hypot(*inland.T)
    # A channel wider than it is long could cut through a cape and open a way for others.
    half_width = np.minimum(half_widths, length / 2)
    overshoot = inland * (half_width / (2 * length).clip(min=1e-300))[:, None]
    axes = shapely.linestrings(np.stack([ends[:, 0] - overshoot, ends[:, 1] + overshoot], axis=1))
    return shapely.buffer(axes, half_width, cap_style="flat")
