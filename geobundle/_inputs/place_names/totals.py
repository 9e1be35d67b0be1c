"""Totals and groups, such as World and EU27, which stand among a table's places but are none."""

import re
from collections.abc import Iterable

import numpy as np

from geobundle._inputs.place_names.spelling import words_of
from geobundle._inputs.publishers import comtrade, eurostat, irs

_SIDE = r"(north|south|east|west)(ern)?|central|middle|sub saharan|latin"
_LAND = r"africa|americas?|asia|europe|oceania|caribbean|pacific|middle east"
_TOTAL = re.compile(
    r"(.* )?(sub)?totals?( .*)?|(the |arab )?world|wld|all( (countries|states|origins|"
    r"destinations|partners|areas|airports|regions)( .*)?)?|(ins)?gesamt|totaal|totale|totalt|"
    r"ensemble|全国|総数|合計|合计|razem|ogolem|celkem|yhteensa|i alt|monde|mundo|welt|"
    r"((ext|extra|int|intra|non) )?(n?eu ?\d\d|ea ?\d\d|european union|euro area|eurozone)( .*)?|"
    r"eu|euu|efta|oecd( members| countries)?|asean|opec|g7|g20|"
    r"(high|low|(upper |lower |low (and )?)?middle) income( countries)?|"
    r"(.* )?(developed|developing|advanced|emerging) (countries|regions|states|economies)( .*)?|"
    r"australia (and )?new zealand|melanesia|polynesia|"
    rf"(?!south africa$)((({_SIDE})( and)? ?)*({_LAND})( and| the)* ?)+(excluding .*)?"
)
_WORLD_BANK = "ARB EAS ECS EMU HIC LCN LIC LMC LMY MEA MIC NAC OED SAS SSF UMC"
COUNTRY_GROUPS = {*_WORLD_BANK.split(), *eurostat.GROUPS, *comtrade.GROUPS}  # some are airports too
# Those of countries are the regions in the UN's M49.
NUMBERS = {
    "countries": {0, 1, 2, 5, 9, 11, 13, 14, 15, 17, 18, 19, 21, 29, 30, 34, 35, 39, 53, 54, 57}
    | {61, 142, 143, 145, 150, 151, 154, 155, 202, 419, *range(900, 958)},
    "us-states": {0, *irs.STATE_TOTALS},
}


def total_names(texts: Iterable[str]) -> np.ndarray:
    """Which of the texts name a total or a group. Ask it only of those that are no node."""
    return np.array([len(text) < 100 and _is_total(text) for text in texts], dtype=bool)


def _is_total(text: str) -> bool:
    return _TOTAL.fullmatch(" ".join(words_of(text))) is not None
