"""What the headings of a matrix say: its places, and which columns hold flows."""

import re

import numpy as np

from geobundle._inputs.columns import name_words
from geobundle._inputs.tables.ids import loose_key
from geobundle._model.suppression import SIGNS

_STATISTICS = {"population", "net", "share", "percent", "rate", "rank"}
_ESTIMATE = r"estimates?|est\.?|number|count|value"
_ERROR = r"moe|margin of error|standard error|std\.? ?err(?:or|\.)?"
_NOT_A_VALUE = re.compile(
    rf".*\b(?:{_ERROR}|error|per ?cent(?:ages?)?|prozent|shares?|flags?|se|rse|cv|ci)\b.*|"
    r".*\b(?:lower|upper)(?: (?:bound|limit|conf|cl|\d).*)?|.*(?:%|±|\+/-).*",
    re.IGNORECASE,
)
_SUFFIX = re.compile(rf"(?:(.+?)[\W_]+)??(?:({_ESTIMATE})|{_ERROR})\)?", re.IGNORECASE)
_WITH_SIDE = (
    re.compile(r"(?P<side>to|from|nach|von)[ _:]+(?P<place>.+)", re.IGNORECASE),
    re.compile(r"(?P<place>.+), [\w ]+ of (?P<side>origin|destination)", re.IGNORECASE),
)
_FOOTNOTE = re.compile(rf"^\.+(?=[^\W\d])|(?<=\S)(?: ?(?:{SIGNS})| \d[/)])+$")
_DIGIT_AFTER_WORD = re.compile(r"(.*[a-z]{2}[.)]?)(\d)(?:,\d)*")


def is_statistic(text: str) -> bool:
    return bool(name_words(text) & _STATISTICS)


def is_measure(text: str) -> bool:
    """Whether a heading says what the cells are, such as "Number" or "Per cent"."""
    return is_no_value(text) or re.fullmatch(rf"(?:{_ESTIMATE})s?", text, re.IGNORECASE) is not None


def is_error(text: str) -> bool:
    return re.fullmatch(rf"\(?(?:{_ERROR})\)?", text, re.IGNORECASE) is not None


def is_no_value(text: str) -> bool:
    """Whether a heading speaks of errors, shares or flags, and not of counts as well."""
    is_both = re.search(rf"\b(?:{_ESTIMATE})s? and\b", text, re.IGNORECASE)
    return not is_both and _NOT_A_VALUE.fullmatch(text) is not None


def place_key(text: str) -> str:
    return loose_key(_FOOTNOTE.sub("", text))


def distinct_places(level: np.ndarray) -> set[str]:
    """The keys of the headings on one level, but for words such as Estimate."""
    return {place_key(t) for t in level if t and not ((m := _SUFFIX.fullmatch(t)) and not m[1])}


def spread(heads: np.ndarray, is_label: np.ndarray) -> np.ndarray:
    """A merged cell has its text in its first column only; this gives it to the others."""
    heads = heads.copy()
    starts = np.logical_or.accumulate(heads != "", axis=0)
    has_lower = np.logical_or.accumulate(heads[::-1] != "", axis=0)[::-1]
    for level, column in zip(*np.nonzero(~starts & has_lower), strict=True):
        if column and not is_label[column - 1]:
            heads[level, column] = heads[level, column - 1]
    return heads


def value_columns(heads: np.ndarray, level: int) -> tuple[np.ndarray, np.ndarray]:
    """Each column's place, and whether it holds the flows rather than their errors."""
    places, is_value = heads[level].copy(), np.ones(heads.shape[1], dtype=bool)
    suffixes = [_SUFFIX.fullmatch(text) for text in places]
    if any(found and not found[2] for found in suffixes):
        for column, found in enumerate(suffixes):
            if found:
                places[column], is_value[column] = found[1] or "", bool(found[2])
    for texts in np.delete(heads, level, axis=0):
        errors = np.array([is_no_value(text) for text in texts])
        # Above the places, or in a second name for each, such words mean something else.
        if set(places[errors]) <= set(places[~errors]):
            is_value &= ~errors
    return places, is_value


def without_side(labels: np.ndarray) -> tuple[np.ndarray, str]:
    """For labels such as "To Paris" or "Yukon, territory of origin": the places, and the side."""
    for pattern in _WITH_SIDE:
        found = [pattern.fullmatch(text) for text in labels]
        words = [match["side"].lower() for match in found if match]
        if len(set(words)) == 1 and len(words) >= max(2, len(labels) / 2):
            places = [m["place"] if m else text for m, text in zip(found, labels, strict=True)]
            return np.array(places, dtype=object), words[0]
    return labels, ""


def without_footnotes(labels: np.ndarray, across: np.ndarray, notes: frozenset[str]) -> np.ndarray:
    """``across`` are the other side's labels, and ``notes`` the digits that have a footnote."""
    others, plain = set(across), {}
    for text in labels:
        plain[text] = _FOOTNOTE.sub("", text)
        if (found := _DIGIT_AFTER_WORD.fullmatch(text)) and (
            found[1] in others or found[2] in notes
        ):
            plain[text] = found[1]
    if len(set(plain.values())) < len(plain):  # the marks are what tells the places apart
        return labels
    return np.array([plain[text] for text in labels], dtype=object)
