"""Tables that invite a wrong guess: each is read plainly, or the doubt is named with its remedy."""

import shlex
import shutil
from pathlib import Path

import pytest

import geobundle
from geobundle._cli import main
from tests.inputs.tables.test_cases import lanes

N = "--nodes nodes.csv"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Gives the map, or None after an error, and what the command said."""
    monkeypatch.chdir(shutil.copytree(Path(__file__).parent / "doubtful", tmp_path / "cases"))

    def route(line):
        failed = main(["route", *shlex.split(line), "-o", "map.gpkg", "--overwrite"])
        return None if failed else geobundle.read_file("map.gpkg"), capsys.readouterr().err

    return route


@pytest.mark.parametrize(
    ("line", "count", "lane"),
    [
        (f"corner.csv {N}", 6, "A>B 500"),
        ("half.csv", 4, "PRT>ESP 50"),
        ("first-column.csv", 12, "CHN>AUT 738"),
        (f"last-row.csv {N}", 3, "C>D"),
        (f"header-ab.csv {N} --origin a --destination b --weight n", 3, "A>B 5"),
        (f"month.csv {N} --weight Pendler --decimal ,", 3, "A>B 7325"),
        (f"net-nine.csv {N} --weight migration --direction net", 2, "C>B 9"),
        (f"quarters.csv {N}", 8, "A>B 4"),
        ("two-totals.xlsx --weight 'End of year Total'", 4, "PER>CHL 400"),
        ("both-directions.csv --weight flow_ab,flow_ba", 4, "ESP>FRA 900"),
        (f"text-years.csv {N}", 2, "A>B"),
        ("pair-in-one-cell.tsv --weight 2017", 3, "BRU>MAD 900"),
        ("one-end.csv --destination-place Canada --weight 2013", 3, "CHN>CAN 340"),
        ("years-under-rows.csv", 12, "ESP>FRA 60"),
        ("stacked-header.xlsx --weight People", 5, "OH>FL 1700"),
        ("unit-row.xlsx", 5, "FRA>ESP 12"),
        ("code-and-label.csv --weight OBS_VALUE", 3, "UKR>DEU 900"),
        ("footnotes.csv --weight Total", 5, "IRQ>SYR 140"),
        ("unknown-code.csv --weight primary_value --alias S19=TWN", 5, "JPN>TWN 500"),
    ],
)
def test_the_right_reading(run, line, count, lane):
    result, said = run(line)
    assert result, said
    drawn = lanes(result).split(", ")
    assert (len(drawn), lane in drawn) == (count, True), drawn


@pytest.mark.parametrize(
    ("line", "doubt"),
    [
        (f"unknown-half.csv {N} --weight count", "unknown ids by weight: 'Zagreb' 10"),
        (f"empty-origins.csv {N} --weight count", "empty cells"),
        ("dots-among-integers.tsv --weight boxes", "--decimal"),
        ("two-reporters-two-units.csv --weight Value", "Element=Export Quantity"),
        ("two-reporters-two-units.csv --weight Value --repeats sum", "Element=Export Quantity"),
        ("both-directions.csv --weight flow_ab", "flow_ab,flow_ba"),
        ("departments.csv --weight count", "--nodes"),
        ("other-scheme.csv --weight n", "FIPS"),
        ("namesakes.csv --nodes namesakes-zones.geojson --weight n", "Lake"),
        ("two-part-codes.csv --no-header --origin 1,2 --destination 3,4", "--nodes"),
        ("null-island.csv --weight n", "longitude 0, latitude 0"),
    ],
)
def test_a_doubt_is_a_warning(run, line, doubt):
    result, said = run(line)
    assert result, said
    assert any(doubt in told for told in said.splitlines() if "warning" in told), said


@pytest.mark.parametrize(
    ("line", "remedy"),
    [
        (f"month.csv {N} --weight Pendler", "--decimal"),
        ("two-totals.xlsx --weight Total", "End of year Total"),
        ("one-end.csv --weight 2013", "--destination-place"),
        (
            "names-disagree.csv --origin from_code --destination to_code --nodes countries",
            "Austria",
        ),
    ],
)
def test_a_question_names_its_answer(run, line, remedy):
    result, said = run(line)
    assert result is None
    assert remedy in said


def test_each_end_goes_by_its_own_heading(run):
    nodes = run("state-to-countries.csv --weight exports")[0].nodes.set_index("id")
    assert -86 < nodes.geometry.to_crs(4326)["Georgia"].centroid.x < -80


def test_keys_join_before_names(run):
    result, _ = run("names-and-keys.csv --nodes names-and-keys-nodes.csv --weight Insgesamt")
    assert "16061>16051 900" in lanes(result)


def test_a_share_is_of_the_flows_between_places(run):
    assert run("share.csv --weight n --top 2")[0].report.share_drawn == pytest.approx(0.9)
