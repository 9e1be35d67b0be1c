"""The design's numbers, as constants of the page's script. assets/types.d.ts declares them."""

import json

from geobundle._outputs.design import marks, sizes

POINT = 4 / 3  # pixels
FINE_POINT = 2.0  # for dots and pale lines, which a screen would lose at their printed size

RULES = {
    "POINT": POINT,
    "FINE_POINT": FINE_POINT,
    **{name: getattr(marks, name)._asdict() for name in ("HEAD", "WAYMARK", "CHEVRONS", "TRACE")},
    **{name: getattr(marks, name) for name in ("KEY_STEP", "DARK_TEXT_FROM", "EVEN")},
    **{name: getattr(marks, name) for name in ("CASED", "WIDEST_CASING", "UNDER_HEAD")},
    **{name: getattr(sizes, name) for name in ("HEAD_LENGTH", "BARB", "MOST_OF_LANE", "SPARSE")},
    **{n: getattr(sizes, n) for n in ("CHEVRON_WIDTH", "BOLD_FROM", "FAINT_UNDER", "NET_TINT")},
}


def rules_script() -> str:
    return "".join(f"const {name} = {json.dumps(value)};\n" for name, value in RULES.items())
