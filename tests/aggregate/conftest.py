import pytest


@pytest.fixture
def cut_small(monkeypatch):
    """Makes a log of a few hundred trips come in many chunks, and merge many times."""

    def cut(rows):
        monkeypatch.setattr("geobundle._aggregate.log.slices.SLICE_ROWS", rows)
        monkeypatch.setattr("geobundle._aggregate.tally.summary.LEAST_ROWS_TO_MERGE", rows)
        monkeypatch.setattr("geobundle._inputs.formats.parquet.BATCH_ROWS", rows)
        monkeypatch.setattr("geobundle._inputs.formats.unpacking.BLOCK_BYTES", rows * 97)

    return cut
