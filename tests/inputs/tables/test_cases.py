"""Small files in the shapes of published ones, each with its right answer, through the command."""

import shutil
from pathlib import Path

import pytest

import geobundle
from geobundle._cli import main

CASES = Path(__file__).parent / "cases"


@pytest.fixture(autouse=True)
def _among_the_cases(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(CASES, tmp_path / "cases"))


def route(line):
    assert main(["route", *line.split(), "-o", "map.gpkg", "--overwrite"]) == 0
    return geobundle.read_file("map.gpkg")


def lanes(result):
    """As the map shows them: by the nodes that each line starts and ends at."""
    flow_map, nodes = result._map, result.nodes.set_index("id").geometry.to_crs(3857)
    found = []
    for row, line in enumerate(result.flows.geometry.to_crs(3857)):
        if line is not None:
            ends = (nodes.distance(line.interpolate(at, normalized=True)) for at in (0, 1))
            weight = "" if flow_map.weights is None else f" {flow_map.weights[row]:g}"
            found.append(">".join(end.idxmin() for end in ends) + weight)
    return ", ".join(sorted(found))


MATRIX = "A>B 90, A>C 40, B>A 10, B>C 50, C>A 20, C>B 30"


@pytest.mark.parametrize(
    ("line", "right"),
    [
        ("repeated-pairs.csv --weight count --top 1 --repeats sum", "A>B 12"),
        ("repeated-pairs.csv --weight count --where hour=2", "A>B 4"),
        ("repeated-pairs.csv --repeats sum", "A>B 3, C>D 1"),
        ("destinations-in-rows.csv", MATRIX),
        ("destinations-in-rows.csv --rows destinations", MATRIX),
        ("destinations-in-rows.csv --rows origins --top 1", "B>A 90"),
        ("estimate-moe.csv", MATRIX),
        ("two-layers.csv --weight n --nodes two-layers-destinations.csv", "A>W1 3, B>W2 4, C>W1 5"),
        ("suppressed.csv --weight n", "A>B 40, B>C 25"),
        ("signed-net.csv --weight net --direction net", "A>B 30, C>B 12"),
        ("headerless.dat --origin 3 --destination 4", "A>B, B>C, C>D"),
        ("headerless.dat --origin 3 --destination 4 --no-header", "A>B, B>C, C>D"),
        ("sdmx.tsv --origin partner --destination geo --weight 2022", "A>B 15, B>C 9"),
        ("sdmx.tsv --origin partner --destination geo", "A>B 12, A>B 15, B>C 9"),
        ("workplace.csv", "A>B, B>C"),
        ("flows.feather", "A>B, B>C"),
    ],
)
def test_flows(line, right):
    assert lanes(route(f"--nodes nodes.csv {line}")) == right


@pytest.mark.parametrize(
    "flags", ["", "--origin y1_statefips,y1_countyfips --destination y2_statefips,y2_countyfips"]
)
def test_an_id_in_two_columns(flags):
    result = route(f"split-ids.csv --nodes split-ids-nodes.csv --weight n2 {flags}")
    assert lanes(result) == "01001>01051 80, 01001>13021 30, 13021>01051 20"


@pytest.mark.parametrize("flags", ["", "--coordinates blklondd,blklatdd"])
def test_odd_coordinates(flags):
    result = route(f"flows.csv --nodes odd-coordinates.csv {flags}")
    assert (lanes(result), result.nodes.crs) == ("A>B, B>C", "EPSG:4326")


@pytest.mark.parametrize(
    ("line", "stream", "words"),
    [
        ("repeated-pairs.csv --weight count --top 1", "err", "differ in 'hour'"),
        ("unknown-ids.csv --weight n", "err", "unknown ids by weight: 'Y' 500, 'X' 3"),
        ("suppressed.csv --weight n", "out", "2 routed, 1 no_weight"),
        ("suppressed.csv --weight n", "out", "suppressed values, marked '-1'"),
        ("destinations-in-rows.csv", "out", "The largest flow is from A to B: 90."),
        ("flows.csv", "out", "'n' could be the weight"),
    ],
)
@pytest.mark.slow
def test_what_the_command_says(line, stream, words, capsys):
    route(f"--nodes nodes.csv {line}")
    assert words in " ".join(getattr(capsys.readouterr(), stream).split())


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("two-layers.csv --weight n", "--nodes twice"),
        ("flows.csv --weight n --min-weight 99", "no flow can be drawn. The rows are: 2 filtered"),
        ("signed-net.csv --weight net", "--direction net"),
    ],
)
def test_no_picture_is_written_when_nothing_can_be_drawn(line, cause, capsys):
    assert main(["route", *line.split(), "--nodes", "nodes.csv", "-o", "map.png"]) == 2
    assert cause in capsys.readouterr().err
    assert not Path("map.png").exists()


def test_a_zone_in_two_rows():
    log = ["aggregate", "trips.csv", "--nodes", "zone-in-two-rows.geojson", "-o", "trips.gpkg"]
    assert main(log) == 0
    assert lanes(route("trips.gpkg")) == "1>2, 1>3, 2>3"
    zones = geobundle.read_nodes("trips.gpkg")
    assert (
        zones.geometry.bounds["maxx"] - zones.geometry.bounds["minx"]
    ).tolist() == pytest.approx([0.1, 0.2, 0.1])


def test_names_beside_the_coordinates():
    assert lanes(route("names-beside-coordinates.csv")) == "AAA>BBB, BBB>CCC"


def test_a_name_that_all_nodes_share_is_no_label():
    assert route("flows.csv --nodes one-name-for-all.csv")._map.name_column is None
