"""What the page's scripts work out for themselves is what the design works out for a picture."""

import numpy as np
import pytest
import shapely

import geobundle
from geobundle._outputs.design.arrows import arrowheads
from geobundle._outputs.design.colours.choice import ColourChoice
from geobundle._outputs.design.design import design_map
from geobundle._outputs.design.look import Look
from geobundle._outputs.design.phrases import Wording, read_phrases
from geobundle._outputs.design.plane import lanes_on_plane
from geobundle._outputs.web.elements import _script
from geobundle._outputs.web.rules import POINT, rules_script
from tests.outputs import scenes

_HEADS = """([lines, widths, size]) => {
  const strokes = lines.map(([x, y], flow) =>
    new Stroke(x, y, {flow, width: widths[flow], leaves: true, arrives: true}));
  addHeads(strokes, {width: size, height: size}, () => 0, strokes.length);
  return strokes.map(({head, waymark}) => ({head, waymark}));
}"""


@pytest.fixture(scope="module")
def scripts(browser):
    with browser.new_page() as page:
        names = ("geometry", "strokes", "direction", "wording")
        page.add_script_tag(content=rules_script() + "".join(map(_script, names)))
        yield page


@pytest.fixture(scope="module")
def lanes():
    random = np.random.default_rng(0)
    nodes = scenes.points(dict(enumerate(random.random((12, 2)) * 100_000)), 3857)
    rows = [(o, d, random.lognormal(0, 1.2)) for o in range(12) for d in range(5) if o != d]
    result = geobundle.bundle(scenes.flows(*rows), nodes, weight="count")
    return lanes_on_plane(design_map(result._map, ColourChoice(), Look()))


@pytest.mark.parametrize("size", [500, 1500, 4000])
def test_arrowheads(scripts, lanes, size):
    corner = shapely.total_bounds(lanes.lines)[:2] - 10_000
    scale = size / 120_000
    lines = shapely.transform(lanes.lines, lambda xy: (xy - corner) * scale)
    # The design looks at a lane's neighbours with no more vertices than these.
    lines = shapely.simplify(lines, POINT / 10, preserve_topology=False)
    lanes = lanes._replace(lines=lines, widths=lanes.widths * scale)
    heads = arrowheads(lanes, POINT, np.ones(len(lines), dtype=bool))
    vertices = [shapely.get_coordinates(line).T.tolist() for line in lines]
    drawn = scripts.evaluate(_HEADS, [vertices, lanes.widths.tolist(), size])

    def strays(corners, outline):
        return np.abs(corners[:, None] - np.array(outline) @ (1, 1j)).min(axis=1).max()

    assert [lane for lane, one in enumerate(drawn) if one["head"]] == list(heads.lane)
    found = [drawn[lane]["head"] for lane in heads.lane]
    assert [head["isPlain"] for head in found] == list(heads.plain)
    assert [head["neck"] for head in found] == pytest.approx(heads.stop, abs=0.2)
    assert max(map(strays, heads.corners, (head["corners"] for head in found))) < 0.5
    marks = {lane: one["waymark"] for lane, one in enumerate(drawn) if one["waymark"]}
    assert list(marks) == list(heads.waymarks.lane)
    assert max(map(strays, heads.waymarks.corners, marks.values()), default=0) < 0.5


@pytest.mark.parametrize(
    "phrases", [{}, {"thousands_separator": ".", "decimal_mark": ",", "thousand": "{number}k"}]
)
def test_numbers(scripts, phrases):
    wording = Wording(read_phrases(phrases))
    values = [0, -7, 0.25, 999.96, 1234.5, -98765.4, 999_999, 2.5e9, 3e15, 1.23456e-5, 1.5e-40]
    written = scripts.evaluate(
        """([phrases, values]) => values.map((value) =>
          [new Wording(phrases).number(value), new Wording(phrases).inFull(value)])""",
        [wording.phrases, values],
    )
    assert written == [[wording.number(value), wording.in_full(value)] for value in values]
