"""Every fixed phrase of a map and its number format, which ``wording=`` can replace."""

import difflib
import json
import math
import os
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from geobundle._base.errors import InputError
from geobundle._base.wording import listed, shown
from geobundle._model.flow_map import DRAWN_WEIGHT, FlowMap
from geobundle._outputs.design.page_phrases import PAGE_PHRASES
from geobundle._outputs.design.wording import printable

PHRASES = {
    # Numbers. An empty phrase for a power of ten leaves that power unused.
    "thousands_separator": ",",
    "decimal_mark": ".",
    "thousand": "",
    "million": "{number} million",
    "billion": "{number} billion",
    "trillion": "{number} trillion",
    "percent": "{number}%",
    "kilometres": "{number} km",
    "metres": "{number} m",
    "under": "under {number}",
    "range": "{low} to {high}",
    # What is counted
    "flows": "Flows",
    "weight": "Weight",
    "net": "{quantity}, net",
    "two_way": "{quantity}, both ways",
    "origin": "Origin",
    "destination": "Destination",
    # Keys
    "key_with_quantity": "{title}: {quantity}",
    "other": "other",
    "no_value": "no value",
    "widths": "Lanes and trunks",
    "widths_with_gaps": "Lanes, without their gaps",
    "areas": "Places: in + out",
    "areas_of_all_flows": "Places: in + out, of all flows",
    "areas_of_all_maps": "Places: in + out, all maps together",
    "net_key": "Net, as the inner disc",
    "gain": "gain",
    "loss": "loss",
    "internal_key": "Share that stays inside",
    "part_key": "Inner disc",
    "part": "this map alone",
    "direction_key": "Direction",
    "mostly_this_way": "mostly this way",
    "moved_key": "Moved symbol",
    "true_position": "true position",
    # On the map
    "enlarged": "Enlarged {number} times",
    "reduced": "All at 1/{number} size",
    "group": "{name} and {count} more",
    "beyond": "{count} beyond",
    "and_more": "{name} +{count}",
    # The source line
    "share_of_flows": "Drawn: {share} of the flows",
    "share_of_one": "The flow drawn carries {share} of the {volume}",
    "share_of_many": "The {count} flows drawn carry {share} of the {volume}",
    "share_of_series": "The flows drawn carry {share} of the {volume}",
    "volume": "volume between places",
    "net_volume": "net volume between places",
    "unseen_one": "Not shown: 1 flow between far places, {share} of the volume",
    "unseen_many": "Not shown: {count} flows between far places, {share} of the volume",
    "grouped": "{places} places are shown as {groups} groups, named after their busiest; "
    "{share} of the volume has no lane between them",
    "cost_shading": "The more shaded the ground, the more it costs to cross",
    "credit_land": "Land: {source}",
    "credit_borders": "Borders: {source}",
    "credit_towns": "Towns: {source}",
    "credit_airports": "Airports: {source}",
    **PAGE_PHRASES,
}
_POWERS = {"trillion": 1e12, "billion": 1e9, "million": 1e6, "thousand": 1e3}
_FIELD = re.compile(r"\{(\w+)\}")


class Wording(NamedTuple):
    """How one map says things."""

    phrases: Mapping[str, str] = PHRASES
    quantity: str = PHRASES["weight"]  # what the input's weights count, as symbols show it
    weight: str = PHRASES["weight"]  # what lanes' widths stand for: that, or its net or its sum

    def say(self, key: str, **fields: str | float) -> str:
        """The phrase with its fields filled in. Numbers are written by :meth:`number`."""
        texts = {n: v if isinstance(v, str) else self.number(v) for n, v in fields.items()}
        return _FIELD.sub(lambda field: texts[field[1]], self.phrases[key])

    def number(self, value: float) -> str:
        """An amount for a key or a label: "12,345", but "12.3 million"."""
        rounded = float(f"{value:.3g}")
        for key, power in _POWERS.items():
            if self.phrases[key] and power <= abs(rounded) < 1e15:
                return self.say(key, number=self.in_full(rounded / power))
        return self.in_full(value)

    def in_full(self, value: float) -> str:
        """Whole from 1,000 up, and with four digits below that."""
        whole = math.isfinite(value) and 1000 <= abs(value) < 1e15
        marks = {",": self.phrases["thousands_separator"], ".": self.phrases["decimal_mark"]}
        return (f"{value:,.0f}" if whole else f"{value:.4g}").translate(str.maketrans(marks))

    def percent(self, share: float) -> str:
        text = self.say("percent", number=max(round(100 * share), 1))
        return text if share >= 0.01 else self.say("under", number=text)

    def distance(self, metres: float) -> str:
        unit, number = ("kilometres", metres / 1000) if metres >= 1000 else ("metres", metres)
        return self.say(unit, number=number)

    def span(self, low: float, high: float) -> str:
        """A class of numbers."""
        ends = self.number(low), self.number(high)
        return ends[0] if ends[0] == ends[1] else self.say("range", low=ends[0], high=ends[1])

    def credit(self, text: str) -> str:
        """A credit such as "Land: Natural Earth", with its first word in this wording."""
        what, _, source = text.partition(": ")
        key = f"credit_{what.lower()}"
        return self.say(key, source=source) if key in self.phrases else text

    def column_title(self, flow_map: FlowMap, name: Any) -> str:
        if name is None:
            return ""
        if name == flow_map.weight_column:
            return self.weight
        return self.say(name) if name in ("origin", "destination") else tidied(str(name))


def wording_of(
    flow_map: FlowMap, quantity: str | None = None, phrases: Mapping[str, str] = PHRASES
) -> Wording:
    column = flow_map.report.weight or flow_map.weight_column
    if quantity is not None:
        quantity = " ".join(printable(quantity).split())
    elif flow_map.weights is None or column == DRAWN_WEIGHT:
        quantity = phrases["flows"]
    else:
        quantity = tidied(str(column)) if column else phrases["weight"]
    wording = Wording(phrases, quantity, quantity)
    folded = {"net": "net", "sum": "two_way"}.get(flow_map.report.direction)
    if folded and flow_map.weight_column == DRAWN_WEIGHT:
        return wording._replace(weight=wording.say(folded, quantity=quantity))
    return wording


def tidied(column: str) -> str:
    """A column's name as a heading: "Trade_Value__US__" becomes "Trade value (US)"."""
    if not re.fullmatch(r"[\w.]+", column):  # it was written for people
        return printable(column)
    # Programs replace the brackets and the space in "Value (US$)" by underscores or dots.
    text = re.sub(r"[_.]{2,}([^_.].*?)[_.]+$", r" (\1)", column)
    words = re.sub(r"_|(?<!\d)\.|\.(?!\d)|(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text).split()
    shouts = column.isupper() and any(len(word) > 4 and word.isalpha() for word in words)
    text = " ".join(w.lower() if w.isalpha() and (shouts or w.istitle()) else w for w in words)
    is_unit = len(text) <= 3 and not column.istitle()  # as "km" and "kWh" are
    return (text if is_unit else text[0].upper() + text[1:]) or column


def read_phrases(wording: Mapping[str, str] | str | os.PathLike[str] | None) -> dict[str, str]:
    """The table with the user's phrases in it, from a mapping or from a JSON or TOML file."""
    given = _from_file(Path(wording)) if isinstance(wording, str | os.PathLike) else wording
    if not isinstance(given, Mapping | None):
        raise InputError(f"wording must map keys to phrases, or be a file, not {shown(given)}")
    for key, phrase in (given or {}).items():
        if key not in PHRASES:
            like = difflib.get_close_matches(str(key), PHRASES, 1)
            hint = f"did you mean {like[0]!r}? " if like else ""
            raise InputError(f"wording has no key {key!r}; {hint}the keys are {', '.join(PHRASES)}")
        if not isinstance(phrase, str):
            raise InputError(f"wording: {key!r} must be text, not {shown(phrase)}")
        fields = ["number"] if key in _POWERS else _FIELD.findall(PHRASES[key])
        if unknown := [field for field in _FIELD.findall(phrase) if field not in fields]:
            raise InputError(
                f"wording: {key!r} cannot fill in {{{unknown[0]}}}; its fields are {listed(fields)}"
            )
        if phrase and "number" in fields and "{number}" not in phrase:
            raise InputError(f"wording: {key!r} needs {{number}}, to say where the number goes")
    phrases = PHRASES | {key: printable(phrase) for key, phrase in (given or {}).items()}
    if phrases["decimal_mark"] in ("", phrases["thousands_separator"]):
        raise InputError("wording: decimal_mark and thousands_separator must differ; give both")
    return phrases


def _from_file(path: Path) -> Any:
    try:
        text = path.expanduser().read_text(encoding="utf-8-sig")
        is_json = path.suffix.lower() == ".json" or text.lstrip().startswith("{")
        return json.loads(text) if is_json else tomllib.loads(text)
    except (OSError, ValueError, RecursionError) as error:
        raise InputError(f"wording: cannot read {path} as JSON or TOML: {error}") from error
