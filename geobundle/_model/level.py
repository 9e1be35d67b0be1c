"""A flow map of grouped places, which stands for a crowded one from afar."""

from typing import NamedTuple

import numpy as np

from geobundle._model.flow_map import FlowMap


class Level(NamedTuple):
    flow_map: FlowMap  # its nodes are the groups
    busiest: np.ndarray  # for each group, the row of its busiest place in the full map's nodes
    group_of: np.ndarray  # for each of those nodes; -1 if it has no lane
    reach: float  # the size of group that its scale is meant for, in units of the working CRS
