"""Each kind of map looks as its reference picture does. `make references` redraws those."""

import numpy as np
import pytest
from PIL import Image

from tests.outputs.print import references

pytestmark = pytest.mark.slow

CELL = 6  # pixels: finer differences come from versions of the libraries that draw
MOST_CHANGED = 0.002


def changed_share(picture, kind):
    with Image.open(references.FOLDER / f"{kind.__name__}.png") as reference:
        assert picture.size == pytest.approx(reference.size, abs=CELL / 2)
        cells = reference.width // CELL, reference.height // CELL
        new, old = (one.convert("RGB").resize(cells, Image.BOX) for one in (picture, reference))
    return (np.abs(np.asarray(new, int) - old).max(axis=2) > 32).mean()


@pytest.mark.parametrize("kind", references.KINDS)
def test_a_map_looks_like_its_reference(kind, tmp_path):
    picture = references.picture(*kind())
    picture.save(tmp_path / "drawn.png")
    assert changed_share(picture, kind) <= MOST_CHANGED, f"look at {tmp_path / 'drawn.png'}"


@pytest.mark.parametrize("change", [{"labels": False}, {"cmap": "viridis"}])
def test_the_comparison_sees_a_small_change(change):
    result, options = references.tree()
    picture = references.picture(result, options | change)
    assert changed_share(picture, references.tree) > MOST_CHANGED
