"""On which side of its symbol each name is clear of the lanes.

QGIS takes a lane for a hairline and counts a label on one as no worse than a label on twenty.
"""

from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree

from geobundle._outputs.design.sheet import Sheet

# QGIS's names for them, in the order that cartographers prefer.
_SIDES = {"R": (1, 0), "L": (-1, 0), "T": (0, 1), "B": (0, -1)}
_SIDES |= {"TR": (1, 1), "BR": (1, -1), "TL": (-1, 1), "BL": (-1, -1)}
GAP = 2.0  # points between a symbol and its name
_LEADERS = (0.0, 9.0, 18.0)  # points
_LETTER = np.array([0.66, 1.3])  # a letter's box, in a wide system font of size 1
_STEP = 2.0  # points between the spots that stand for a lane
# In square points of covered lane:
_LEADER_COST, _SIDE_COST = 2.0, 0.5  # for each point of leader, and each step down the order
_HIDING_COST = 5.0  # for each square point of a symbol or another name, or beyond the frame


class Side(NamedTuple):
    names: str  # the best, then some for QGIS to fall back on
    leader: float  # points


def clear_sides(
    sheet: Sheet, texts: dict[int, str], sizes: np.ndarray, scale: float
) -> dict[int, Side]:
    """For the nodes in ``texts``, in its order. ``scale`` is points per unit of the plane."""
    spots, ink = _ink(sheet, scale)
    tree, places = KDTree(spots), sheet.places
    centres, radii = places.centres * scale, places.radii[:, None] * scale
    taken = np.hstack([centres - 0.85 * radii, centres + 0.85 * radii])[np.isfinite(radii[:, 0])]
    frame = (sheet.corners * scale).reshape(1, 4)
    ways = np.array([*_SIDES.values()] * len(_LEADERS), dtype=float)
    leaders, order = np.repeat(_LEADERS, len(_SIDES)), np.arange(len(ways)) % len(_SIDES)
    sides = {}
    for node, text in texts.items():
        half = _LETTER * (len(text), 1) * sizes[node] / 2
        reach = (radii[node] + GAP + leaders) / np.hypot(*ways.T)
        middles = centres[node] + ways * (reach[:, None] + half)
        boxes = np.hstack([middles - half, middles + half])
        near = tree.query_ball_point(centres[node], reach.max() + 2 * half[0] + _STEP, p=np.inf)
        covered = (np.abs(spots[near] - middles[:, None]) < half + _STEP / 2).all(axis=2)
        hidden = _overlaps(boxes, taken)
        if not sheet.far[node]:
            hidden += 4 * half.prod() - _overlaps(boxes, frame)
        costs = covered @ ink[near] + _HIDING_COST * hidden
        ranked = np.argsort(costs + _LEADER_COST * leaders + _SIDE_COST * order)
        leader = leaders[ranked[0]]
        names = [list(_SIDES)[one] for one in order[ranked[leaders[ranked] == leader]][:4]]
        sides[node] = Side(",".join(names), float(leader))
        taken = np.vstack([taken, boxes[ranked[0]]])
    return sides


def _ink(sheet: Sheet, scale: float) -> tuple[np.ndarray, np.ndarray]:
    """Spots along the lanes, and the area that each stands for, in points."""
    lines, widths = sheet.lanes.lines, sheet.lanes.widths * scale
    xy, lane = shapely.get_coordinates(shapely.segmentize(lines, _STEP / scale), return_index=True)
    xy *= scale
    lengths = np.hypot(*np.diff(xy, axis=0).T).clip(max=_STEP)
    return xy[1:], lengths * widths[lane[1:]]


def _overlaps(boxes: np.ndarray, others: np.ndarray) -> np.ndarray:
    low = np.maximum(boxes[:, None, :2], others[:, :2])
    high = np.minimum(boxes[:, None, 2:], others[:, 2:])
    return (high - low).clip(min=0).prod(axis=2).sum(axis=1)
