"""UN Comtrade's own codes for countries, and for areas that it does not name."""

import numpy as np
import pandas as pd

from geobundle._base.wording import shown
from geobundle._inputs.evidence import Doubt, flag
from geobundle._inputs.publishers.trade import reporters
from geobundle._model.table import Table

NUMBERS = {"251": "FRA", "381": "ITA", "579": "NOR", "699": "IND", "757": "CHE", "842": "USA"}
GROUPS = {"W00"}
_TAIWAN = {"490": "158", "S19": "TWN", "Other Asia, nes": "Taiwan"}
_OTHER_EUROPE = {"492": "Europe EU, nes"}  # ISO's 492 is Monaco


def own_codes(flows: Table, end_ids: np.ndarray) -> dict[str, str]:
    """Aliases for those of the ids that the caller has not settled."""
    ids = set(pd.unique(end_ids.ravel())) - set(flows.aliases)
    is_theirs = bool(reporters(flows) or ids & {*NUMBERS, *_TAIWAN})
    found = {code: meant for code, meant in (_TAIWAN | _OTHER_EUROPE).items() if code in ids}
    found = found if is_theirs else {}
    flows.notes += [
        Doubt(
            f"{shown(code)} is UN Comtrade's 'Other Asia, nes', which is Taiwan's trade, and was "
            f"drawn there; confirm that with {flag('alias', f'{code}={found[code]}')}"
        )
        for code in found
        if code in _TAIWAN
    ]
    return found
