"""Whether a heading speaks of origins or of destinations, in the languages of several offices."""

import re
import unicodedata
from collections.abc import Hashable

from geobundle._inputs.columns.words import RARER, SIDES, USUAL, name_words

# The first that fits counts. A residence is an origin beside a workplace, but a destination
# beside a place of birth.
_LEANINGS = (
    (-2, r"origins?|orig|origine|origen|origem|herkunft\w*|herkomst\w*|quell(?!en?\b)\w+"),
    (-2, r"previous|prior|former|ago|birth|citizenship|last residence|anterieure?"),
    (-2, r"citizen|nationality|anterior|precedente"),
    (-2, r"exporters?|exporting|sending|senders?|donors?|source (country|region|state)"),
    (-2, r"departure|depart|provenance|provenienza|procedencia|fraflyt\w+|utflytt\w+|移動前\w*"),
    (-2, r"^(from|von|van|fra|fran)|from$"),
    (2, r"destinations?|dest|destino|destinazione|ziel\w*|bestemming\w*"),
    (2, r"workplace|of work|arbeits(ort|gemeinde|kreis)\w*|werk(gemeente|regio)\w*|従業地\w*"),
    (2, r"de (travail|trabajo|trabalho)|di lavoro"),
    (2, r"importers?|importing|receiving|receivers?|recipients?|asylum|host"),
    (2, r"arrival|arrivee|tilflyt\w+|inflytt\w+|移動後\w*"),
    (2, r"^(to|nach|naar|till?|work)|to$"),
    (1, r"(current|present|new|next)\b.*\b(residence|address)|residence actuelle"),
    (-1, r"residence|residencia|residenza|home|wohn(ort|gemeinde|kreis)\w*|常住地\w*"),
    (-1, r"woon(gemeente|regio)\w*|^geo$"),  # SDMX calls the place that reports "geo"
)
_PATTERNS = [(side, re.compile(rf"\b(?:{words})\b")) for side, words in _LEANINGS]


def names_both_sides(label: Hashable) -> bool:
    """As "From/To" does, and not "Year of departure from home to the destination"."""
    words = name_words(label)
    return len(words) <= 3 and all(words & (USUAL[side] | RARER[side]) for side in SIDES)


def side_of(text: str) -> int:
    """As `leaning`, for a text that is known to name a side: then "Source" is no credit."""
    origin, destination = (bool(name_words(text) & (USUAL[s] | RARER[s])) for s in SIDES)
    return leaning(text) or 2 * (destination - origin)


def leaning(text: str) -> int:
    """From -2, plainly origins, to 2, plainly destinations. 0 if it speaks of neither or both."""
    letters = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text.casefold()))
    words = " ".join(re.findall(r"[^\W_]+", letters))
    found = [side for side, pattern in _PATTERNS if pattern.search(words)]
    return 0 if not found or {-2, 2} <= set(found) else found[0]
