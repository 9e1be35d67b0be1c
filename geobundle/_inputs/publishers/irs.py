"""The migration tables of the US tax service, from where people filed in year 1 to year 2."""

import re
from collections.abc import Hashable, Sequence

from geobundle._base.names import name_key

STATE_TOTALS = {96, 97, 98}
_NO_COUNTY = re.compile(r"(5[7-9]|9[6-8])\d{3}")  # abroad, flows too small to list, and totals


def is_origin(label: Hashable) -> bool:
    return name_key(label).startswith("y1")


def sums_of_counties(labels: Sequence[Hashable], ids: Sequence[str]) -> set[str]:
    """Those of the ids that stand for several counties or none. They overlap each other."""
    is_theirs = any(is_origin(label) and "county" in name_key(label) for label in labels)
    return set(filter(_NO_COUNTY.fullmatch, ids)) if is_theirs else set()
