"""The largest jobs that geobundle takes on. docs/limits.md and docs/formats.md list them."""

from typing import NamedTuple, SupportsInt

from geobundle._base.errors import InputError

_KEEP_LARGEST = "Draw only the largest flows with top= (--top) or min_weight= (--min-weight)"
_AGGREGATE = "sum trips into fewer zones or clusters with geobundle.aggregate (geobundle aggregate)"


class TooMany(InputError):
    """A limit was passed."""


class Limit(NamedTuple):
    most: int
    things: str
    way_out: str

    def check(self, count: SupportsInt) -> None:
        if int(count) > self.most:
            raise self.refusal(f"{int(count):,}")

    def check_in(self, count: SupportsInt, name: str) -> None:
        """For a count that stops where it passes the limit."""
        if int(count) > self.most:
            raise self.refusal(f"more than that in {name}")

    def refusal(self, count: str) -> TooMany:
        return TooMany(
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
NETWORK_VERTICES = Limit(
    5_000_000, "vertices in the network", "Clip it to the map's surroundings, or simplify its lines"
)
ROUTES = Limit(100_000, "lines", "Keep fewer, or merge those with the same course and weigh them")
ROUTE_SAMPLES = Limit(
    20_000_000,
    "points along the lines at this tolerance",
    "Give a larger tolerance (--tolerance), or fewer lines",
)
RASTER_CELLS = Limit(
    4_000_000_000,
    "cost raster cells round the nodes",
    "Resample the raster, or give it overviews with gdaladdo",
)

# Of any file that is read.
_LEAVE_OUT = "Leave out the rows and columns that the map does not need"
LAYER_ROWS = Limit(5_000_000, "rows in a layer", "Keep only the part round the map")
COLUMNS = Limit(20_000, "columns", "Write a large matrix as a table with a row for each flow")
CELLS = Limit(200_000_000, "cells", _LEAVE_OUT)
SHEET_CELLS = Limit(20_000_000, "cells in a workbook", "Save the table as CSV")
EMPTY_CELLS = Limit(
    10_000_000,
    "empty cells",
    "Delete stray cells beyond the table, or copy it to a new file",
)
LINE_BYTES = Limit(
    16_000_000,
    "bytes in one line",
    "Check that the file is a table; long shapes belong in a GeoPackage",
)
TEXT_BYTES = Limit(2_000_000_000, "bytes of data", _LEAVE_OUT)
SWELLING = Limit(
    200, "bytes for each packed byte", "If you trust the file, unpack it or save it as plain CSV"
)
