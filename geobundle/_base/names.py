"""Comparing and ordering names as people do."""

import re
import unicodedata
from collections.abc import Hashable, Sequence
from typing import Any


def name_key(label: Any) -> str:
    """A name without its case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", str(label)).casefold())


def matching_labels(labels: Sequence[Hashable], name: Hashable) -> list[Hashable]:
    """The labels that are ``name``, or failing that are so in another case or spacing."""
    key = name_key(name)
    exact = [label for label in labels if label == name]
    return exact or [label for label in labels if key and name_key(label) == key]


def natural_order(text: str) -> tuple[list[Any], str]:
    """A key for sorting that puts 9 before 10, and "week 9" before "Week 10"."""
    parts = re.split(r"([0-9]{1,18})", text.casefold())
    return [int(part) if index % 2 else part for index, part in enumerate(parts)], text
