"""Names in place of bare codes."""

import pandas as pd
import pytest

import geobundle
from geobundle._inputs.read import read_network
from tests.outputs import scenes

NAMES = ["Albany", "Bronx", "Kings"]


def names_of(ids=("001", "005", "047"), flows=None, **columns):
    nodes = scenes.points(dict(zip(ids, [(0, 0), (1, 0), (1, 1)], strict=True)), **columns)
    table = pd.DataFrame({"origin": [ids[0], ids[1]], "dest": [ids[1], ids[2]], **(flows or {})})
    network = read_network(table, nodes)
    column = network.name_column
    return column and network.nodes[column].fillna("").tolist(), network.notes


@pytest.mark.parametrize("column", ["MSOA11NM", "zone_name", "city"])
def test_names_come_from_another_column_where_the_name_is_a_code(column):
    assert names_of(name=["E01", "E02", "E03"], **{column: NAMES}) == (NAMES, ())


def test_a_column_of_unknown_meaning_is_taken_with_a_warning_and_never_for_letter_codes():
    names, (note,) = names_of(GEN=NAMES)
    assert names == NAMES and "'GEN'" in note
    assert names_of(("ALB", "LGA", "JFK"), state=NAMES) == (None, ())


@pytest.mark.parametrize(
    "values", [["Kings", "Kings", "Bronx"], ["http://a.b", "http://c.d", "http://e.f"], [1, 2, 3]]
)
def test_what_does_not_tell_places_apart_in_words_is_no_name(values):
    assert names_of(other=values) == (None, ())


def test_names_come_from_beside_the_ids():
    assert names_of(flows={"origin_name": NAMES[:2], "dest_name": NAMES[1:]})[0] == NAMES
    assert names_of(flows={"dest_name": NAMES[1:]})[0] == ["", *NAMES[1:]]
    assert names_of(flows={"origin_state": NAMES[:2], "dest_state": NAMES[1:]})[0] is None


def test_the_map_is_labelled_with_them():
    table = pd.DataFrame({"from": [1], "to": [2], "from_name": "Albany", "to_name": "Bronx"})
    result = geobundle.bundle(table, scenes.points({1: (0, 0), 2: (1, 1)}))
    assert result.nodes["name"].tolist() == NAMES[:2]
