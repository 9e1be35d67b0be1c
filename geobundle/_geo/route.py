from typing import NamedTuple

import numpy as np

from geobundle._core.problem import Corridors, Costs, Problem, Solution
from geobundle._geo.parts import no_geometries


def nothing_routed(count: int) -> Solution:
    none = np.empty(0, dtype=int)
    corridors = Corridors(no_geometries(), np.empty(0), np.empty(0), np.zeros(1, dtype=int), none)
    return Solution(no_geometries(count), corridors, Costs(0.0, 0.0, 0.0), 0, {})
