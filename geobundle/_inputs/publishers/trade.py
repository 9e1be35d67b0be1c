"""Tables of trade, in which a reporter's row runs to its partner or from it."""

import re
from collections.abc import Hashable

import numpy as np
import pandas as pd

from geobundle._inputs.columns import name_words, twins
from geobundle._inputs.tables.ids import id_texts
from geobundle._model.table import Table

_MARKS = ({"reporter", "reporting"}, {"partner"})
_WAY = re.compile(r"(?:re-?|domestic |foreign |gross )?(?:(im)|ex)ports?\b.*|(m)|x", re.IGNORECASE)
_NAMES = {"flow", "flows", "element", "direction"}


def reporters(flows: Table) -> list[tuple[Hashable, Hashable]]:
    """Each column of reporters, with that of their partners."""
    return twins(flows, [_MARKS])


def import_rows(flows: Table) -> tuple[Hashable, np.ndarray] | None:
    """The column that says of each row whether it is an import or an export, and the imports."""
    for label in flows.labels:
        if name_words(label) & _NAMES:
            codes, texts = pd.factorize(id_texts(flows.column(label)))
            ways = [way for text in texts if (way := _WAY.fullmatch(text))]
            if len(ways) == len(texts):
                return label, np.array([way.lastindex is not None for way in ways])[codes]
    return None
