"""What the headings of a matrix say: its places, and which way it runs."""

import re

import numpy as np

from geobundle._inputs.tables.ids import loose_key
from geobundle._model.suppression import SIGNS

_ESTIMATE = r"estimates?|est\.?|number|count|value"
_ERROR = r"moe|margin of error|standard error|std\.? ?err(?:or|\.)?"
_NOT_A_VALUE = re.compile(
    rf".*\b(?:{_ERROR}|error|lower|upper|percent|share|flags?|se|rse|cv|ci)\b.*|.*(?:%|±|\+/-).*",
    re.IGNORECASE,
)
_SUFFIX = re.compile(rf"(?:(.+?)[\W_]+)??(?:({_ESTIMATE})|{_ERROR})\)?", re.IGNORECASE)
_PREFIX = re.compile(r"(to|from)[ _:]+(.+)", re.IGNORECASE)
_FOOTNOTE = re.compile(rf"^\.+(?=[^\W\d])|(?<=\S)(?: ?(?:{SIGNS})| \d/)+$")
_DIGIT_AFTER_WORD = re.compile(r"(.*[a-z]{2}[.)]?)(\d)(?:,\d)*")

# How strongly a heading speaks of destinations (above 0) or origins. The first that fits counts.
_LEANINGS = (
    (-2, r"\b(origins?|orig|previous|prior|former|ago|birth|exporters?|exporting|sending)\b"),
    (-2, r"\b(last residence|departure|herkunft\w*|origine|origen)\b|^(from|von)\b|\bfrom$"),
    (2, r"\b(destinations?|dest|workplace|of work|importers?|importing|receiving|asylum)\b"),
    (2, r"\b(arrival|ziel\w*|destino)\b|^(to|nach|work)\b|\bto$"),
    (1, r"\b(current|present|new)\b.*\b(residence|address)\b"),
    (-1, r"\b(residence|home)\b"),
)


def distinct_places(level: np.ndarray) -> set[str]:
    """The keys of the headings on one level, but for words such as Estimate."""
    return {loose_key(t) for t in level if t and not ((m := _SUFFIX.fullmatch(t)) and not m[1])}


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
        errors = np.array([_NOT_A_VALUE.fullmatch(text) is not None for text in texts])
        # Above the places, or in a second name for each, such words mean something else.
        if set(places[errors]) <= set(places[~errors]):
            is_value &= ~errors
    return places, is_value


def without_prefix(labels: np.ndarray) -> tuple[np.ndarray, str]:
    """For labels such as "To Paris", "To Rome" and "Total": the places, and the word."""
    found = [_PREFIX.fullmatch(text) for text in labels]
    words = [match[1].lower() for match in found if match]
    if len(set(words)) != 1 or len(words) < max(2, len(labels) / 2):
        return labels, ""
    places = [match[2] if match else text for match, text in zip(found, labels, strict=True)]
    return np.array(places, dtype=object), words[0]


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


def destinations_in_rows(corner: list[str], above: list[str]) -> str | None:
    """The heading which shows that the rows are destinations, if one does.

    ``corner`` are the texts over the row labels, top down, and ``above`` those over the places.
    """
    *upper, of_rows = corner or [""]
    if len(halves := re.split(r"[\\/|]", of_rows)) == 2 and all(map(_leaning, halves)):
        return of_rows if _leaning(halves[0]) > _leaning(halves[1]) else None
    of_columns = next(filter(_leaning, above), "")
    if of_columns:
        of_rows = next(filter(_leaning, reversed(corner)), "")
    elif _leaning(of_rows):  # a pivot table has the columns' heading over that of the rows
        of_columns = next(filter(_leaning, upper), "")
    if _leaning(of_rows) <= _leaning(of_columns) or (
        _leaning(of_rows) <= 0 and _leaning(of_columns) > -2
    ):
        return None
    return of_rows if _leaning(of_rows) > 0 else of_columns


def _leaning(text: str) -> int:
    text = " ".join(re.findall(r"[^\W_]+", text.casefold()))
    found = [leaning for leaning, pattern in _LEANINGS if re.search(pattern, text)]
    return 0 if not found or {-2, 2} <= set(found) else found[0]
