"""Which built-in places a table names, told from all of its ids together."""

import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import geopandas
import numpy as np
import pandas as pd

from geobundle._base.errors import InputError
from geobundle._base.wording import counted, listed
from geobundle._earth.places import gazetteer, place_nodes
from geobundle._inputs.evidence import Doubt
from geobundle._inputs.place_names.aliases import NOT_ISO
from geobundle._inputs.place_names.schemes import FOUND_UNASKED, Fit, fit

_MOST_IDS = 40_000  # twice the airports
_SAMPLED_IDS = 300
_UNLIKELY = 0.01
_MANY_IDS = 10
_OFTEN_COUNTRIES = 0.3  # of airports' codes, one in fifty is also a country's
_KIND_WORDS = {
    "countries": "countr|iso|m49|citizen|(?<!desti)nation|asylum",
    "us-states": "state|fips",
    "airports": "airport|iata|icao",
}
_HEADINGS = {kind: re.compile(words) for kind, words in _KIND_WORDS.items()} | {
    "countries": re.compile(f"{_KIND_WORDS['countries']}|reporter|partner|export|import")
}
_OTHER_HEADINGS = {
    "countries": re.compile(r"station|canton|kanton|provinc|county|city"),
    "us-states": re.compile(r"station|canton|kanton|provinc|county|city"),
    "airports": re.compile(r"station|stop|countr|(?<!desti)nation|citizen|asylum|team"),
}


class Found(NamedTuple):
    kind: str
    nodes: geopandas.GeoDataFrame  # the places that the table uses
    ends: np.ndarray  # for each flow, two rows among the nodes, or -1
    totals: np.ndarray  # for each flow, whether an end is a total or a group
    notes: list[str]
    unknown: list[str]  # the largest volume first, without the totals


def find_places(
    end_ids: np.ndarray,
    weights: np.ndarray | None,
    name: str,
    kind: str | None = None,
    headings: Sequence[Any] = (),
) -> Found | None:
    """None if no kind of place fits. ``headings`` are those of the ends, which may settle a tie."""
    codes, ids = pd.factorize(np.where(end_ids == "", np.array(None), end_ids).ravel())
    codes = codes.reshape(-1, 2)
    if kind is None:
        chosen = _infer(ids, name, " ".join(map(str, headings)).casefold())
    elif (chosen := fit(kind, ids)) is None:
        raise InputError(f"none of the ids in {name} is among the {kind}: it has {listed(ids)}")
    if chosen is None:
        return None

    used = np.unique(chosen.rows[chosen.rows >= 0])
    rows = np.where(chosen.rows >= 0, np.searchsorted(used, chosen.rows), -1)
    sizes = np.ones(len(codes)) if weights is None else np.abs(np.nan_to_num(weights))
    volumes = np.bincount(codes.ravel() + 1, np.repeat(sizes, 2), len(ids) + 1)[1:]
    by_volume = np.argsort(-volumes, kind="stable")
    totals = ids[by_volume[chosen.is_total[by_volume]]]
    unknown = ids[by_volume[((rows < 0) & ~chosen.is_total)[by_volume]]]
    notes = [f"the ids in {name} were read as {chosen.words}: {counted(len(used), 'place')}"]
    notes += _doubts(
        chosen, ids, name, is_asked=kind is not None or _expects(headings, chosen.kind)
    )
    if chosen.is_named and (twice := several_names(ids, chosen.rows)):
        notes.append(f"these names were read as one place: {listed(twice)}")
    if len(totals):
        notes.append(f"totals and groups are not places, and are not drawn: {listed(totals)}")
    return Found(
        chosen.kind,
        place_nodes(chosen.kind, used),
        np.append(rows, -1)[codes],
        np.append(chosen.is_total, False)[codes].any(axis=1),
        notes,
        unknown.tolist(),
    )


def _doubts(chosen: Fit, ids: np.ndarray, name: str, *, is_asked: bool) -> Iterator[Doubt]:
    """Codes of one scheme often pass for those of another, and then mean other places."""
    first, unknown = chosen.schemes[0].column, ids[(chosen.rows < 0) & ~chosen.is_total]
    table = gazetteer(chosen.kind)
    if chosen.is_numbered and chosen.chance >= _UNLIKELY and not is_asked:
        yield Doubt(
            f"the ids in {name} may be the numbers of other zones, and not {chosen.words}; "
            f"confirm them with --nodes {chosen.kind}, or give nodes of your own"
        )
    elif (
        first == "iso_a2"
        and len(unknown)
        and np.isin(ids, table["fips_10_4"]).mean() > chosen.share
    ):
        yield Doubt(
            f"{listed(unknown)} in {name} are FIPS 10-4 codes, in which CH is China, but the ids "
            "were read as ISO codes, in which it is Switzerland. For FIPS, give --nodes countries "
            "--node-id fips_10_4"
        )
    elif chosen.kind == "countries" and (doubt := _other_scheme(chosen, ids, name)):
        yield Doubt(doubt)
    if "Guiana" in ids and "GUF" not in table["id"].to_numpy()[chosen.rows[chosen.rows >= 0]]:
        yield Doubt(
            f"'Guiana' in {name} was drawn at Guyana, as it is in Portuguese; say which is meant "
            "with --alias Guiana=Guyana or --alias 'Guiana=French Guiana'"
        )


def _other_scheme(countries: Fit, ids: np.ndarray, name: str) -> str | None:
    unknown = ids[(countries.rows < 0) & ~countries.is_total]
    lettered = [text for text in unknown if re.fullmatch("[A-WYZ][A-Z]{2}", text)]
    are_many = len(lettered) > max(1, len(ids) / 10)
    if countries.schemes[0].column != "id" or not (are_many or {*lettered} & {*NOT_ISO.split()}):
        return None
    return (
        f"{listed(lettered)} in {name} are no ISO codes. If the ids are those of FIFA, the IOC or "
        "UNHCR, others may mean another country too, as AUS is Austria to UNHCR. Go by a column of "
        "names, or give each its ISO code, as in --alias GER=DEU"
    )


def _expects(headings: Sequence[Any], kind: str) -> bool:
    return _HEADINGS[kind].search(" ".join(map(str, headings)).casefold()) is not None


def kinds_of_sides(end_ids: np.ndarray, headings: Sequence[Any]) -> list[str]:
    """The kind of place at each end, if their headings or their names show two kinds."""
    kinds = []
    for ids, heading in zip(end_ids.T, headings, strict=True):
        texts = [text for text in pd.unique(ids)[:_SAMPLED_IDS] if text]
        fits = [found for kind in FOUND_UNASKED if texts and (found := fit(kind, texts))]
        share = max((found.share for found in fits), default=0)
        best = [found for found in fits if found.is_good and found.share == share]
        said = [
            found.kind for found in best if re.search(_KIND_WORDS[found.kind], str(heading), re.I)
        ]
        kinds += said[-1:] or [found.kind for found in best if found.is_named and len(best) == 1]
    return kinds if len(set(kinds)) == 2 else []


def country_ids(texts: Sequence[str] | np.ndarray) -> list[str]:
    """The id of the country that each text stands for, or ""."""
    found = fit("countries", list(texts)) if len(texts) else None
    rows = np.full(len(texts), -1) if found is None else found.rows
    return np.append(gazetteer("countries")["id"].to_numpy(object), "")[rows].tolist()


def countries_named(names: Sequence[str]) -> list[str]:
    """The id of each country, or "". All are "" unless the texts are names of countries."""
    found = fit("countries", names)
    if found is None or not (found.is_named and found.is_good):
        return [""] * len(names)
    return country_ids(names)


def several_names(ids: np.ndarray, rows: np.ndarray) -> list[str]:
    """Those of the first place that has more than one."""
    shared = np.flatnonzero(np.bincount(rows[rows >= 0]) > 1)
    return ids[rows == shared[0]].tolist() if len(shared) else []


def is_convincing(found: Fit, ids: Sequence[str], *, is_expected: bool) -> bool:
    """Small numbers and short codes fit by chance, so they need a sign beyond their fit."""
    if not found.is_good or not found.is_numbered:
        return found.is_good and (is_expected or found.chance < _UNLIKELY)
    is_padded = any(text.startswith(("0", "'0")) for text in ids) and len(set(map(len, ids))) == 1
    has_sign = is_expected or (is_padded and found.share == 1)
    return found.chance < _UNLIKELY or (has_sign and not _is_serial(ids))


def _infer(ids: np.ndarray, name: str, headings: str) -> Fit | None:
    if not 0 < len(ids) <= _MOST_IDS:
        return None
    texts = ids.tolist()
    fits = [found for kind in FOUND_UNASKED if (found := fit(kind, texts)) and found.is_good]
    expected = {kind for kind, words in _HEADINGS.items() if words.search(headings)}
    likely = [f for f in fits if is_convincing(f, texts, is_expected=f.kind in expected)]
    likely = [f for f in likely if f.kind in expected or not _is_doubted(f, headings)]
    as_countries = fit("countries", texts)
    if as_countries and as_countries.share > _OFTEN_COUNTRIES and "airports" not in expected:
        are_many = len(ids) >= _MANY_IDS
        likely = [
            f
            for f in likely
            if f.kind != "airports" or f.share == as_countries.share or not are_many
        ]
        if not likely and (doubt := _other_scheme(as_countries, ids, name)):
            others = " or ".join(
                f"--nodes {kind}" for kind in {"countries": 0} | {f.kind: 0 for f in fits}
            )
            raise InputError(f"{doubt}. To draw those that are known, give {others}")
    if not likely:
        possible = [f for f in fits if f.share == 1 or not f.is_numbered]
        if possible and not _is_serial(texts):
            what = "numbers of other zones" if possible[0].is_numbered else "ids of other places"
            raise _question(possible, texts, name, f", or the {what}")
        return None
    best = max(found.share for found in likely)
    margin = 0 if best == 1 else 1.5 / len(ids)  # one id may be a slip
    rivals = [found for found in likely if found.share >= best - margin]
    if len(settled := [found for found in rivals if found.kind in expected]) == 1:
        return settled[0]
    if len(rivals) > 1:
        raise _question(rivals, texts, name, "")
    return rivals[0]


def _is_doubted(found: Fit, headings: str) -> bool:
    is_plain = found.is_named and found.share == 1
    return not is_plain and _OTHER_HEADINGS[found.kind].search(headings) is not None


def _is_serial(ids: Sequence[str]) -> bool:
    numbers = {int(text) for text in ids if text.isdecimal() and len(text) < 9}
    return bool(numbers) and min(numbers) <= 1 and max(numbers) - min(numbers) < len(numbers)


def _question(fits: list[Fit], ids: list[str], name: str, otherwise: str) -> InputError:
    def reading(found: Fit) -> str:
        first = int(np.argmax(found.rows >= 0))
        place = gazetteer(found.kind)["name"].iloc[found.rows[first]]
        return f"{found.words} ({ids[first]} is {place})"

    ways = " or ".join(f"nodes={f.kind!r} (--nodes {f.kind})" for f in fits)
    return InputError(
        f"the ids in {name} could be {' or '.join(map(reading, fits))}{otherwise}. "
        f"Say which with {ways}, or give nodes of your own"
    )
