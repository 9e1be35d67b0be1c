"""What stays the same in a name however an office writes it. Nothing here is a near match."""

import re
import unicodedata

_FOOTNOTE = re.compile(
    r"(?:\s*(?:[*†‡]+|[(⁽]?[⁰¹²³⁴-⁹]+[)⁾]?|\((?:\d\d?|[a-z])\)|\[(?:\w|note \d+)\]|\d/|"
    r"(?<=[a-z] )\d\)))+$"
)
SIDE_SUFFIX = re.compile(r", [\w ]+ of (?:origin|destination)$")  # "Yukon, territory of origin"
_CODE = r"[A-Z\d][A-Z\d_]*"
_CODE_AND_NAME = (
    re.compile(rf"(?P<code>{_CODE})(?: ?: ?| [-\u2013] |(?<=\d) )(?P<name>[^\W\d].*)"),
    re.compile(rf"(?P<name>.+) [(\[](?P<code>{_CODE})[)\]]"),
)
_LETTERS = str.maketrans({"ø": "o", "ł": "l", "đ": "d", "æ": "ae", "\u0131": "i"})
_FILLERS = {"the", "of", "and"}
# Words for the kind of an area, which a table may have or lack: "Cook County", "Aichi-ken".
_KINDS_OF_AREA = re.compile(
    r"\b(county|parish|borough|census area|municipio|municipality|state|provinc[eai]+|provinsi|"
    r"prefecture|region[e]?|department|departamento|district|governorate|canton|kanton|oblast|"
    r"krai|kray|republic|voivodeship|autonomous|ken|sheng|shi|lan|port|puerto|"
    r"comuni(dad|tat)|community|principado|foral|estado|departement|of|de|and)\b ?|"
    r"(?<=..)([都道府県省市]|自治区)$"
)
_SHORT_FOR = {
    "st": "saint",
    "ste": "sainte",
    "ft": "fort",
    "mt": "mount",
    "rep": "republic",
    "dem": "democratic",
    "fed": "federated",
    "sts": "states",
    "is": "islands",
    "isl": "islands",
    "isds": "islands",
    "terr": "territory",
}


def words_of(text: str, *, footnotes: bool = True) -> list[str]:
    """Without case, accents, punctuation, abbreviations and footnote marks."""
    text = SIDE_SUFFIX.sub("", _FOOTNOTE.sub("", text) if footnotes else text)
    text = unicodedata.normalize("NFKD", text.casefold().translate(_LETTERS))
    text = re.sub(r"[\xad\u0300-\u036f'\u2019`]|(?<=\b\w)\.(?=\w\b)", "", text)
    return [_SHORT_FOR.get(word, word) for word in re.findall(r"[^\W_]+", text)]


def code_and_name(text: str) -> tuple[str, str]:
    """The parts of "EL:Greece", "01 Kiel" or "France (FRA)", or two empty texts."""
    found = next(filter(None, (pattern.fullmatch(text) for pattern in _CODE_AND_NAME)), None)
    return (found["code"], found["name"]) if found else ("", "")


def plain_key(text: str, *, footnotes: bool = True) -> str:
    """For any layer, where the order of words may be all that tells two names apart."""
    return " ".join(word for word in words_of(text, footnotes=footnotes) if word != "the")


def name_keys(text: str) -> list[str]:
    """For regions, counties, cities and ports: the whole name, and then without its kind."""
    key = plain_key(text)
    keys = (key, _KINDS_OF_AREA.sub("", key))
    return [key.replace(" ", "") for key in dict.fromkeys(keys) if key]


def official_key(text: str) -> str:
    """For countries and states: "Korea, Rep. of" is "the Republic of Korea"."""
    return " ".join(sorted(word for word in words_of(text) if word not in _FILLERS))
