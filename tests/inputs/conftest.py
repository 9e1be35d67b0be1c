"""Fixtures for the tests of the readers."""

import pytest

from tests.inputs.reading import read


@pytest.fixture
def read_text(tmp_path, monkeypatch):
    """Reads the text as flows.csv, with those flags. Other files are given by their stem."""
    monkeypatch.chdir(tmp_path)

    def write_and_read(text, flags="", **others):
        for stem, content in {"flows": text, **others}.items():
            (tmp_path / f"{stem}.csv").write_text(content, encoding="utf-8")
        return read(f"flows.csv {flags}")

    return write_and_read
