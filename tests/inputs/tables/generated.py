"""Tables made from a seed, whose flows are known: awkward ids, chance sums and office trimmings."""

import csv
import io
import random
from typing import NamedTuple

AWKWARD = (
    "Total|All|Sum|World|Other|NA|None|x|a|b|id|from|to|Source|Notes|Legend|Origin|Count|Jan|Q1|"
    "2020|1999|01|007|1e5|-1|Net|Population|Estimate|Note: 1|Rank 2|St. Ives (a)|Y|lat|AT|No"
)
OWN_IDS = {
    "awkward": AWKWARD.split("|"),
    "plain": ["Alder", "Birch", "Cedar", "Elm", "Fir", "Hazel", "Larch", "Oak", "Pine", "Yew"],
    "numbered": [str(number) for number in range(1, 11)],
    "coded": [f"{number:05}" for number in range(1001, 1021, 2)],
}
# The id that a table has, and that of the built-in place.
BUILT_IN = {
    "names": {"Spain": "ESP", "Viet Nam": "VNM", "Korea, Rep.": "KOR", "Chad": "TCD", "Peru": "PER"}
    | {"Georgia": "GEO", "South Africa": "ZAF", "Türkiye": "TUR", "Niger": "NER", "Oman": "OMN"},
    "alpha-2": {"AT": "AUT", "NA": "NAM", "TO": "TON", "NO": "NOR", "SE": "SWE", "FR": "FRA"}
    | {"ID": "IDN", "CV": "CPV", "IT": "ITA"},
    "states": {"Ohio": "OH", "Georgia": "GA", "Utah": "UT", "New York": "NY", "Iowa": "IA"}
    | {"Washington": "WA", "Texas": "TX", "Maine": "ME"},
}
ENDS = [
    ("origin", "destination"),
    ("From", "To"),
    ("source", "target"),
    ("Exporter", "Importer"),
    ("Wohnort", "Arbeitsort"),
    ("Previous residence", "Current residence"),
]
CORNERS = {"": False, "Origin": False, "From/To": False, "Source/Destination": False}
CORNERS |= {"Destination": True, "To \\ From": True}  # whether the rows are destinations
TITLES = ["Table 3", "Moves between areas, 2021", "Persons"]
FEET = ["Source: made up", "Note: figures may not add up to the totals.", "* Provisional"]


class Generated(NamedTuple):
    text: str
    nodes: str | None  # as a file
    weight: str | None
    flows: list[str]  # as "A>B 5", sorted


def generate(seed):
    rng = random.Random(seed)
    family = rng.choice([*OWN_IDS, "awkward", *BUILT_IN])
    pool = list(OWN_IDS.get(family) or BUILT_IN[family])
    ids = rng.sample(pool, rng.randint(3, 8))
    if family in OWN_IDS and rng.random() < 0.5:
        ids = sorted(ids, key=pool.index)
    cut = rng.randint(1, len(ids) - 2)
    origins, destinations = (ids, ids) if rng.random() < 0.6 else (ids[:cut], ids[cut:])
    cells = _weights(rng, origins, destinations)

    separator = rng.choice(",,;\t")
    thousands = rng.choice(["", "", " ", "," if separator == "," else "'"])
    layout = rng.choice([_as_list, _as_list, _as_matrix, _as_matrix, _as_periods])
    total = None if "Total" in ids or rng.random() < 0.5 else "Total"
    rows, weight, cells = layout(rng, origins, destinations, cells, total)
    rows = [
        [f"{cell:,}".replace(",", thousands) if isinstance(cell, int) else cell for cell in row]
        for row in rows
    ]
    above = [[title] for title in TITLES[: rng.choice([0, 0, 1, 3])]]
    below = [[foot] for foot in rng.sample(FEET, rng.choice([0, 0, 1, 2]))]
    text = _written([*above, *rows, *below], separator)

    meant = BUILT_IN.get(family) or {text: text for text in ids}
    flows = sorted(f"{meant[start]}>{meant[end]} {value}" for start, end, value in cells)
    places = [["id", "lon", "lat"], *([text, i, i % 3] for i, text in enumerate(ids, start=1))]
    return Generated(text, _written(places, ",") if family in OWN_IDS else None, weight, flows)


def _weights(rng, origins, destinations):
    """Small ones add up by chance, and now and then a flow is made the sum of its neighbours."""
    most, density = rng.choice([4, 30, 5000, 900_000]), rng.choice([0.6, 1])
    pairs = [(start, end) for start in origins for end in destinations if start != end]
    cells = {
        p: rng.randint(1, most) for i, p in enumerate(pairs) if i < 2 or rng.random() < density
    }
    start, end = rng.choice(list(cells))
    others = [value for pair, value in cells.items() if pair[0] == start and pair[1] != end]
    if others and rng.random() < 0.4:
        cells[start, end] = sum(others)
    return [(*pair, value) for pair, value in cells.items()]


def _as_list(rng, origins, destinations, cells, total):
    weight = rng.choice(["n", "count", "Persons", "Total"])
    rows = [list(cell) for cell in cells]
    if rng.random() < 0.3:
        rng.shuffle(rows)
    if total and rng.random() < 0.5:
        rows += [[o, total, sum(v for s, _, v in cells if s == o)] for o in origins]
    elif total:
        rows.append([total, "", sum(value for *_, value in cells)])
    rows.insert(0, [*rng.choice(ENDS), weight])
    if rng.random() < 0.3:
        rows = [[*row, "2021" if at else "year"] for at, row in enumerate(rows)]
    order = list(range(len(rows[0])))
    if rng.random() < 0.4:
        rng.shuffle(order)
    return [[row[at] for at in order] for row in rows], weight, cells


def _as_periods(rng, origins, destinations, cells, total):
    later = [(start, end, value + rng.randint(0, 3)) for start, end, value in cells]
    periods = rng.choice([["2019", "2020"], ["2020Q1", "2020Q2"], ["Jan 2020", "Feb 2020"]])
    rows = [[*ENDS[0], *periods], *([*a, b[2]] for a, b in zip(cells, later, strict=True))]
    if total and "Q" in periods[0]:
        rows = [[*row, sum(row[2:]) if at else "2020"] for at, row in enumerate(rows)]
    return rows, None, cells + later


def _as_matrix(rng, origins, destinations, cells, total):
    corner, is_turned = rng.choice(list(CORNERS.items()))
    values = {(b, a) if is_turned else (a, b): value for a, b, value in cells}
    down, across = (destinations, origins) if is_turned else (origins, destinations)
    body = [[values.get((row, column), 0) for column in across] for row in down]
    if total:
        body = [[*row, sum(row)] for row in body]
        body.append([sum(column) for column in zip(*body, strict=True)])
        down, across = [*down, total], [*across, total]
    empty = rng.choice(["", "0", "-"])
    rows = [[name, *(v or empty for v in row)] for name, row in zip(down, body, strict=True)]
    return [[corner, *across], *rows], None, cells


def _written(rows, separator):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, lineterminator="\n").writerows(rows)
    return text.getvalue()
