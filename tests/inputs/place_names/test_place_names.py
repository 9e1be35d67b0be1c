"""One scheme is inferred from a whole table, and nothing is guessed from a likeness."""

import numpy as np
import pandas as pd
import pytest

from geobundle import InputError
from geobundle._earth.places import places
from geobundle._inputs.place_names import find_places, match_layer, total_names


def find(ids, weights=None, **options):
    ids = ids.split("|") if isinstance(ids, str) else list(ids)
    ends = np.array([[text, ids[0]] for text in ids], dtype=object)
    return find_places(ends, weights, "flows", **options)


def codes(found):
    return " ".join(found.nodes["id"][row] if row >= 0 else "-" for row in found.ends[:, 0])


@pytest.mark.parametrize(
    ("ids", "scheme", "expected"),
    [
        ("DEU|FRA|GBR|SGP", "countries by ISO alpha-3", "DEU FRA GBR SGP"),
        ("DEU|GBR|CHI", "countries by ISO alpha-3", "DEU GBR -"),
        ("DE|EL|UK|NA|EU27_2020", "countries by ISO alpha-2", "DEU GRC GBR NAM -"),
        ("276|250|826|4|842|0", "countries by ISO number", "DEU FRA GBR AFG USA -"),
        ("Georgia|Armenia|NA", "countries by name", "GEO ARM -"),
        ("Georgia|Alabama|Washington, D.C.|Washington", "US states by name", "GA AL DC WA"),
        ("DE|FR|IT|ES|PL|NL|SE|AT|XX|ZZ", "alpha-2", "DEU FRA ITA ESP POL NLD SWE AUT - -"),
        ("CA|GA|NY", "US states by postal code", "CA GA NY"),
        ("CA|GA|FR", "countries by ISO alpha-2", "CAN GAB FRA"),
        ("06|36|13", "US states by FIPS", "CA NY GA"),
        ("JFK|LHR|FRA|PAR", "airports by IATA", "JFK LHR FRA PAR"),
        ("JFK|EGLL", "IATA code and ICAO code", "JFK LHR"),
        ("KJFK|EGLL", "airports by ICAO", "JFK LHR"),
        ("EL:Greece|FR - France|Chad (TCD)|250 France|DE:Spain", "by name", "GRC FRA TCD FRA -"),
        ("Chad2|Peru (a)|Mali 1)|Iraq⁴|Cuba|Oman1|Oman2", "by name", "TCD PER MLI IRQ CUB - -"),
        ("DE|FR|AFR|AME|ASI|EUR|NEU27_2020_FOR", "countries by ISO alpha-2", "DEU FRA - - - - -"),
        ("'076|'156|'724", "countries by ISO number", "BRA CHN ESP"),
        ("Fiji|Micronesia", "countries by name", "FJI FSM"),
        ("Fiji|Micronesia|Micronesia (Fed. States of)", "countries by name", "FJI - FSM"),
        ("Fiji|Micronesia|Melanesia", "countries by name", "FJI - -"),
        ("Serbia and Montenegro|Channel Islands", "countries by name", "SCG CHI"),
    ],
)
def test_schemes(ids, scheme, expected):
    found = find(ids)
    assert scheme in found.notes[0]
    assert codes(found) == expected


SPELLINGS = {
    "KOR": "Korea, Rep.|Republic of Korea|Korea (the Republic of)|South Korea",
    "PRK": "Korea, Dem. People's Rep.|Dem. People's Rep. of Korea",
    "COD": "Congo, Dem. Rep.|Democratic Republic of the Congo|Congo (Kinshasa)",
    "COG": "Congo, Rep.|Congo",
    "CIV": "Cote d'Ivoire|Côte d\u2019Ivoire|IVORY COAST",
    "IRN": "Iran (Islamic Republic of)|Iran, Islamic Rep.",
    "USA": "U.S.|U.S.A.|United States of America*|Vereinigte Staaten von Amerika",
    "TUR": "Turkiye|Turkey",
    "LCA": "St. Lucia",
    "FSM": "Micronesia, Fed. Sts.",
    "TTO": "Trinidad & Tobago",
    "DEU": "Germany (until 1990 former territory of the FRG)",
    "CHN": "China including Hong Kong|China (People's Republic of)",
    "NER": "Niger",
    "GIN": "Guinea",
    "ZAF": "South Africa",
}


@pytest.mark.parametrize("code", SPELLINGS)
def test_usual_spellings(code):
    assert set(codes(find(SPELLINGS[code], kind="countries")).split()) == {code}


@pytest.mark.parametrize("kind", ["countries", "us-states"])
def test_every_place_is_found_by_its_own_name(kind):
    nodes = places(kind)
    assert codes(find(nodes["name"])).split() == nodes["id"].tolist()


@pytest.mark.parametrize(
    ("ids", "message"),
    [
        ("CA|GA", "CA is Canada.*CA is California.*--nodes us-states"),
        ("Georgia", "countries by name.*US states by name"),
        ("USA|CAN|MEX", "countries by ISO alpha-3.*airports by IATA"),
        ("KGX|EDB|EUS|MAN|PAD|BRI|YRK|LIV|NCL|RDG", "airports by IATA.*other places"),
        ("BE|FR|GE|LU|AG|SG|ZH|GR|VS", "countries by ISO alpha-2.*other places"),
        ("6|37|13", "FIPS.*numbers of other zones"),
    ],
)
def test_it_asks_when_two_fit(ids, message):
    with pytest.raises(InputError, match=message):
        find(ids)


def test_headings_of_other_places_raise_a_doubt():
    assert codes(find("BOS|PHL|WAS|NYP")) == "BOS PHL WAS -"
    with pytest.raises(InputError, match="--nodes airports"):
        find("BOS|PHL|WAS|NYP", headings=["from_station", "to_station"])


def test_many_codes_outweigh_a_few_unknown_ones():
    found = find(
        [*places("airports")["id"].loc[lambda ids: ids.str.len() == 3][::200], "EUS", "YRK"]
    )
    assert (found.kind, found.unknown) == ("airports", ["EUS", "YRK"])


def test_a_kind_or_the_headings_settle_it():
    assert codes(find("CA|GA", kind="countries")) == "CAN GAB"
    assert codes(find("CA|GA", headings=["from_state", "to_state"])) == "CA GA"
    with pytest.raises(InputError, match="none of the ids"):
        find("Leeds|York", kind="countries")


@pytest.mark.parametrize(
    "ids",
    ["A|B|C", "Leeds|York|Monaco", "Ben|Tom|Mac", "1|2", "01|02"]
    + ["|".join(map(str, range(start, stop))) for start in (0, 1) for stop in (11, 51, 264)],
)
def test_other_ids_are_not_places(ids):
    assert find(ids) is None


def test_all_the_states_numbers_are_no_chance():
    states = [str(int(code)) for code in places("us-states")["fips"] if code <= "56"]
    found = find([*states, "57", "96", "97"])
    assert (found.kind, found.unknown, found.totals.sum()) == ("us-states", ["57"], 2)


def test_unknown_names_come_by_volume_and_totals_apart():
    found = find("Spain|Frnace|World|Italy|Atlantis|Malta", np.array([1, 3, 900, 1, 50, np.nan]))
    assert found.unknown == ["Atlantis", "Frnace"]
    assert found.totals.tolist() == [False, False, True, False, False, False]
    assert "'World'" in found.notes[1]


def test_names_that_become_one_place_are_told():
    assert "one place: 'Congo', 'Congo, Rep.'" in find("Congo|Chad|Congo, Rep.").notes[1]


def test_totals():
    totals = ["Total", "EU27_2020", "Latin America & Caribbean", "South-Eastern Asia", "All"]
    totals += ["Australia/New Zealand", "Eastern and South-Eastern Asia", "Developed regions"]
    assert total_names(totals).all()
    assert not total_names(["South Africa", "Totalan", "Eu Claire", "Other", "1"]).any()


def match_names(ids, names):
    return match_layer(ids, pd.DataFrame({"name": names}, dtype=object))


def test_a_layer_of_the_users_own():
    names = ["Côte d'Ivoire", "United States of America", "France", "Dem. Rep. Congo"]
    assert match_names(["Ivory Coast", "USA", "Frnace"], names).tolist() == [0, 1, -1]
    layer = pd.DataFrame({"iso": ["CIV", "USA", "-99", "COD"], "name": names})
    assert match_layer(["FRA", "COD", "DEU"], layer).tolist() == [2, 3, -1]
    assert match_names(["06", "48"], ["Texas", "California"]).tolist() == [1, 0]
    assert match_names(["Saint-Etienne", "ZURICH"], ["Zürich", "St. Étienne"]).tolist() == [1, 0]


@pytest.mark.parametrize(
    ("ids", "names"),
    [
        (["WA", "DE"], ["Washington", "Delaware", "Kings", "Queens", "Bronx"]),
        (["1", "2"], ["Alabama", "Alaska"]),
        (["kent"], ["Kent", "Kent", "Kent", "Essex"]),
        (["Leon"], ["León", "Léon"]),
        (["North West"], ["West North"]),
        (["Ward (b)"], ["Ward (a)", "Quay"]),
        (["1 Mill", "2 Mill"], ["Mill", "Quay"]),
        (["1.2"], ["1-2"]),
    ],
)
def test_a_layer_is_not_matched_by_chance(ids, names):
    assert (match_names(ids, names) == -1).all()
