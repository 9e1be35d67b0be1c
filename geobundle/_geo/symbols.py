"""Discs for nodes that are points, or that stand for zones."""

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

_CORNERS = 32
_NEIGHBOURS = 12
_FITTED_FILL = 0.75  # of the distance between two nodes that their fitted radii may take
_GIVEN_FILL = 0.9
_SMALLEST_SHARE = 0.22  # of the busiest node's radius, for a node with hardly any traffic


def site_tree(sites: np.ndarray, period: float | None) -> KDTree:
    """For searches that see across the edge of a cylindrical map."""
    if period is None or np.ptp(sites[:, 0]) < period / 2:
        return KDTree(sites)
    wrapped = sites - sites.min(axis=0)
    wrapped[:, 0] %= period
    return KDTree(wrapped, boxsize=[period, 3 * wrapped[:, 1].max() + period])


def shared_sites(sites: np.ndarray, distance: float, period: float | None) -> np.ndarray:
    """For each site, the first of those that are as good as in the same place."""
    distinct, place = np.unique(sites, axis=0, return_inverse=True)
    tree = site_tree(distinct, period)
    apart, other = tree.query(tree.data, k=_NEIGHBOURS, distance_upper_bound=distance)
    row, column = np.nonzero(np.isfinite(apart))
    links = coo_array((np.ones(len(row)), (row, other[row, column])), shape=(len(distinct),) * 2)
    group = connected_components(links, directed=False)[1][place.ravel()]
    return np.unique(group, return_index=True)[1][group]


def wanted_radii(traffic: np.ndarray, largest: float) -> np.ndarray:
    """A symbol's area grows with the traffic through its node."""
    share = traffic / traffic.max() if traffic.any() else np.ones(len(traffic))
    return largest * np.sqrt(_SMALLEST_SHARE**2 + (1 - _SMALLEST_SHARE**2) * share)


def radii_with_room(
    sites: np.ndarray, wanted: np.ndarray, period: float | None, *, fitted: bool
) -> np.ndarray:
    """The wanted radii, less where neighbours must share the distance between them."""
    if len(sites) < 2:
        return wanted
    tree = site_tree(sites, period)
    apart, other = tree.query(tree.data, k=min(_NEIGHBOURS, len(sites) - 1) + 1)
    apart, other = apart[:, 1:], other[:, 1:]
    fill = _FITTED_FILL if fitted else _GIVEN_FILL
    claim = wanted**2  # a busy node needs the room more than its quiet neighbour
    share = claim[:, None] / (claim[:, None] + claim[other])
    radii = np.minimum(wanted, (fill * apart * share).min(axis=1))
    # This keeps two discs apart even if neither is among the other's nearest neighbours.
    if apart.shape[1] == _NEIGHBOURS:
        radii = np.minimum(radii, 0.45 * apart[:, -1])
    if not fitted:  # a given radius stands wherever it can
        radii = np.where(apart[:, 0] > 2.02 * wanted, wanted, radii)
    return radii


def discs(sites: np.ndarray, radii: np.ndarray) -> np.ndarray:
    angles = np.linspace(0, 2 * np.pi, _CORNERS, endpoint=False)
    rim = np.column_stack([np.cos(angles), np.sin(angles)])
    return shapely.polygons(sites[:, None] + radii[:, None, None] * rim)
