"""The largest jobs that geobundle takes on. docs/limits.md lists them."""

from typing import NamedTuple, SupportsInt

from geobundle._base.errors import InputError

_KEEP_LARGEST = "Draw only the largest flows with top= (--top) or min_weight= (--min-weight)"
_AGGREGATE = "sum trips into fewer zones or clusters with geobundle.aggregate (geobundle aggregate)"


class Limit(NamedTuple):
    most: int
    things: str
    way_out: str

    def check(self, count: SupportsInt) -> None:
        if int(count) > self.most:
            raise self.refusal(f"{int(count):,}")

    def refusal(self, count: str) -> InputError:
        return InputError(
            f"too many {self.things}: there are {count}, and the limit is {self.most:,}. "
            f"{self.way_out}"
        )


FLOWS = Limit(500_000, "flows", f"{_KEEP_LARGEST}, or {_AGGREGATE}")
ROWS = Limit(
    10_000_000, "rows of flows", f"Leave out the smallest before calling geobundle, or {_AGGREGATE}"
)
NODES = Limit(
    100_000,
    "nodes on the map",
    f"{_KEEP_LARGEST}, leave out polygons that no flow uses, or {_AGGREGATE}",
)
OUTLINE_VERTICES = Limit(
    2_000_000,
    "vertices in the nodes' outlines",
    "Simplify them, or draw symbols with footprint='point' (--footprint point)",
)
BARRIER_VERTICES = Limit(
    5_000_000, "barrier vertices", "Clip the barriers to the map's surroundings, or simplify them"
)
RASTER_CELLS = Limit(
    4_000_000_000,
    "cost raster cells round the nodes",
    "Resample the raster, or give it overviews with gdaladdo",
)
