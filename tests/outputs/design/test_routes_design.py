"""What pictures show of routes: numbers, colours, names of stops, and a close-up of the centre."""

import numpy as np
import pytest
from matplotlib import colors, pyplot

import geobundle
from geobundle._outputs.design.colours.choice import ColourChoice
from geobundle._outputs.design.contents import node_ranking
from geobundle._outputs.design.design import design_map
from geobundle._outputs.design.look import Look
from geobundle._outputs.design.sheet import lay_out
from tests.geo.given.towns import CORNER, layer, stations

FORK = layer(*([(0, 0), (500, 0), (900, y)] for y in (300, 0, -300)), route=["U1", "U2", "U11"])


def designed(lines, stops=None):
    flow_map = geobundle.bundle_routes(lines, stops, group="route")._intact()
    return design_map(flow_map, ColourChoice(), Look())


def key(design):
    palette = design.colouring.palette
    return {name: colors.to_hex(palette[code]) for name, code in design.colouring.entries}


def test_routes_have_their_own_colours_and_u2_comes_before_u11():
    own = ["#ff0000", "#00aa00", "#0000ff"]
    assert list(key(designed(FORK.assign(colour=own))).items()) == list(
        zip(FORK["route"], own, strict=True)
    )


def test_one_colour_for_all_routes_is_not_used():
    assert len(set(key(designed(FORK.assign(colour="#7bc142"))).values())) == 3


def test_the_red_line_is_red():
    shades = key(designed(FORK.assign(route=["Blue Line", "Red Line", "Green Line"])))
    assert [np.argmax(colors.to_rgb(shades[f"{n} Line"])) for n in ("Red", "Green", "Blue")] == [
        0,
        1,
        2,
    ]


def test_names_go_to_interchanges_and_then_to_termini():
    stops = stations([(250, 0), (490, 0), (900, 300)]).assign(name=["Park", "Fork", "Zoo"])
    flow_map = designed(FORK, stops).flow_map
    names = list(flow_map.nodes["name"][node_ranking(flow_map)])
    assert (names[0], names[-1]) == ("Fork", "Park")


def test_a_loop_in_the_centre_is_enlarged():
    loop = [(0, 1000), (700, 1000), (700, 0), (0, 0), (0, 1000)]
    across = [[(450, 20_000), (450, -20_000)], [(-20_000, 500), (20_000, 500)]]
    lines = layer(
        [(0, 20_000), *loop], [(-20_000, 1000), *loop], *across, [(250, 9000), (250, -9000)]
    )
    (inset,) = lay_out(designed(lines.assign(route=[*"abcde"]))).insets
    assert inset.scale > 2
    assert (inset.shows[0] < CORNER).all()
    assert (inset.shows[1] > np.add(CORNER, (700, 1000))).all()


@pytest.mark.slow
def test_every_route_has_its_number_on_its_lane():
    result = geobundle.bundle_routes(FORK, group="route")
    ax = result.plot()
    ax.figure.canvas.draw()
    plates = [text for text in ax.findobj(pyplot.Text) if text.get_gid() == "route"]
    assert {text.get_text() for text in plates} == set(FORK["route"])
    lanes = result.flows.set_index("route").geometry
    for text in plates:
        assert (
            lanes[text.get_text()].distance(stations([text.get_position() - CORNER]).geometry[0])
            < 5
        )
    pyplot.close(ax.figure)
