"""The sizes, in points, of what does not grow with the map: heads, dots and labels."""

import numpy as np

# A thin flow needs a larger head than its width suggests.
HEAD_LENGTH = (3.0, 1.1)  # a constant, and a multiple of the lane's width
BARB = (1.0, 0.33)  # likewise, on each side
MOST_OF_LANE = 0.6  # of its length, that a head may take
CHEVRON_WIDTH = 2.6  # of the narrowest lane or trunk that can hold one
SPARSE = 200  # lanes: with no more than these, even a hairline has a head
BOLD_FROM, FAINT_UNDER = 10.0, 7.7  # sizes of labels
ALWAYS_NAMED = 10  # the busiest places in view
EDGE = (0.3, 1 / 12, 0.75)  # of a symbol: a constant, a multiple of its radius, and the most
HEAD_CASING = (0.25, 0.9)  # the line round a head: a multiple of the lane's width, and the most
NET_TINT = 0.22  # of the colour of gain or loss, in the rest of the symbol


def head_size(widths: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The length and each barb's reach, in points, where there is room."""
    return HEAD_LENGTH[0] + HEAD_LENGTH[1] * widths, BARB[0] + BARB[1] * widths


def least_radius(node_count: int) -> float:
    """In points: a node that would be smaller is drawn as a dot of this size."""
    return float(np.clip(14 / np.sqrt(node_count or 1), 0.4, 1.3))


def edge_widths(radii: np.ndarray) -> np.ndarray:
    """Of symbols with these radii: a small one would be all edge."""
    return np.minimum(EDGE[0] + EDGE[1] * radii, EDGE[2])


def label_sizes(traffic: np.ndarray) -> np.ndarray:
    """In points, for each node: three ranks, by its traffic beside the others'."""
    if len(traffic) <= 6:
        return np.full(len(traffic), BOLD_FROM + 1.5)
    rank, share = np.argsort(np.argsort(-traffic, kind="stable")), traffic / (traffic.max() or 1)
    foremost = (rank < min(12, len(traffic) / 3)) & (share >= 0.3)
    least = FAINT_UNDER if len(traffic) <= 80 else FAINT_UNDER - 0.7
    return np.select(
        [foremost, (rank < 25) | ((rank < 50) & (share >= 0.1))], [BOLD_FROM, 8.5], least
    )
