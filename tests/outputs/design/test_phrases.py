import json

import pytest

from geobundle import InputError
from geobundle._outputs.design.phrases import Wording, read_phrases, tidied

GERMAN = {"thousands_separator": ".", "decimal_mark": ",", "million": "{number} Mio."}


@pytest.mark.parametrize(
    ("value", "english", "german"),
    [
        (0.25, "0.25", "0,25"),
        (12_345, "12,345", "12.345"),
        (999_900, "1 million", "1 Mio."),
        (-12_345_678, "-12.3 million", "-12,3 Mio."),
        (1e10, "10 billion", "10 billion"),
    ],
)
def test_large_numbers_are_short(value, english, german):
    assert Wording().number(value) == english
    assert Wording(read_phrases(GERMAN)).number(value) == german


def test_an_empty_power_is_not_used():
    assert Wording(read_phrases({"billion": ""})).number(2e9) == "2,000 million"


@pytest.mark.parametrize(
    ("raw", "tidy"),
    [
        ("Trade_Value__US__", "Trade value (US)"),
        ("Trade.Value..US..", "Trade value (US)"),
        ("OBS_VALUE", "Obs value"),
        ("tripCount", "Trip count"),
        ("total_TEU", "Total TEU"),
        ("km", "km"),
        ("Value (US$)", "Value (US$)"),
        ("__", "__"),
    ],
)
def test_raw_column_names_are_tidied(raw, tidy):
    assert tidied(raw) == tidy


def test_phrases_come_from_json_or_toml(tmp_path):
    (tmp_path / "de.json").write_text(json.dumps({"other": "übrige"}))
    (tmp_path / "de.toml").write_text('other = "übrige"', encoding="utf-8")
    assert {read_phrases(path)["other"] for path in tmp_path.iterdir()} == {"übrige"}


@pytest.mark.parametrize(
    ("wording", "message"),
    [
        ({"width": "Breite"}, "no key 'width'; did you mean 'widths'"),
        ({"other": 1}, "must be text"),
        ({"range": "{a} bis {high}"}, "cannot fill in {a}; its fields are 'low', 'high'"),
        ({"million": "Mio."}, "needs {number}"),
        ({"decimal_mark": ","}, "must differ"),
        (["other"], "must map keys to phrases"),
        ("missing.json", "cannot read missing.json"),
    ],
)
def test_bad_wording_is_refused(wording, message):
    with pytest.raises(InputError, match=message):
        read_phrases(wording)
