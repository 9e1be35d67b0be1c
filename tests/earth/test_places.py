"""The built-in places."""

import geopandas
import numpy as np
import pandas as pd
import pytest

from geobundle import InputError
from geobundle._earth.places import KINDS, credit, places, symbol_sites


@pytest.mark.parametrize(("kind", "count"), [("countries", 250), ("us-states", 56)])
def test_outlines_are_valid_and_hold_their_symbols(kind, count):
    nodes = places(kind)
    assert len(nodes) == count
    assert nodes.is_valid.all()
    assert nodes["name"].is_unique
    assert nodes.contains(geopandas.GeoSeries.from_xy(*symbol_sites(nodes).T, crs=4326)).all()


@pytest.mark.parametrize(
    ("code", "near"),
    [
        ("SGP", (104, 1)),
        ("MLT", (14, 36)),
        ("FRA", (2, 47)),
        ("USA", (-99, 39)),
        ("NOR", (10, 61)),
        ("MYS", (102, 4)),
        ("GUF", (-53, 4)),
    ],
)
def test_a_symbol_is_on_the_mainland(code, near):
    site = places("countries").set_index("id").loc[code, ["lon", "lat"]]
    assert site.tolist() == pytest.approx(near, abs=1.5)


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_has_ids_and_credit(kind):
    nodes = places(kind)
    assert nodes["id"].is_unique
    assert ": " in credit(nodes)
    assert nodes.is_valid.all()
    nodes.loc[0, "name"] = "changed"
    assert places(kind).loc[0, "name"] != "changed"


def test_own_nodes_have_no_credit_and_no_sites():
    own = pd.DataFrame({"lon": [1.0], "lat": [2.0]})
    assert credit(own) is symbol_sites(own) is None
    both = pd.concat([own, places("us-states").head(1)])
    assert np.isnan(symbol_sites(both)).all(axis=1).tolist() == [True, False]


def test_an_unknown_kind_lists_the_kinds():
    with pytest.raises(InputError, match="'countries', 'us-states', 'airports'"):
        places("towns")


def test_places_of_some_countries():
    assert len(places("regions", country="JP")) == 47
    assert len(places("regions", country="CO")) == 33  # with its far islands
    assert (places("regions", country="US").geom_type == "Point").sum() == 1  # outlying islands
    assert set(places("ports", country=["Belgium", "NLD"])["country"]) == {"BE", "NL"}
    assert places("us-counties").set_index("id").loc["17031", "name"] == "Cook County"
    with pytest.raises(InputError, match="no country 'Atlantis'"):
        places("cities", country="Atlantis")
    with pytest.raises(InputError, match="none of the built-in ports is in 'Nepal'"):
        places("ports", country="Nepal")
