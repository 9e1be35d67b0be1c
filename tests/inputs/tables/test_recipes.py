"""The commands of docs/recipes.md on the published files, against sums made without geobundle."""

import re

import pandas as pd
import pytest

import geobundle
from geobundle._cli import main
from tests.test_docs import ROOT, examples

PAGE = ROOT / "docs" / "recipes.md"
COMMANDS = list(examples(PAGE))


def states():
    name = "State_to_State_Migrations_Table_2019.xls"
    sheet = pd.read_excel(name, header=None, engine="calamine")
    rows = sheet[0].str.strip()[11:78].dropna().loc[lambda s: s != "Current residence in"]
    columns = sheet.iloc[6].str.strip().loc[lambda s: s.isin(rows)]
    cells = sheet.loc[rows.index, columns.index].set_axis(rows).set_axis(columns, axis=1)
    return pd.to_numeric(cells.T.stack(), errors="coerce").nlargest(60)


def filers():
    rows = pd.read_csv("stateoutflow1920.csv").query("y2_statefips <= 56 and n2 > 0")
    codes = rows.groupby("y2_statefips")["y2_state"].first()
    moves = rows.pivot(index="y1_statefips", columns="y2_statefips", values="n2").fillna(0)
    moves = moves.rename(index=codes, columns=codes)
    return (moves - moves.T).stack().nlargest(50)


def refugees():
    rows = pd.read_csv("ukraine_refugees_in_EU.csv").query("Year == 2023")
    return rows.set_index(["Country of Origin ISO", "Country of Asylum ISO"])["Refugees"]


def world():
    rows = pd.read_csv("global_flow_of_people.csv.gz", low_memory=False)
    periods = rows.set_index(["country_orig_id", "country_dest_id"]).filter(like="countryflow")
    cells = periods.loc[periods.sum(axis=1).nlargest(40).index].stack().droplevel(2)
    return cells[cells > 0]


def commuting():
    towns = pd.read_csv("ri_xwalk.csv.gz", index_col=0, low_memory=False)["ctycsubname"]
    rows = pd.read_csv("ri_od_main_JT00_2019.csv.gz")
    home, work = rows["h_geocode"].map(towns), rows["w_geocode"].map(towns)
    return rows[home != work].groupby([home, work])["S000"].sum().nlargest(30)


def taxis():
    trips = pd.read_parquet("green_tripdata_2023-02.parquet")[["PULocationID", "DOLocationID"]]
    between = trips[(trips < 264).all(axis=1) & (trips.iloc[:, 0] != trips.iloc[:, 1])]
    return between.astype(str).value_counts().nlargest(70)


def cities():
    rows = pd.read_csv("Flowmap_Cities_one_to_many.csv").query("s_city == 'Chicago'")
    return rows.set_index(["s_city", "e_City"])["e_vol"]


RECIPES = [states, filers, refugees, world, commuting, taxis, cities]


def commands_of(name):
    return [command for command in COMMANDS if command[-1].startswith(f"{name}.")]


def test_every_command_is_checked():
    assert [command for one in RECIPES for command in commands_of(one.__name__)] == COMMANDS


@pytest.mark.slow
@pytest.mark.parametrize("right", RECIPES)
def test_recipe(right, shared_data, tmp_path, monkeypatch):
    for path in (shared_data / "as-published").iterdir():
        (tmp_path / path.name).write_bytes(path.read_bytes())
    monkeypatch.chdir(tmp_path)
    *first, last = commands_of(right.__name__)
    for command in (*first, [*last, "-o", "check.gpkg"]):
        assert main(command) == 0
    assert (tmp_path / last[-1]).stat().st_size > 0

    result = geobundle.read_file("check.gpkg")
    flow_map, drawn = result._map, (result.flows["status"] == "routed").to_numpy()
    names = result.nodes["name" if right is states else "id"].to_numpy()[flow_map.ends[drawn]]
    weights = [1] * len(names) if flow_map.weights is None else flow_map.weights[drawn]
    lanes = sorted((*ends, weight) for ends, weight in zip(names, weights, strict=True))
    expected = sorted((*ends, weight) for ends, weight in right().items())
    assert lanes == expected
    text = re.sub(r"\s+", " ", PAGE.read_text(encoding="utf-8"))
    assert all(note in text for note in result.report.notes if note.startswith("The largest"))
