"""Large results are drawn a batch at a time, which must not show."""

import pytest

from geobundle._base import batches
from tests.outputs import scenes


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["png", "html"])
def test_the_size_of_a_batch_does_not_change_the_map(tmp_path, monkeypatch, kind):
    result = scenes.towns()
    options = {"dpi": 60} if kind == "png" else {}
    result.to_file(tmp_path / f"whole.{kind}", **options)
    monkeypatch.setattr(batches, "_VERTICES_AT_ONCE", 1)
    assert len(batches.batches(result.flows.geometry.to_numpy())) == 5
    result.to_file(tmp_path / f"parts.{kind}", **options)
    assert (tmp_path / f"parts.{kind}").read_bytes() == (tmp_path / f"whole.{kind}").read_bytes()
