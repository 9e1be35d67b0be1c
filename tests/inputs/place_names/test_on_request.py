"""Counties, regions, cities and ports as nodes."""

import pandas as pd
import pytest

import geobundle
from geobundle._inputs.read import read_network


def listing(ids):
    first, *others = ids.split("|")
    return "from,to\n" + "".join(f'"{first}","{other}"\n' for other in others)


def found(reading, *columns):
    """The place of each id of a `listing`, by those columns."""
    network = reading.network
    assert network is not None, reading.said
    nodes = [*network.nodes[list(columns)].agg(" ".join, axis=1), "?"]
    return "|".join(nodes[row] for row in [network.ends[0, 0], *network.ends[:, 1]])


@pytest.mark.parametrize(
    ("nodes", "ids", "right"),
    [
        ("us-counties", "06037|6059|0500000US36061", "06037|06059|36061"),
        (
            "us-counties",
            "Cook County, Illinois|Baltimore city, MD|Orleans, LA",
            "17031|24510|22071",
        ),
        ("us-counties", "Multnomah|Clackamas|Washington County", "41051|41005|41067"),
        ("regions:JP", "東京都|大阪府|Aichi-ken|Kyoto Prefecture", "JP-13|JP-27|JP-23|JP-26"),
        ("regions:JP", "13|1|JP-23|44 Oita", "JP-13|JP-01|JP-23|JP-44"),
        ("regions", "Yukon, territory of origin|Alberta, province of destination", "CA-YT|CA-AB"),
        ("regions:DE", "BY|NW|Saxony", "DE-BY|DE-NW|DE-SN"),
        ("regions:FR", "38|01|2A|75", "FR-38|FR-01|FR-2A|FR-75C"),
        ("regions", "Madrid|Cataluña|Galicia|Murcia, Región de", "ES-MD|ES-CT|ES-GA|ES-MC"),
        ("regions:ES", "Madrid|Sevilla|Girona", "ES-M|ES-SE|ES-GI"),
        ("regions", "Texas|Ohio|Florida|Montana|Ontario", "US-TX|US-OH|US-FL|US-MT|CA-ON"),
        ("regions:RU", "Moscow|Moscow Oblast|Altai Krai", "RU-MOW|RU-MOS|RU-ALT"),
        ("regions", "Punjab, Pakistan|Punjab (India)", "PK-PB|IN-PB"),
        ("ports", "Rotterdam|Antwerp|Port of Los Angeles|DE HAM", "NLRTM|BEANR|USLAX|DEHAM"),
        ("ports", "Portland, OR|Portland, Maine|Busan", "USPDX|USPWM|KRPUS"),
        ("airports:US,CA", "JFK|YYZ|LAX|LHR", "JFK|YYZ|LAX|?"),
    ],
)
def test_names_and_codes(read_text, nodes, ids, right):
    reading = read_text(listing(ids), f"--nodes {nodes}")
    assert (found(reading, "id"), reading.said) == (right, "")
    assert len(reading.network.nodes) == len(set(right.split("|")) - {"?"})


@pytest.mark.parametrize(
    ("ids", "right"),
    [
        ("London|Cologne|Bombay|Wien", "London GB|Köln DE|Mumbai IN|Vienna AT"),
        ("London, Canada|Valencia (ES)|Paris, Texas", "London CA|Valencia ES|Paris US"),
        ("Paris, TX|Boston, MA (Metro Area)|Salem, IN", "Paris US|Boston US|?"),
        ("Paris, FR|Lyon, FR|Salem, IN", "Paris FR|Lyon FR|Salem IN"),
        ("Lyon|Nantes|Spain", "Lyon FR|Nantes FR|?"),
    ],
)
def test_cities(read_text, ids, right):
    reading = read_text(listing(ids), "--nodes cities")
    assert (found(reading, "name", "country"), reading.said) == (right, "")


@pytest.mark.parametrize(
    ("head", "flags"),
    [
        ("origin_city,origin_state,dest_city,dest_state", ""),
        ("origin_city,origin_state,dest_city,dest_state", "--origin 1 --destination 3"),
        ("origin_city,origin_state,dest_city,dest_state", "--origin 1,2 --destination 3,4"),
        ("From,State,To,State", ""),
    ],
)
def test_a_state_beside_a_city_tells_which_it_is(read_text, head, flags):
    rows = "Springfield,IL,Portland,ME\nSpringfield,MO,Portland,OR\nSan Juan,PR,Paris,Texas"
    network, said = read_text(f"{head}\n{rows}", f"--nodes cities {flags}")
    lon = network.nodes.geometry.x.round().to_numpy()[network.ends]
    assert (lon.tolist(), said) == ([[-90, -70], [-93, -123], [-66, -96]], "")


@pytest.mark.parametrize(
    ("ids", "largest", "meant"),
    [
        ("Lyon|Valencia", "Valencia VE", "Valencia ES"),
        ("Nashville|Houston|Seattle|Melbourne", "Melbourne AU", "Melbourne US"),
    ],
)
def test_the_largest_namesake_is_drawn_with_a_warning_if_in_doubt(read_text, ids, largest, meant):
    reading = read_text(listing(ids), "--nodes cities")
    assert found(reading, "name", "country").endswith(largest)
    alias = reading.advice(rf"(?<= in {meant[-2:]}-..) \(--alias \S+\)").strip(" ()")
    reading = read_text(listing(ids), f"--nodes cities {alias}")
    assert found(reading, "name", "country").endswith(meant)
    assert not reading.said


def test_namesakes_without_a_size_are_not_guessed(read_text):
    text = listing("Cook, IL|Kern, CA|St. Louis, MO")
    reading = read_text(text, "--nodes us-counties")
    assert found(reading, "id") == "17031|06029|?"
    alias = reading.advice(r"--alias '[^']+29510'")
    assert found(read_text(text, f"--nodes us-counties {alias}"), "id") == "17031|06029|29510"
    assert "share names" in read_text(listing("Lake|Union"), "--nodes us-counties").said


@pytest.mark.parametrize(
    ("ids", "nodes"),
    [
        ("Leeds|Lyon|Turin", "cities"),
        ("06037|17031|36061", "us-counties"),
        ("Bayern|Hessen|Sachsen", "regions"),
        ("BY|NW|HE|SH|HH", "regions:DE"),
        ("NLRTM|SGSIN", "ports"),
    ],
)
def test_they_are_suggested_but_never_used_unasked(read_text, ids, nodes):
    reading = read_text(listing(ids))
    assert reading.network is None
    assert reading.advice(r"--nodes [\w:-]+(?=\)$)") == f"--nodes {nodes}"
    assert "?" not in found(read_text(listing(ids), f"--nodes {nodes}"), "id")


def test_counties_that_are_named_as_states_are(read_text):
    text = "home_county,home_state,work_county,work_state\nWashington,Oregon,Clark,Washington"
    assert read_text(text, "--nodes us-counties").flows() == ["41067>53011"]


def test_beside_an_implied_end_the_other_is_the_column_of_nodes(read_text):
    text = "state,city\nMA,Springfield\nNY,Albany\nGA,Albany"
    reading = read_text(text, "--nodes cities --origin-place 'Portland, ME'")
    assert reading.network.nodes["region"].sort_values().tolist() == ["GA", "MA", "ME", "NY"]


def test_two_kinds(read_text):
    text = "from,to\nSantos,China\nRotterdam,Spain\nSingapore,Singapore"
    reading = read_text(text, "--nodes ports --nodes countries")
    assert reading.flows() == ["BRSSZ>China", "NLRTM>Spain", "SGSIN>Singapore"]


def test_coordinates_go_to_first_level_regions(read_text):
    text = "from_lon,from_lat,to_lon,to_lat\n5.7,45.2,2.35,48.86"
    assert read_text(text, "--nodes regions:FR").flows() == ["FR-ARA>FR-IDF"]


def test_a_frame_of_places_is_searched_alike_unless_the_callers_own_column_fits():
    nodes = geobundle.places("cities", country="US")
    network = read_network(pd.DataFrame({"from": ["Paris"], "to": ["Portland, ME"]}), nodes)
    assert network.nodes["region"].to_numpy()[network.ends[0]].tolist() == ["TX", "ME"]
    assert len(network.nodes) == len(nodes)
    nodes = geobundle.places("regions", country="JP").assign(code=range(47, 0, -1))
    network = read_network(pd.DataFrame({"from": [1], "to": [2]}), nodes)
    assert network.nodes["id"].to_numpy()[network.ends[0]].tolist() == ["JP-47", "JP-46"]


def test_the_tax_services_county_file(read_text):
    rows = ["96,0,4400", "97,1,3000", "1,51,900", "13,121,70", "58,0,1400", "59,1,130", "1,101,7"]
    text = "y1_statefips,y1_countyfips,y2_statefips,y2_countyfips,n2\n1,1," + "\n1,1,".join(rows)
    reading = read_text(text, "--nodes us-counties --weight n2")
    assert reading.flows() == ["01001>01051 900", "01001>13121 70", "01001>01101 7"]
