import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely
from matplotlib import colormaps
from matplotlib.colors import BoundaryNorm, LogNorm, to_hex, to_rgba_array

import geobundle
from geobundle import InputError
from geobundle._outputs.design.colours.choice import ColourChoice
from geobundle._outputs.design.colours.lanes import colour_lanes
from geobundle._outputs.design.phrases import wording_of
from geobundle._outputs.design.themes import THEMES
from tests.outputs import scenes

LIGHT = THEMES["light"]


def colouring(result, **options):
    rows = np.arange(len(result.flows))
    return colour_lanes(result._map, rows, ColourChoice(**options), LIGHT, wording_of(result._map))


def colours(result, **options):
    chosen = colouring(result, **options)
    return [to_hex(colour) for colour in chosen.palette[chosen.codes]]


def labels(result, **options):
    return [label for label, _ in colouring(result, **options).entries]


def test_the_weight_colours_lanes_by_default(towns):
    found = colours(towns)
    assert (found[0], found[4]) == (LIGHT.ramp[-1], LIGHT.ramp[0])
    assert colouring(towns).title == "Count"


@pytest.mark.parametrize("options", [{}, {"vmin": 30, "vmax": 70}, {"norm": LogNorm(1, 1000)}])
def test_numbers_get_the_colours_that_geopandas_gives(towns, options):
    theirs = towns.flows.plot("count", cmap="viridis", **options).collections[0]
    ours = colouring(towns, column="count", cmap="viridis", **options)
    assert np.allclose(ours.palette[ours.codes], theirs.to_rgba(theirs.get_array()), atol=0.02)


def test_a_boundary_norm_gives_classes(towns):
    found = colours(towns, column="count", cmap="viridis", norm=BoundaryNorm([0, 50, 200], 256))
    low, high = (to_hex(colormaps["viridis"](end)) for end in (0.0, 1.0))
    assert found == [high, low, high, low, low]


def test_signed_numbers_diverge_about_zero_and_gaps_are_still_drawn(towns):
    chosen = colouring(towns, column="change")
    assert chosen.ramp.norm(0) == 0.5
    assert colours(towns, column="change")[2:4] == [LIGHT.missing, LIGHT.diverging[-1]]
    style = {"color": "red", "label": "unknown"}
    assert colours(towns, column="change", missing_kwds=style)[2] == "#ff0000"
    assert labels(towns, column="change", missing_kwds=style) == ["unknown"]


def test_categories(towns):
    assert labels(towns, column="mode") == ["air", "rail", "road", "no value"]
    assert labels(towns, column="count", categorical=True) == ["10", "20", "40", "60", "100"]
    assert labels(towns, column="mode", categories=["road"]) == ["road", "other", "no value"]
    found = colours(towns, column="mode", cmap={"rail": "red", "air": "blue"})
    assert found == ["#ff0000", LIGHT.neutral, "#ff0000", LIGHT.missing, "#0000ff"]


def test_a_column_of_node_ids_is_explained_by_their_names(towns):
    assert labels(towns, column="origin") == ["Alpha", "Brévent", "Delta", "Gamma"]


def test_only_the_largest_categories_get_a_colour_so_none_repeats(flights):
    gates = "gate " + flights.flows["origin"]
    largest = flights.flows.groupby(gates)["count"].sum().nlargest(7).index
    assert labels(flights, column=gates.rename("gate")) == [*sorted(largest), "other"]
    assert len(set(colours(flights, column=gates.rename("gate")))) == 8


@pytest.mark.parametrize("end", [0, 1])
def test_places_have_a_hue_each_and_the_same_on_their_symbols(flights, end):
    chosen = colouring(flights, column=("origin", "destination")[end])
    assert len(np.unique(chosen.palette, axis=0)) == 21
    np.testing.assert_array_equal(chosen.node_codes[flights._map.ends[:, end]], chosen.codes)


def test_ids_that_are_numbers_are_places_and_not_amounts():
    nodes = scenes.points({10: (0, 0), 20: (1, 1), 30: (2, 0)})
    table = scenes.flows((10, 20, 1), (20, 30, 2), columns=("from", "to", "count"))
    result = geobundle.bundle(table, nodes, weight="count")
    assert labels(result, column="from") == labels(result, column="origin") == ["20", "10"]


def test_a_ramp_has_ticks_at_both_ends(flights):
    ticks = colouring(flights).ramp.ticks
    assert (ticks[0], ticks[-1]) == (flights.flows["count"].min(), flights.flows["count"].max())


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"scheme": "equal_interval", "k": 2}, ["10 to 55", "55 to 100"]),
        ({"scheme": "Quantiles", "k": 2}, ["10 to 40", "40 to 100"]),
        (
            {"scheme": "user_defined", "classification_kwds": {"bins": [45]}},
            ["10 to 45", "45 to 100"],
        ),
    ],
)
def test_schemes(towns, options, expected):
    assert labels(towns, column="count", **options) == expected
    assert list(colouring(towns, column="count", **options).codes) == [1, 0, 1, 0, 0]


def test_fixed_colours_and_values_of_ones_own(towns):
    assert set(colours(towns, color="teal")) == {"#008080"}
    assert set(colours(towns, color=(1, 0, 0))) == {"#ff0000"}
    names = ["red", "blue", "red", "black", "white"]
    assert colours(towns, color=names) == [to_hex(name) for name in names]
    shuffled = towns.flows["count"].iloc[::-1]
    assert colours(towns, column=shuffled) == colours(towns, column="count")
    assert labels(towns, column=pd.Series([np.nan] * 5)) == ["no value"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"column": "nope"}, "no column 'nope'.*'mode'"),
        ({"column": [1, 2]}, "2 values for 5 flows"),
        ({"column": "mode", "color": "red"}, "not both"),
        ({"color": "reddish"}, "color.*reddish"),
        ({"cmap": "nope"}, "cmap.*nope"),
        ({"vmin": 5, "vmax": 1}, "vmin"),
        ({"vmin": "low"}, "vmin"),
        ({"norm": "log"}, "norm"),
        ({"scheme": "nope"}, "scheme 'nope'"),
        ({"scheme": "quantiles", "k": 0}, "k must"),
    ],
)
def test_bad_colour_arguments_are_named(towns, options, message):
    with pytest.raises(InputError, match=message):
        colouring(towns, **options)


@pytest.mark.parametrize("theme", THEMES.values(), ids=THEMES)
def test_the_ramp_reads_without_hue(theme):
    brightness = to_rgba_array([theme.paper, *theme.ramp])[:, :3] ** 2.2 @ [0.2126, 0.7152, 0.0722]
    assert (np.diff(np.abs(brightness - brightness[0])) > 0.02).all()


def routes(names, lengths=None, **columns):
    lengths = lengths or [5000] * len(names)
    lines = [shapely.LineString([(0, 500 * n), (far, 500 * n)]) for n, far in enumerate(lengths)]
    table = geopandas.GeoDataFrame({"route": names, **columns}, geometry=lines, crs=3857)
    return geobundle.bundle_routes(table, group="route", tolerance=20)


@pytest.mark.parametrize("options", [{}, {"column": "route_color"}, {"color": "route_color"}])
def test_routes_have_their_own_colours_and_are_listed_in_natural_order(options):
    result = routes(["U11", "U2", "U1", "U3"], route_color=["0000FF", "#00aa00", "0000FF", None])
    found = colours(result, **options)
    assert found[:3] == ["#0000ff", "#00aa00", "#0000ff"] and found[3] in LIGHT.categories
    chosen = colouring(result, **options)
    listed = [(label, to_hex(chosen.palette[code])) for label, code in chosen.entries]
    assert listed == list(
        zip(["U1", "U2", "U3", "U11"], [found[n] for n in (2, 1, 3, 0)], strict=True)
    )


def test_a_column_of_colours_is_used_as_those_colours_unless_cmap_is_given():
    result = scenes.towns()
    result.flows["line"] = ["Red", "Blue", "Red", "#123456", "Blue"]
    assert colours(result, column="line") == ["#ff0000", "#0000ff", "#ff0000", "#123456", "#0000ff"]
    assert labels(result, column="line") == ["Blue", "Red"]
    assert "#ff0000" not in colours(result, column="line", cmap="viridis")


def test_where_colours_run_out_they_go_to_the_longest_routes():
    result = routes([f"R{n}" for n in range(50)], [3000 + 100 * n for n in range(50)])
    assert labels(result) == [*(f"R{n}" for n in range(2, 50)), "other"]
