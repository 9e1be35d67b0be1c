"""Comparing and ordering names as people do."""

import re
import unicodedata
from typing import Any


def name_key(label: Any) -> str:
    """A name without its case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", str(label)).casefold())
