"""A text file read in chunks gives what it gives when read whole, wherever the chunks end."""

import warnings

import numpy as np
import pandas as pd
import pytest

from geobundle import GeobundleWarning, InputError
from geobundle._inputs.formats.delimited import DelimitedText, read_delimited
from geobundle._inputs.formats.formula_guard import guarded, unguarded
from geobundle._inputs.formats.header import Asked
from geobundle._inputs.tables.long_numbers import chunk_numbers
from geobundle._model.table import Marks, Table

BODY = "01,Zürich,1\nNA,Genève,2\n0E8,,3\n" * 6
CLEAN = "origin,destination,count\n" + BODY
FILES = {
    "clean": CLEAN.encode(),
    "no last line feed": CLEAN.rstrip().encode(),
    "Windows": CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
    "old Mac": CLEAN.replace("\n", "\r").encode(),
    "doubled returns": CLEAN.replace("\n", "\r\r\n").encode(),
    "UTF-16": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "code page": CLEAN.encode("cp1252"),
    "title": ("Trips in 2024\n\n" + CLEAN).encode(),
    "declared": ("sep=;\n" + CLEAN.replace(",", ";")).encode(),
    "blank rows": CLEAN.replace("3\n", "3\n\n,,\n").encode(),
    "padded": CLEAN.replace(",", " , ").encode(),
    "quoted lines": CLEAN.replace("Zürich", '"Zü,\n""rich"""').encode(),
    "short rows": CLEAN.replace(",,3", "").encode(),
    "guarded": CLEAN.replace("NA", "'=NA").encode(),
    "totals": (CLEAN + "Total,,36\n").encode(),
}


@pytest.fixture(params=[16, 50, 1 << 20])
def read(request, tmp_path, monkeypatch):
    monkeypatch.setattr("geobundle._inputs.formats.unpacking.BLOCK_BYTES", request.param)

    def read(data):
        (tmp_path / "trips.csv").write_bytes(data)
        text = DelimitedText(tmp_path / "trips.csv", "trips.csv", [])
        chunks = list(text.chunks(text.head.labels, lambda share: None))
        frame = pd.concat(chunk.frame for chunk in chunks)
        return frame.to_dict("list"), np.concatenate([chunk.lines for chunk in chunks]).tolist()

    return read


@pytest.mark.parametrize("name", FILES)
def test_the_same_cells_and_lines(read, name, tmp_path):
    (tmp_path / "whole.csv").write_bytes(FILES[name])
    with warnings.catch_warnings(action="ignore"):
        whole = read_delimited(tmp_path / "whole.csv", "trips.csv", Asked())
        assert read(FILES[name]) == (whole.frame.fillna("").to_dict("list"), whole.lines.tolist())


def test_rows_of_empty_cells_are_not_left_out_silently(read):
    with pytest.warns(GeobundleWarning, match=r"no value at all were left out \(6\)"):
        read(FILES["blank rows"])


def test_files_joined_end_to_end(read):
    assert read((CLEAN + "\ufeff" + CLEAN).encode())[0] == read((CLEAN + BODY).encode())[0]


@pytest.mark.parametrize(
    ("row", "message"),
    [("a,b,1,2", "line 20 .* has 4 fields"), ('"a,b,1', "line 20 .* not closed")],
)
def test_a_broken_row_is_named(read, row, message):
    with pytest.raises(InputError, match=message):
        read(f"{CLEAN}{row}\n{BODY}".encode())


@pytest.mark.parametrize(
    ("marks", "expected"),
    [
        (Marks(True, False), [7, 1.234, 1234, None, 1234.5, None]),
        (Marks(False, True), [7, 1234, 1.234, 1.5, None, None]),
        (Marks(None, None), [7, None, None, 1.5, 1234.5, None]),
    ],
)
def test_a_number_does_not_depend_on_its_neighbours(marks, expected):
    def numbers(texts):
        table = Table(pd.DataFrame({"n": texts}), "trips", marks=marks)
        values, unreadable = chunk_numbers(table, "n")
        return np.where(unreadable, None, values).tolist()

    texts = ["7", "1.234", "1,234", "1,5", "1,234.5", "seven"]
    assert numbers(texts) == [numbers([text])[0] for text in texts] == expected


@pytest.mark.parametrize("text", ["=1+1", "+x", "-x", "@x", "'=x", "''-x"])
def test_a_guard_can_be_undone(text):
    assert (guarded(text), unguarded(guarded(text))) == (f"'{text}", text)


@pytest.mark.parametrize("text", ["-5", "-0.5", "a=b", "'s-Hertogenbosch"])
def test_harmless_text_needs_no_guard(text):
    assert guarded(text) == unguarded(text) == text


def test_doubled_returns_end_one_line(read):
    assert read(FILES["doubled returns"]) == read(FILES["clean"])
