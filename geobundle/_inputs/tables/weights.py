"""The flows' weights."""

from collections.abc import Hashable

import numpy as np

from geobundle._base.errors import InputError
from geobundle._base.wording import shown
from geobundle._model.numbers import read_numbers
from geobundle._model.table import Table


def read_weights(flows: Table, label: Hashable) -> np.ndarray:
    """Floats, with NaN where a row has none."""
    weights = read_numbers(flows, label)
    check_weights(flows, label, weights)
    if np.isnan(weights).all():
        raise InputError(f"the weight column {shown(label)} of {flows.name} has no values")
    return weights


def check_weights(flows: Table, label: Hashable, weights: np.ndarray) -> None:
    for fault, rows in (("negative", weights < 0), ("infinite", np.isinf(weights))):
        if rows.any():
            row, more = int(np.argmax(rows)), int(rows.sum()) - 1
            raise InputError(
                f"weights cannot be {fault}, but column {shown(label)} is {weights[row]:g} on "
                f"{flows.where(row)}" + (f" and {fault} on {more:,} more" if more else "")
            )
