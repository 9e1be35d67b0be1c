"""A guess needs evidence, and a doubt comes with the flag that settles it."""

import geopandas
import openpyxl
import pandas as pd
import pytest

import geobundle
from geobundle._inputs.read import read_network
from tests.inputs.reading import Reading

NODES = "id,lon,lat\nSum,1,2\nAll,3,4\nTotal,5,5"
OWN = "--nodes nodes.csv"


@pytest.mark.parametrize(
    ("text", "flags", "right"),
    [
        ("from,to,kind,n\nSum,All,x,5\nAll,Sum,y,3\nSum,Total,,8", OWN, "Sum>Total 8"),
        ("To \\ From,Iowa,Utah\nOhio,2,\nMaine,,3", "", "UT>ME 3"),
        ("Origin,FR,AT,TO\nCV,1,2,3\nIT,4,5,7", "", "ITA>TON 7"),
        ("Destination,Chad,Peru,Oman\nChad,,,\nPeru,5,,6\nOman,7,8,", "", "PER>OMN 8"),
        ("route,seats,n\nLHR-JFK,9,5\nJFK-LAX,8,4", "", "JFK>LAX 4"),
        ("Origin-Destination,seats,n\nLHR-JFK,9,5\nJFK-LAX,8,4", "", "JFK>LAX 4"),
        ("from,to,n\nBrasil,Guiana Francesa,4\nBrasil,Guiana,5", "", "BRA>GUY 5"),
        ("from,to,n\nSverige,Tyskland,4\nNiemcy,Россия,5", "", "DEU>RUS 5"),
        ("Exporter,Importer,n\nGeorgia,Maine,4\nGeorgia,Texas,5", "", "GA>TX 5"),
        ("i,j,n\n392,842,5\n156,251,5\n392,492,4\n36,40,1\n699,757,2", "", "IND>CHE 2"),
        ('from,to,n\nChad,Peru,"$1,200"\nPeru,Oman,$300', "", "PER>OMN 300"),
        ("from,to,Jan,Feb,Mar,Q1\nChad,Peru,1,2,3,6", "", "TCD>PER 3"),
    ],
)
def test_the_last_flow(read_text, text, flags, right):
    weight = "--weight n" * text.partition("\n")[0].endswith(",n")
    reading = read_text(text, f"{flags} {weight}", nodes=NODES)
    assert (reading.flows()[-1], reading.said) == (right, "")


@pytest.mark.parametrize(
    ("text", "advice", "right"),
    [
        ("from,to,n\nBrasil,Peru,4\nBrasil,Guiana,5", r"--alias \S+", "BRA>GUY 5"),
        ("from,to,n\nBrasil,Peru,4\nBrasil,Guiana,5", "--alias '.*'", "BRA>GUF 5"),
        ("from,to,n\n392,842,5\n156,276,5\n36,40,1\n392,490,4", r"--alias \S+", "JPN>TWN 4"),
        ("from_iso,to_iso,n\nAUS,FRA,1\nBRA,ITA,3\nESP,GER,2", r"--alias \S+", "ESP>DEU 2"),
        (
            "from,to,unit,n\nChad,Peru,t,5\nPeru,Oman,t,4\nOman,Chad,head,900",
            "--where .*",
            "PER>OMN 4",
        ),
        ("from,to,UNIT_MULT,n\nChad,Peru,3,5\nPeru,Oman,6,4", "--where .*", "TCD>PER 5"),
        ("from,to,n\nChad,Peru,5\n,Oman,6\nPeru,Chad,7\n,Oman,8", "--where .*", "PER>TCD 7"),
        ("from,to,2020,2021Q1,2021Q2,2021\nChad,Peru,9,1,2,11", "--weight .*", "TCD>PER 11"),
    ],
)
def test_advice_works_when_it_is_followed(read_text, text, advice, right):
    weight = "--weight n" * text.partition("\n")[0].endswith(",n")
    first = read_text(text, weight)
    assert first.network is not None, first.said
    second = read_text(text, f"{weight} {first.advice(advice)}")
    assert (second.flows()[-1], second.said) == (right, "")


@pytest.mark.parametrize(
    ("text", "ids"),
    [
        ("from,to\n1.5 2.5,3.5 4.5", ["1.5 2.5", "3.5 4.5"]),
        ("o,d,end\nA-B,B-C,10:00", ["A-B", "B-C"]),
        ("from,to,2019,Q2\nA,B,open,3", ["A", "B"]),
    ],
)
def test_ids_that_are_nodes_are_not_taken_apart(read_text, text, ids):
    reading = read_text(text, OWN, nodes="id,x,y\n{},0,0\n{},1,1".format(*ids))
    assert (reading.flows(), reading.said) == ([">".join(ids)], "")


def test_of_two_columns_that_both_hold_nodes_the_caller_chooses(read_text):
    text = "start,end,residence\nSum,All,All\n,Total,Sum\nAll,Sum,Total"
    advice = read_text(text, OWN, nodes=NODES).advice("--origin start --destination end")
    reading = read_text(text, f"{OWN} {advice}")
    assert (reading.flows()[0], reading.said) == ("Sum>All", "")


def test_an_unknown_code_goes_by_the_name_beside_it(read_text):
    text = "from_iso,from_name,to_iso,to_name\nFRA,France,ESP,Spain\nITA,Italy,GER,Germany"
    reading = read_text(text, "--origin from_iso --destination to_iso")
    assert (reading.flows(), reading.said) == (["FRA>ESP", "ITA>DEU"], "")


def test_comtrades_492_is_not_monaco(read_text):
    rows = "392,156,5\n392,276,5\n36,40,1\n392,492,4"
    named = "--origin 1 --destination 2 --nodes countries"
    assert read_text(f"reporter,partner,n\n{rows}", named).flows()[-1] == "JPN>?492"
    assert read_text(f"from,to,n\n{rows}", named).flows()[-1] == "JPN>MCO"


@pytest.mark.parametrize("head", ["from,to", "origin_country,destination_country"])
def test_the_codes_of_fifa_are_not_drawn_as_airports(read_text, head):
    games = "GER,NED POR,SUI DEN,CRO BRA,ESP ARG,ITA URU,CHI FRA,BEL MEX,USA MAR,SEN"
    reading = read_text(f"{head} {games}".replace(" ", "\n"))
    assert "FIFA" in reading.said
    assert reading.network is None or "BRA>ESP" in reading.flows()


@pytest.mark.parametrize(
    ("text", "flags"),
    [
        ("origin,destination_country\nGeorgia,Mexico\nTexas,China\nOhio,Japan", ""),
        ("origin_state,destination_country\nGA,GA\nDE,IN", ""),
        ("origin_state,to\nGeorgia,Georgia\nGeorgia,Chad", ""),
        ("country\nMexico\nChina", "--origin-place Florida"),
    ],
)
def test_states_at_one_end_and_countries_at_the_other(read_text, text, flags):
    network = read_text(text, flags).network
    start, end = network.nodes["lon"].to_numpy()[network.ends[0]]
    assert -86 < start < -80
    assert not -90 < end < -70


@pytest.mark.parametrize(
    ("head", "paris", "berlin"),
    [
        ("from,to", "48.85, 2.35", "52.52, 13.40"),
        ("from_lon_lat,to_lon_lat", "2.35 48.85", "13.40 52.52"),
        ("from,to", "POINT (2.35 48.85)", "POINT (13.4 52.52)"),
    ],
)
def test_both_coordinates_in_one_cell(read_text, head, paris, berlin):
    nodes = f'id,{head.partition(",")[0]}\nP,"{paris}"\nB,"{berlin}"'
    for reading, right in (
        (read_text(f'{head}\n"{paris}","{berlin}"'), "1>2"),
        (
            read_text(
                f'from_name,to_name,{head.replace("from,to", "xy1,xy2")}\nP,B,"{paris}","{berlin}"'
            ),
            "P>B",
        ),
        (read_text("from,to\nP,B", OWN, nodes=nodes), "P>B"),
    ):
        assert (reading.flows(), reading.said) == ([right], "")
        assert reading.network.nodes.geometry.x.tolist() == [2.35, 13.4]


@pytest.mark.parametrize(
    ("cells", "order"),
    [
        ('"-40.5, -30.5","-35.5, -45.5"', "latitude, longitude"),  # at sea
        ('"[2.35, 48.85]","[13.40, 52.52]"', "longitude, latitude"),
    ],
)
def test_an_order_of_coordinates_that_is_in_doubt(read_text, cells, order):
    assert f"read as {order}" in read_text(f"from,to\n{cells}").said


@pytest.mark.parametrize("as_lines", [False, True])
def test_flows_back_start_at_the_other_end(as_lines):
    flows = pd.DataFrame({"from": ["a"], "to": "b", "there": 5, "back": 7})
    if as_lines:
        flows = geopandas.GeoDataFrame(
            flows, geometry=geopandas.GeoSeries.from_wkt(["LINESTRING (0 0, 9 9)"])
        )
    else:
        flows = flows.assign(from_x=0, from_y=0, to_x=9, to_y=9)
    network = read_network(flows, weight="there,back")
    assert Reading(network, "").flows() == ["a>b 5", "b>a 7"]
    assert network.nodes.geometry.x.tolist() == [0, 9]


def test_flows_back_between_ids_in_two_parts(read_text):
    flags = "--origin 1,2 --destination 3,4 --weight 5,6 --nodes us-counties"
    reading = read_text("st,co,state,county,out,in\n01,001,13,121,5,9", flags)
    assert reading.flows() == ["01001>13121 5", "13121>01001 9"]


def test_error_cells_of_a_matrix_are_rows_without_a_weight(tmp_path):
    book = openpyxl.Workbook()
    for row in (["", "a", "b", "c"], ["a", 0, "#N/A", 3], ["b", "#DIV/0!", 0, 4], ["c", 5, 6, 0]):
        book.active.append(row)
    book.save(tmp_path / "od.xlsx")
    network = read_network(
        tmp_path / "od.xlsx", pd.DataFrame({"id": [*"abc"], "x": 0, "y": range(3)})
    )
    assert {"a>b nan", "b>a nan"} <= set(Reading(network, "").flows())
    assert "'#N/A', '#DIV/0!'" in " ".join(network.notes)


def test_a_node_that_read_flows_took_for_a_total_is_put_back():
    matrix = pd.DataFrame([[1, 2, 4], [3, 5, 1], [4, 7, 5]], ["a", "b", "Total"], [*"pqr"])
    nodes = pd.DataFrame({"id": ["a", "b", "Total", *"pqr"], "x": range(6), "y": 0})
    assert "Total>q 7" in Reading(read_network(geobundle.read_flows(matrix), nodes), "").flows()


def test_an_alias_goes_along_from_read_flows():
    flows = geobundle.read_flows(
        pd.DataFrame({"from": ["Oz"], "to": "Peru"}), aliases={"Oz": "AUS"}
    )
    assert Reading(read_network(flows), "").flows() == ["AUS>PER"]
