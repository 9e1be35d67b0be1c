"""Totals and groups, such as World and EU27, which stand among a table's places but are none."""

import re
from collections.abc import Iterable

import numpy as np

from geobundle._inputs.place_names.spelling import words_of

_SIDE = r"(north|south|east|west)(ern)?|central|middle|sub saharan|latin"
_LAND = r"africa|americas?|asia|europe|oceania|caribbean|pacific|middle east"
_TOTAL = re.compile(
    r"(.* )?(sub)?totals?( .*)?|(the )?world|wld|all( (countries|states|origins|destinations|"
    r"partners|areas|airports|regions))?|(ins)?gesamt|totaal|totale|monde|mundo|welt|"
    r"((ext|extra|int|intra|non) )?(eu ?\d\d|ea ?\d\d|european union|euro area|eurozone)( .*)?|"
    r"eu|euu|efta|oecd( members| countries)?|asean|opec|g7|g20|"
    r"(high|low|(upper |lower )?middle) income( countries)?|"
    r"(more|less|least) developed (countries|regions)|"
    rf"(?!south africa$)((({_SIDE}) ?)*({_LAND})( and| the)* ?)+"
)
# Regions in the UN's M49, and the sums in the migration tables of the US tax service.
NUMBERS = {
    "countries": {0, 1, 2, 5, 9, 11, 13, 14, 15, 17, 18, 19, 21, 29, 30, 34, 35, 39, 53, 54, 57}
    | {61, 142, 143, 145, 150, 151, 154, 155, 202, 419, 900},
    "us-states": {0, 96, 97, 98},
}


def total_names(texts: Iterable[str]) -> np.ndarray:
    """Which of the texts name a total or a group. Ask it only of those that are no node."""
    return np.array([len(text) < 100 and _is_total(text) for text in texts], dtype=bool)


def _is_total(text: str) -> bool:
    return _TOTAL.fullmatch(" ".join(words_of(text))) is not None
