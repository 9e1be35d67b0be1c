"""How a name is set among symbols and lanes."""

import numpy as np
import pytest
import shapely

import geobundle
from geobundle._outputs.design.labels.names import ANYWHERE, Name
from geobundle._outputs.design.labels.placing import Page
from geobundle._outputs.design.labels.setting import best_setting
from geobundle._outputs.print.lettering import true_width
from tests.outputs import scenes
from tests.outputs.print.pictures import shown_labels


class EvenInk:
    def __init__(self, share):
        self.share = share

    def under(self, middles, half):
        return np.full(len(middles), 4 * half.real * half.imag * self.share)


def set_on(text, radius, ink, size=200 + 200j):
    page = Page(size, np.array([size / 2]), np.array([float(radius)]), EvenInk(ink), true_width)
    return best_setting(Name(0, text, 10, True, "black", "black", ANYWHERE), page, 1)


@pytest.mark.parametrize("radius", range(14, 30, 2))
def test_a_name_in_its_symbol_keeps_clear_of_the_rim(radius):
    setting = set_on("Missouri", radius, ink=1)
    assert setting.where == "inside"
    assert true_width("Missouri", setting.size, bold=True) / 2 < radius - 1.7


def test_a_name_goes_beside_its_symbol_rather_than_shrink_much():
    assert set_on("California", 19, ink=0)[1:3] == (10, "beside")
    assert set_on("California", 19, ink=1).where == "inside"


def test_a_long_name_is_broken_only_where_that_helps():
    name = "United Arab Emirates"
    assert set_on(name, 3, ink=0).text == name
    assert set_on(name, 3, ink=0, size=80 + 80j).text == "United Arab\nEmirates"


def test_no_name_lies_across_a_symbol_that_it_would_hide():
    assert [set_on("E02006875", r, ink=2).where for r in (6, 12)] == ["beside", "across"]


def test_the_name_of_a_hub_among_lanes_is_on_a_plate():
    rim = {
        f"n{n}": (1000 * np.cos(n * np.pi / 30), 1000 * np.sin(n * np.pi / 30)) for n in range(60)
    }
    nodes = scenes.points({"Hauptbahnhof": (0, 0), **rim}, crs=None)
    table = scenes.flows(*((node, "Hauptbahnhof", 1) for node in rim))
    result = geobundle.bundle(table, nodes, width=14, node_radius=45, strength=0)
    (hub,) = [text for text in shown_labels(result.plot()) if text.get_text() == "Hauptbahnhof"]
    assert hub.get_bbox_patch().get_facecolor() == (1, 1, 1, 1)
    assert shapely.Point(hub.get_position()).distance(shapely.Point(0, 0)) < 45
