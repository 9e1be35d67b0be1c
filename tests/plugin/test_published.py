"""Files that QGIS itself would misread, and tables that repeat their pairs."""

import pandas as pd
import pytest

from tests.plugin import scenes
from tests.plugin.scenes import TEMPORARY, attempt, layers_of

pytestmark = pytest.mark.slow

YEARS = [(a, b, n * (year - 2019), year) for year in (2020, 2021) for a, b, n in scenes.TRIPS]


def read(qgis, path, **parameters):
    return qgis.run("geobundle:readflows", **{"INPUT": str(path), "OUTPUT": TEMPORARY} | parameters)


def rows_of(qgis, run):
    return list(zip(*layers_of(qgis, run)["Table of flows"]["values"].values(), strict=True))


def test_a_workbook_with_a_matrix_becomes_a_map(qgis, tmp_path):
    cells = [
        ["Table 1. Moves between states", None, None, None, None],
        [None, "Texas", "Ohio", "Utah", "Total"],
        ["Texas", 0, 5, 7, 12],
        ["Ohio", 90, 0, 3, 93],
        ["Utah", 2, 4, 0, 6],
        ["Total", 92, 9, 10, 111],
    ]
    path = tmp_path / "Zoë's moves.xlsx"
    pd.DataFrame(cells).to_excel(path, header=False, index=False)
    run = read(qgis, path)
    assert len(rows_of(qgis, run)) == 6
    assert "The largest flow is from Ohio to Texas: 90." in run["log"]
    assert '"A matrix has in its rows" set to "Destinations" turns it round' in str(run["log"])

    _, loaded = qgis.run_dialog("geobundle:readflows", INPUT=str(path), ROWS=2)
    fields = {name.upper(): name for name in ("origin", "destination", "weight")}
    log, loaded = qgis.run_dialog("geobundle:routeflows", FLOWS=loaded["Table of flows"], **fields)
    assert "The largest flow is from Texas to Ohio: 90." in log
    assert "Outlines" in loaded


def test_rows_are_picked_and_codes_keep_their_zeros(qgis, tmp_path):
    path = tmp_path / "a.csv"
    lines = ["origin;destination;year;fid", "01;06;2020;7", "01;06;2021;7", "06;01;2021;7"]
    path.write_text("\n".join([*lines, "06;96;2021;7"]))
    run = read(qgis, path, WHERE="year=2021\n\ndestination!=96\n", OUTPUT=f"{tmp_path}/a.gpkg")
    assert [row[1:] for row in rows_of(qgis, run)] == [("01", "06", 2021, 7), ("06", "01", 2021, 7)]
    error = read(qgis, path, WHERE="year=1999")["error"]
    assert error.startswith('"Rows to read": ')
    assert "'2020', '2021'" in error


def test_a_column_for_each_period_becomes_rows_only_when_it_is_read(qgis, tmp_path):
    path = tmp_path / "a.csv"
    path.write_text("from,to,2020,2021\na,b,1,2\nb,c,3,4\n")
    run = read(qgis, path)
    assert sorted(row[-1] for row in rows_of(qgis, run)) == [1, 2, 3, 4]
    assert 'choose "period" as the series field' in str(run["log"])
    wide = [("a", "b", 1, "1", "2"), ("b", "c", 1, "3", "4")]
    flows = scenes.add_trips(qgis, wide, "&field=2020:string&field=2021:string")
    layer = scenes.routed(qgis, FLOWS=flows, WEIGHT=None)
    assert (layer["values"]["2021"], layer["values"]["status"]) == (["2", "4"], ["routed"] * 2)


def test_a_file_that_is_no_table_is_one_clear_error(qgis, tmp_path):
    (tmp_path / "a.xls").write_bytes(b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1 cut short")
    error = read(qgis, tmp_path / "a.xls", OUTPUT=f"{tmp_path}/a.gpkg")["error"]
    assert "a.xls" in error
    assert "unexpectedly" not in error
    assert not (tmp_path / "a.gpkg").exists()


def test_repeated_pairs_warn_in_the_dialogs_words_until_that_is_settled(qgis):
    flows = scenes.add_trips(qgis, YEARS, "&field=year:integer")
    (warning,) = attempt(qgis, FLOWS=flows)["warnings"]
    assert "which differ in 'year'" in warning
    assert '"Rows with the same ends" set to "One lane for their sum"' in warning
    assert "=" not in warning
    assert attempt(qgis, FLOWS=flows, REPEATS=2)["warnings"] == []


@pytest.mark.parametrize(("weight", "sums"), [("n", [90, 150]), (None, [2, 3])])
def test_pairs_are_summed_or_counted_before_the_largest_are_taken(qgis, weight, sums):
    rows = YEARS if weight else [*YEARS, YEARS[0]]
    flows = scenes.add_trips(qgis, rows, "&field=year:integer")
    layer = scenes.routed(qgis, FLOWS=flows, WEIGHT=weight, REPEATS=1, TOP=2)
    assert sorted(filter(None, layer["values"]["drawn_weight"])) == sums
    assert "drawn_weight" in layer["styled_by"]
    assert len(layer["wkt"]) == len(rows)
