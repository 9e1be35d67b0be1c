"""Wording shared by notes, warnings and errors."""

from collections.abc import Iterable
from itertools import islice
from typing import Any

import numpy as np

_EXAMPLES = 3


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def examples(items: Iterable[str]) -> str:
    """The first few of the items."""
    shown = list(islice(items, _EXAMPLES + 1))
    return ", ".join(shown[:_EXAMPLES] + ["..."] * (len(shown) > _EXAMPLES))


def shown(value: Any) -> str:
    text = repr(value.item() if isinstance(value, np.generic) else value)
    return text if len(text) <= 60 else f"{text[:56]}...{text[-1]}"


def listed(values: Iterable[Any], most: int = 5) -> str:
    values = list(values)
    rest = f" and {len(values) - most:,} more" if len(values) > most else ""
    return ", ".join(map(shown, islice(values, most))) + rest or "none"
