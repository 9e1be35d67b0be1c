"""The design's numbers, as constants of the page's script. assets/types.d.ts declares them."""

import json

from geobundle._outputs.design import marks, sizes, strokes, towns
from geobundle._outputs.design.labels import names

POINT = 4 / 3  # pixels
FINE_POINT = 2.0  # for dots and pale lines, which a screen would lose at their printed size

_NAMES = {
    marks: "HEAD WAYMARK CHEVRONS TRACE KEY_STEP DARK_TEXT_FROM EVEN CASED "
    "WIDEST_CASING UNDER_HEAD",
    sizes: "HEAD_LENGTH BARB MOST_OF_LANE SPARSE CHEVRON_WIDTH HEAD_CASING EDGE BOLD_FROM "
    "FAINT_UNDER ALWAYS_NAMED NET_TINT",
    strokes: "COAST BORDER STREET LEADER LEADER_CASING TRUE_DOT HALO",
    towns: "TOWN_DOT TOWN_SIZE",
    names: "COVER",
}


def rules_script() -> str:
    rules = {name: getattr(module, name) for module in _NAMES for name in _NAMES[module].split()}
    return "".join(
        f"const {name} = {json.dumps(value._asdict() if hasattr(value, '_asdict') else value)};\n"
        for name, value in (rules | {"POINT": POINT, "FINE_POINT": FINE_POINT}).items()
    )
