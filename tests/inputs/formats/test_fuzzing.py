"""Seeded damage to the test files: each still gives a table or an InputError."""

import io
import random
import re
import warnings
import zipfile
from pathlib import Path

import networkx
import pytest

import geobundle
from geobundle._inputs.read import read_network

INPUTS = Path(__file__).parents[1]
DOUBTFUL = INPUTS / "tables" / "doubtful"
TEXTS = sorted(path for ending in ("csv", "tsv", "dat") for path in INPUTS.rglob(f"*.{ending}"))
BOOKS = sorted(INPUTS.rglob("*.xlsx"))
PIECES = [*'",;\t|\r\n\0 -.:\\/()', "", '""', "\n\n", "Total", "2020", "1e999", "-1", "9" * 30]
PIECES += ["nan", "from", "to", "x", "²", "٣", "\ufeff", "#N/A", "lat", "1.5, 2.5", "A-B", "Q1"]


def damaged(data, rng):
    """Bytes that are flipped or cut off, fields that are replaced, and lines that are moved."""
    for _ in range(rng.choice([1, 1, 2, 5])):
        at, how = rng.randrange(len(data) + 1), rng.randrange(10)
        if how == 0:
            data = data[:at] + bytes([rng.randrange(256)]) + data[at + 1 :]
        elif how == 1:
            data = data[:at]
        elif how < 4:
            data = data[:at] + rng.choice(PIECES).encode() + data[at + rng.randrange(3) :]
        elif how < 8:
            parts = re.split(rb'([,;\t\n"<>])', data)
            parts[rng.randrange(0, len(parts), 2)] = rng.choice(PIECES).encode()
            data = b"".join(parts)
        else:
            lines = data.split(b"\n")
            line = lines.pop(rng.randrange(len(lines)))
            for _ in range(rng.randrange(3)):
                lines.insert(rng.randint(0, len(lines)), line)
            data = b"\n".join(lines)
    return data


def text_file(rng):
    path = rng.choice(TEXTS)
    return path.suffix, damaged(path.read_bytes(), rng)


def workbook(rng):
    """The damage is inside the zip, which would otherwise be refused at once."""
    packed = io.BytesIO()
    with zipfile.ZipFile(rng.choice(BOOKS)) as book, zipfile.ZipFile(packed, "w") as copy:
        hit = rng.choice([name for name in book.namelist() if re.search("sheet|book|Str", name)])
        for name in book.namelist():
            copy.writestr(name, damaged(book.read(name), rng) if name == hit else book.read(name))
    return ".xlsx", packed.getvalue()


def old_workbook(rng):
    data = bytearray((INPUTS / "formats" / "towns.xls").read_bytes())
    used = [at for at in range(len(data)) if data[at] not in (0, 255)]
    for at in rng.sample(used, rng.choice([1, 2, 8])):
        data[min(at + rng.randrange(3), len(data) - 1)] = rng.choice([0, 1, 127, 255, at % 256])
    return ".xls", bytes(data)


def graph(rng):
    edges = networkx.DiGraph([("A", "B", {"n": 5}), ("B", "C", {"n": 2})])
    edges.add_nodes_from((name, {"x": i, "y": i * i}) for i, name in enumerate("ABC"))
    return ".graphml", damaged("\n".join(networkx.generate_graphml(edges)).encode(), rng)


def read_or_refuse(make, seed, folder):
    """Whether it was read."""
    rng = random.Random(seed)
    ending, data = make(rng)
    (path := folder / f"flows{ending}").write_bytes(data)
    nodes, weight = rng.choice([None, DOUBTFUL / "nodes.csv"]), rng.choice([None, None, "3"])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", geobundle.GeobundleWarning)
        try:
            if rng.random() < 0.3:
                return len(geobundle.read_flows(path, weight=weight)) > 0
            return len(read_network(path, nodes, weight=weight).ends) > 0
        except geobundle.InputError:
            return False


@pytest.mark.slow
@pytest.mark.parametrize(
    ("make", "count"), [(text_file, 150), (workbook, 40), (old_workbook, 40), (graph, 40)]
)
def test_damage_gives_a_table_or_an_input_error(make, count, tmp_path):
    outcomes = {read_or_refuse(make, seed, tmp_path) for seed in range(count)}
    assert outcomes == {True, False}
