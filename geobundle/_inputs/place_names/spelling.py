"""What stays the same in a name however an office writes it. Nothing here is a near match."""

import re
import unicodedata

_FOOTNOTE = re.compile(r"(?:\s*(?:[*†‡¹²³]+|\(\d\)|\[\w\]|\d/))+$")
_LETTERS = str.maketrans({"ø": "o", "ł": "l", "đ": "d", "æ": "ae", "\u0131": "i"})
_FILLERS = {"the", "of", "and"}
_SHORT_FOR = {
    "st": "saint",
    "ste": "sainte",
    "rep": "republic",
    "dem": "democratic",
    "fed": "federated",
    "sts": "states",
    "is": "islands",
    "isl": "islands",
    "isds": "islands",
}


def words_of(text: str) -> list[str]:
    """Without case, accents, punctuation, abbreviations and footnote marks."""
    text = unicodedata.normalize("NFKD", _FOOTNOTE.sub("", text).casefold().translate(_LETTERS))
    text = re.sub(r"[\u0300-\u036f'\u2019`]|(?<=\b\w)\.(?=\w\b)", "", text)
    return [_SHORT_FOR.get(word, word) for word in re.findall(r"[^\W_]+", text)]


def plain_key(text: str) -> str:
    """For any layer, where the order of words may be all that tells two names apart."""
    return " ".join(word for word in words_of(text) if word != "the")


def official_key(text: str) -> str:
    """For countries and states: "Korea, Rep. of" is "the Republic of Korea"."""
    return " ".join(sorted(word for word in words_of(text) if word not in _FILLERS))
