"""Tables that invite a wrong guess: each is read plainly, or the doubt is named with its remedy."""

from pathlib import Path

import pytest

import geobundle
from tests.inputs.reading import read

N = "--nodes nodes.csv"


@pytest.fixture(autouse=True)
def _among_the_cases(monkeypatch):
    monkeypatch.chdir(Path(__file__).parent / "doubtful")


@pytest.mark.parametrize(
    ("line", "count", "flow"),
    [
        (f"corner.csv {N}", 6, "A>B 500"),
        ("half.csv", 4, "PRT>ESP 50"),
        ("first-column.csv", 12, "CHN>AUT 738"),
        (f"unknown-half.csv {N} --weight count", 4, "A>?Zagreb 10"),
        (f"last-row.csv {N}", 3, "C>D"),
        (f"empty-origins.csv {N} --weight count", 5, "?>C 2"),
        (f"header-ab.csv {N} --origin a --destination b --weight n", 3, "A>B 5"),
        (f"net-nine.csv {N} --weight migration --direction net", 2, "C>B 9"),
        (f"quarters.csv {N}", 8, "A>B 4"),
        ("names-and-keys.csv --nodes names-and-keys-nodes.csv --weight 5", 6, "16061>16051 900"),
        (f"text-years.csv {N}", 2, "A>B"),
        ("pair-in-one-cell.tsv --weight 2017", 3, "BRU>MAD 900"),
        ("one-end.csv --destination-place Canada --weight 2013", 3, "CHN>CAN 340"),
        ("years-under-rows.csv --where period=2015", 6, "ESP>FRA 60"),
        ("stacked-header.xlsx --weight People", 5, "OH>FL 1700"),
        ("unit-row.xlsx --where period=1971", 2, "FRA>ESP 12"),
        ("helper-sheet.xlsx", 6, "ITA>FRA 9"),
        ("code-and-label.csv --weight OBS_VALUE", 3, "UKR>DEU 900"),
        ("footnotes.csv --weight Total", 5, "IRQ>SYR 140"),
    ],
)
def test_the_right_reading_without_a_warning(line, count, flow):
    reading = read(line)
    flows = reading.flows()
    assert (len(flows), flow in flows, reading.said) == (count, True, ""), flows


WARNS, ASKS = True, False


@pytest.mark.parametrize(
    ("line", "is_read", "advice", "flow"),
    [
        (f"month.csv {N} --weight Pendler", ASKS, "--decimal ,", "A>B 7325"),
        ("dots-among-integers.tsv --weight boxes", WARNS, "--decimal ,", "CHN>DEU 1865"),
        ("dots-among-integers.tsv --weight boxes", WARNS, r"--decimal \.", "CHN>DEU 1.865"),
        ("two-totals.xlsx --weight Total", ASKS, "--weight 'End[^']+'", "PER>CHL 400"),
        ("two-reporters-two-units.csv --weight Value", WARNS, "--where .*", "ESP>PRT 100"),
        (
            "two-reporters-two-units.csv --weight Value --repeats sum",
            WARNS,
            "--where .*",
            "ESP>PRT 100",
        ),
        ("both-directions.csv --weight flow_ab", WARNS, r"--weight \S+", "ESP>FRA 900"),
        ("both-directions.csv --weight flow_ba", WARNS, r"--weight \S+", "ESP>FRA 900"),
        ("departments.csv --weight count", WARNS, r"--nodes [\w-]+", "AL>GA 758"),
        ("other-scheme.csv --weight n", WARNS, "--nodes .*", "JA>US 150"),
        (
            "names-disagree.csv --weight n --nodes countries",
            ASKS,
            r"--origin \w+ --destination \w+",
            "AUT>FRA 40",
        ),
        (
            "names-disagree.csv --origin from_code --destination to_code --nodes countries",
            ASKS,
            r"--alias \S+",
            "AUS>FRA",
        ),
        (f"two-line-corner.csv {N}", WARNS, "--rows origins", "A>B 5"),
        (f"two-line-corner.csv {N}", WARNS, "--rows destinations", "B>A 5"),
        ("unknown-code.csv --weight primary_value", WARNS, r"--alias \S+", "JPN>TWN 500"),
    ],
)
def test_advice_settles_the_doubt(line, is_read, advice, flow):
    first = read(line)
    assert (first.network is not None) == is_read, first.said
    second = read(f"{line} {first.advice(advice)}")
    assert (flow in second.flows(), second.said) == (True, ""), second.flows()


@pytest.mark.parametrize(
    ("line", "doubt"),
    [
        ("namesakes.csv --nodes namesakes-zones.geojson --weight n", "far apart.*'Lake'"),
        ("null-island.csv --weight n", "longitude 0, latitude 0"),
        ("two-part-codes.csv --no-header --origin 1,2 --destination 3,4", "--nodes"),
        ("one-end.csv --weight 2013", "--destination-place"),
    ],
)
def test_doubts_that_only_the_caller_can_settle(line, doubt):
    assert read(line).advice(doubt)


def test_no_sum_is_advised_over_units_and_reporters():
    assert "sum" not in read("two-reporters-two-units.csv --weight Value").said


def test_codes_in_two_parts_join_the_nodes_that_are_then_given():
    line = "two-part-codes.csv --no-header --origin 1,2 --destination 3,4 --weight 5"
    assert "09001>36119 300" in read(f"{line} --nodes us-counties").flows()


def test_each_end_goes_by_its_own_heading():
    network = read("state-to-countries.csv --weight exports").network
    assert -86 < network.nodes["lon"].iloc[network.ends[0, 0]] < -80


@pytest.mark.parametrize("flags", ["", "--origin Schlüssel --destination Schlüssel_2"])
def test_keys_are_labelled_with_the_nodes_names(flags):
    reading = read(f"names-and-keys.csv --nodes names-and-keys-nodes.csv --weight 5 {flags}")
    assert reading.flows(by_name=True)[0] == "Nordkreis>Mittelburg 900"


def test_a_share_is_of_the_flows_between_places():
    with pytest.warns(geobundle.GeobundleWarning, match="not places: 'OTHER'"):
        result = geobundle.bundle("share.csv", weight="n", top=2)
    assert result.report.share_drawn == pytest.approx(0.9)


def test_an_unknown_id_is_no_total_and_counts_towards_the_share():
    with pytest.warns(geobundle.GeobundleWarning, match="unknown ids by weight: 'Zagreb' 10"):
        result = geobundle.bundle("unknown-half.csv", "nodes.csv", weight="count")
    assert result.report.share_drawn == pytest.approx(0.5)
